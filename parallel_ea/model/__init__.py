"""The problem itself, in plain NumPy. Knows no files and no search."""
