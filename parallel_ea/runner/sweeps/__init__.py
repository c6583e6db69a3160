"""Many plans under one limit. Each run of a plan is one task, with its bound and its files."""
