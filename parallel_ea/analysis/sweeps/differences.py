"""What one plan of a sweep gains over another, and whether their gaps leave that in doubt."""

import numpy as np
import pandas as pd

from parallel_ea.formats.results.sweep_summary import SweepSummary
from parallel_ea.formats.results.sweep_table import SIGNS, WEIGHT_COLUMNS, beaten
from parallel_ea.model.arrays import Bools, Floats
from parallel_ea.model.gap import SCORE_TOLERANCE
from parallel_ea.model.objectives import OBJECTIVES


def differences(summary: SweepSummary, table: pd.DataFrame, against: str | None) -> pd.DataFrame:
    others = _references(summary, table) if against is None else pd.Series(against, table.index)
    has_other = others.notna() & (others != table["name"])
    own, other = table[has_other], table.set_index("name").loc[others[has_other].tolist()]
    # Scores at different weights cannot be compared, so the other plan is scored again.
    weights = own[WEIGHT_COLUMNS].to_numpy() * SIGNS
    theirs = (weights * other[list(OBJECTIVES)].to_numpy()).sum(axis=1)
    difference = (own["score"].to_numpy() - theirs).round(6)
    margin = np.maximum(*((each["bound"] - each["score"]).to_numpy() for each in (own, other)))
    return pd.DataFrame(
        {
            "name": own["name"].to_numpy(),
            "against": other.index.to_numpy(),
            "difference": difference,
            "margin": margin,
            "proven": _exceeds(difference, margin),
        }
    )


def is_open(means: pd.DataFrame) -> pd.Series:
    """By row: whether it has a `difference` that its `margin` leaves in doubt."""
    difference = means["difference"]
    return difference.notna() & ~_exceeds(difference.to_numpy(), means["margin"].to_numpy())


def is_beaten(table: pd.DataFrame, objectives: list[str]) -> pd.Series:
    """By plan: whether another is as good in each of these, and better in one."""
    gains = table[objectives].to_numpy() * [OBJECTIVES[name].sign for name in objectives]
    return pd.Series(beaten(gains), table.index)


def _exceeds(difference: Floats, margin: Floats) -> Bools:
    return abs(difference) > np.maximum(margin, SCORE_TOLERANCE)


def _references(summary: SweepSummary, table: pd.DataFrame) -> pd.Series:
    if summary.front:
        return table.sort_values(summary.front)["name"].shift().sort_index()
    if summary.scenarios:
        alike = [table["sample"].fillna(0), *(table[f"weight_{name}"] for name in summary.vary)]
        base = table["name"].where(table["scenario"] == summary.scenarios[0])
        return base.groupby(alike).transform("first")
    return table["name"].groupby(table["sample"].fillna(0)).transform("first")
