"""One run of a search. Knows no files and no Ray."""
