"""Exact methods: the upper bound and the MIP."""
