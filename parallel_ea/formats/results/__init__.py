"""The result folder, out and in."""
