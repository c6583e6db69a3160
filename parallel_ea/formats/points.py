"""Scores as text. Weights may be tiny, and so may scores."""

import math

MOST_DECIMALS = 6


def decimals_for(points: float, least: int = 1) -> int:
    """Enough for three significant digits."""
    if not round(points, MOST_DECIMALS):
        return least
    return min(MOST_DECIMALS, max(least, 2 - math.floor(math.log10(abs(points)))))


def points_text(points: float, least_decimals: int = 1) -> str:
    return f"{points:z,.{decimals_for(points, least_decimals)}f}"


def shown_gap(gap: float) -> float:
    """To a hundredth of a percent, and upwards, so that the claim stays true."""
    return math.ceil(round(gap * 10_000, 6)) / 10_000


def gap_text(gap: float) -> str:
    return f"{shown_gap(gap):.2%}"
