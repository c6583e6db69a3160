"""A sweep as notebooks and reports see it."""
