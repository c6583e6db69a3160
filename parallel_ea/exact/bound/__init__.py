"""A Lagrangian upper bound on the score. docs/bound.md has the proof."""

from parallel_ea.exact.bound.subgradient import compute_bound, warm_up

__all__ = ["compute_bound", "warm_up"]
