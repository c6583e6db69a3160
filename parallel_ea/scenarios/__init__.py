"""Changes to a firm, for what-ifs and for the page. No index of a name ever changes."""
