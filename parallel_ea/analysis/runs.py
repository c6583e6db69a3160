"""How the runs of a solve went, and what more or shorter runs would give."""

import math
from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import Results, named
from parallel_ea.errors import InputError
from parallel_ea.exact.prices import Bound
from parallel_ea.formats.durations import as_number, duration
from parallel_ea.formats.results.result import Result
from parallel_ea.model.arrays import Floats

POINTS = 40
"""A curve has at most this many points."""


def convergence(results: Results) -> pd.DataFrame:
    """The best score of each solve so far, at each moment that it rose.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
    """
    frames = []
    for name, result in named(results).items():
        if result.trace.empty:
            raise InputError(f"{name} has no runs, and so no history")
        steps = result.trace.merge(result.runs[["run", "started"]], on="run")
        steps = steps.assign(result=name, seconds=steps["started"] + steps["seconds"])
        steps = steps.sort_values("seconds", kind="stable")
        steps["score"] = steps["score"].cummax()
        rose = ~steps["score"].duplicated()
        rose.iloc[-1] = True
        frames.append(steps.loc[rose, ["result", "seconds", "score"]])
    return pd.concat(frames, ignore_index=True)


def score_spread(results: Results) -> pd.DataFrame:
    """The score of each independent run that finished.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
    """
    frames = [
        _finished_runs(name, result).assign(result=name) for name, result in named(results).items()
    ]
    return pd.concat(frames, ignore_index=True)[["result", "run", "seconds", "score"]]


def best_of_n(results: Results) -> pd.DataFrame:
    """The best score that `n` independent runs are expected to give, up to the runs at hand.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
    """
    rows = []
    for name, result in named(results).items():
        scores = np.sort(_finished_runs(name, result)["score"])
        for n in np.unique(np.geomspace(1, len(scores), POINTS).round().astype(int)):
            rows.append((name, n, scores @ np.diff(_chance_below(len(scores), n), prepend=0)))
    return pd.DataFrame(rows, columns=["result", "n", "score"])


def share_beating(results: Results, target: float) -> pd.DataFrame:
    """The share of runs that reach the target score, by their length: the paper's Figure 2a.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
        target: The score to reach.
    """
    if isinstance(target, str) or math.isnan(as_number(target)):
        raise InputError(f"target is {target!r}: it must be a number, such as `result.score`")
    rows = [
        (seconds, len(scores), np.mean(scores >= target))
        for seconds, scores in _scores_by_length(results)
    ]
    frame = pd.DataFrame(rows, columns=["seconds", "runs", "share"])
    return frame.sort_values("seconds", ignore_index=True)


def gap_by_run_time(
    results: Results, budget: float | str | timedelta, bound: float | Bound | None = None
) -> pd.DataFrame:
    """The median best gap when one budget is cut into runs of a length: the paper's Figure 2b.

    Where the budget pays for more runs than were made, `score` is the best that was seen, and
    `capped` is true.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
        budget: The search time to spend, in seconds, as a `timedelta`, or as text such as "10m".
        bound: A number, or the `Bound` that `bound` returns. By default, the lowest bound of the
            results.
    """
    try:
        total = duration(budget)
    except ValueError as expected:
        raise InputError(f"budget is {budget!r}: it must be {expected}") from None
    results = named(results)
    bound = _bound_value(bound, results)
    rows = []
    for seconds, scores in _scores_by_length(results):
        if runs := int(total / seconds):
            chance = _chance_below(len(scores), min(runs, len(scores)))
            best = np.sort(scores)[np.searchsorted(chance, 0.5)]
            rows.append((seconds, runs, best, (bound - best) / bound, runs > len(scores)))
    frame = pd.DataFrame(rows, columns=["seconds", "runs", "score", "gap", "capped"])
    return frame.sort_values("seconds", ignore_index=True)


def _bound_value(bound: float | Bound | None, results: dict[str, Result]) -> float:
    given = bound.value if isinstance(bound, Bound) else bound
    if given and not as_number(given) > 0:
        raise InputError(f"bound is {given!r}: it must be a number above 0, or a Bound")
    value = given or min((r.bound for r in results.values() if r.bound), default=0)
    if as_number(value) <= 0:
        raise InputError("a gap needs a bound above 0, which these results lack: pass `bound`")
    return as_number(value)


def _chance_below(count: int, drawn: int) -> Floats:
    """For each of `count` sorted scores, the chance that none of those drawn is a later one."""
    among = np.arange(count, 1, -1)
    return np.append(np.cumprod(np.maximum(among - drawn, 0) / among)[::-1], 1.0)


def _finished_runs(name: str, result: Result) -> pd.DataFrame:
    if result.summary["options"].get("strategy") == "cooperative":
        raise InputError(
            f"the runs of {name} worked on parts of one plan, so they are not independent: "
            "solve with strategy='independent'"
        )
    runs = result.runs[result.runs["status"] == "finished"]
    if runs.empty:
        raise InputError(f"{name} has no finished runs")
    return runs


def _scores_by_length(results: Results) -> Iterator[tuple[float, Floats]]:
    """The paper's EA does not know its limit, so its traces can be cut off at any moment."""
    found = named(results)
    for name, result in found.items():
        runs = _finished_runs(name, result)
        if result.summary["options"].get("search") == "paper":
            yield from _cut_off(runs, result.trace)
        elif len(found) > 1:
            yield runs["seconds"].median(), runs["score"].to_numpy()
        else:
            raise InputError(
                f"the runs of {name} are annealed: each cools over its whole length, so the start "
                "of a long run is far worse than a short run. Pass a list of results with "
                "different run times, or a result of search='paper'"
            )


def _cut_off(runs: pd.DataFrame, trace: pd.DataFrame) -> Iterator[tuple[float, Floats]]:
    """From the moment at which every run has left its start, to the end of the shortest."""
    trace = trace[trace["run"].isin(runs["run"]) & (trace["iterations"] > 0)]
    last = runs["seconds"].min()
    first = min(max(trace.groupby("run")["seconds"].min().max(), last / 1000), last)
    for seconds in np.unique(np.geomspace(first, last, POINTS)):
        reached = trace[trace["seconds"] <= seconds].groupby("run")["score"].max()
        yield seconds, reached.reindex(runs["run"], fill_value=-np.inf).to_numpy()
