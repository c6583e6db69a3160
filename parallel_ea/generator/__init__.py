"""Realistic synthetic firms of any size, for trials and benchmarks."""

from parallel_ea.generator.firm import generate
from parallel_ea.generator.practice import generate_practice

__all__ = ["generate", "generate_practice"]
