"""A Lagrangian upper bound on the score. docs/bound.md has the proof."""
