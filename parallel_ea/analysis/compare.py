"""Several results side by side."""

import pandas as pd

from parallel_ea.analysis.sources import Results, named
from parallel_ea.model.objectives import OBJECTIVES


def compare(results: Results) -> pd.DataFrame:
    """A row for each result. Each score is at its own weights; the objectives are unweighted.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
    """
    figures = ("status", "score", "bound", "gap", "covered", "runs", "wall_seconds")
    rows = [
        {"result": name, **{key: result.summary[key] for key in figures}, **result.objectives}
        for name, result in named(results).items()
    ]
    return pd.DataFrame(rows).astype(dict.fromkeys(["bound", "gap", "covered"], float))


def heights(plans: pd.DataFrame) -> pd.DataFrame:
    """Each objective from 0 for the worst of the rows to 1 for the best; 0.5 where all agree."""
    net_score = plans[list(OBJECTIVES)] * [each.sign for each in OBJECTIVES.values()]
    return ((net_score - net_score.min()) / (net_score.max() - net_score.min())).fillna(0.5)
