"""How close a score is proven to be to the best possible."""

SCORE_TOLERANCE, RELATIVE_TOLERANCE = 0.01, 1e-5


def gap_of(score: float, bound: float | None) -> float | None:
    return max(0.0, (bound - score) / bound) if bound is not None and bound > 0 else None


def is_within(gap: float | None, score: float, bound: float | None) -> bool:
    """A bound of 0 or less has no gap, so the score has to meet it."""
    if gap is None or bound is None:
        return False
    proven = gap_of(score, bound)
    return bound - score <= SCORE_TOLERANCE if proven is None else proven <= gap


def is_best(score: float, bound: float | None) -> bool:
    """Within what rounding leaves open, however small the weights are."""
    if bound is None:
        return False
    return bound - score <= min(SCORE_TOLERANCE, RELATIVE_TOLERANCE * abs(bound))
