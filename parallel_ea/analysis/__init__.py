"""Explanations, comparisons, plots and reports. They read results and never search."""
