"""Instances, plans and results as files. Knows no search."""
