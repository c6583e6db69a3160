"""How close a score is proven to be to the best possible."""

SCORE_TOLERANCE, RELATIVE_TOLERANCE = 0.01, 1e-5


def standing_bound(score: float, bound: float | None) -> float | None:
    """A valid plan that scores more than a bound shows that the bound is false."""
    if bound is None or score - bound > max(_rounding(bound), 1e-7 * abs(bound), 1e-9):
        return None
    return max(bound, score)


def gap_of(score: float, bound: float | None) -> float | None:
    bound = standing_bound(score, bound)
    return (bound - score) / bound if bound is not None and bound > 0 else None


def is_within(gap: float | None, score: float, bound: float | None) -> bool:
    """A bound of 0 or less has no gap, so the score has to meet it."""
    if gap is None or (bound := standing_bound(score, bound)) is None:
        return False
    proven = gap_of(score, bound)
    return bound - score <= SCORE_TOLERANCE if proven is None else proven <= gap


def is_best(score: float, bound: float | None) -> bool:
    bound = standing_bound(score, bound)
    return bound is not None and bound - score <= _rounding(bound)


def _rounding(bound: float) -> float:
    """What rounding leaves open, however small the weights are."""
    return min(SCORE_TOLERANCE, RELATIVE_TOLERANCE * abs(bound))
