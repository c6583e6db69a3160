"""Realistic synthetic firms of any size, for trials and benchmarks."""

from parallel_ea.generator.firm import generate

__all__ = ["generate"]
