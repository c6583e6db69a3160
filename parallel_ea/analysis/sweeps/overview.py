"""The few columns of a sweep's table that people want to see first."""

import pandas as pd

from parallel_ea.analysis.sweeps.differences import is_beaten, is_open
from parallel_ea.analysis.sweeps.samples import cases_of, shortfall
from parallel_ea.analysis.sweeps.stored import StoredSweep
from parallel_ea.analysis.text import with_level_names

MOST_NAMED = 8
NOT_PROVEN = "It is not proven if it is smaller than the plans' gaps."


def overview(sweep: StoredSweep) -> pd.DataFrame:
    """A row for each plan, or with samples for each case."""
    summary, table = sweep.summary, sweep.table
    named = summary.front or list(summary.vary)
    amounts = list(dict.fromkeys([*named, *([] if named else ["overtime"])]))
    table = table.merge(sweep.differences(), how="left", on="name")
    if summary.samples:
        return _means(table, amounts, has_differences=bool(summary.scenarios or summary.vary))
    table["proven"] = table["proven"].astype(object).where(table["proven"].notna(), None)
    unfinished = ["status"] * bool((table["status"] != "finished").any())
    if summary.front:
        weights = [f"weight_{name}" for name in named if table[f"weight_{name}"].nunique() > 1]
        columns = ["name", *amounts, "covered", *weights, "gap", *unfinished]
        return table.sort_values(named, ignore_index=True)[columns]
    return table[["name", "score", "gap", "covered", *amounts, "difference", "proven", *unfinished]]


def largest_shortfalls(sweep: StoredSweep) -> pd.DataFrame:
    unserved = shortfall(sweep, ["skill", "level", "week"]).drop(columns=["p10", "median"])
    unserved = unserved.sort_values("mean", ascending=False, kind="stable")
    return with_level_names(unserved, sweep[next(iter(sweep))].instance)


def explanation(sweep: StoredSweep) -> str:
    """What a reader of the overview would otherwise misread."""
    summary = sweep.summary
    if summary.front:
        return _beaten_on_front(sweep)
    means = "These are means over the samples. " * bool(summary.samples)
    if not (summary.scenarios or summary.vary):
        return means.strip()
    other = summary.scenarios[0] if summary.scenarios else "the first plan"
    scored = f"The difference is to {other}, with both scored at the row's own weights."
    return f"{means}{scored} {NOT_PROVEN}"


def _beaten_on_front(sweep: StoredSweep) -> str:
    table, named = sweep.table, sweep.summary.front
    beaten = table["name"][is_beaten(table, named)].tolist()
    if not beaten:
        return ""
    names = ", ".join(beaten[:MOST_NAMED]) + " and more" * (len(beaten) > MOST_NAMED)
    return (
        f"In {' and '.join(named)}, another plan beats {names}. There they do not trade off: "
        "the weights buy other objectives, or the search was too short."
    )


def _means(table: pd.DataFrame, amounts: list[str], has_differences: bool) -> pd.DataFrame:
    table = table[table["status"] == "finished"]
    cases = table.groupby(cases_of(table).rename("case"), sort=False)
    means = cases[["score", "gap", "covered", *amounts, "difference", "margin"]].mean()
    means.insert(0, "samples", cases.size())
    means["proven"] = (~is_open(means)).astype(object).where(means["difference"].notna(), None)
    del means["margin"]
    if has_differences:
        return means.reset_index()
    return means.drop(columns=["difference", "proven"]).reset_index(drop=True)
