"""One plan that many workers improve: cutting it into parts, and merging what comes back."""
