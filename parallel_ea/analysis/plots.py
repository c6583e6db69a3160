"""A plotly figure for each analysis, from the same arguments as its data frame."""

from collections.abc import Iterator
from datetime import timedelta
from html import escape
from typing import Any

import pandas as pd
from plotly.graph_objects import Box, Figure, Scatter

from parallel_ea.analysis.compare import compare, heights
from parallel_ea.analysis.runs import (
    best_of_n,
    convergence,
    gap_by_run_time,
    score_spread,
    share_beating,
)
from parallel_ea.analysis.sources import Results, named
from parallel_ea.analysis.text import heading
from parallel_ea.exact.prices import Bound
from parallel_ea.formats.durations import duration
from parallel_ea.model.objectives import OBJECTIVES, REWARD

SCORE_AXIS = {"title": "Score", "tickformat": ",.0f"}
LOG_AXIS = {"type": "log", "dtick": "D2", "minorloglabels": "complete"}
RUN_TIME_AXIS = {"title": "Seconds for each run", **LOG_AXIS}


def plot_convergence(results: Results) -> Figure:
    """The best score against time, under the bound.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
    """
    results = named(results)
    lines = [
        Scatter(x=rows["seconds"], y=rows["score"], name=name, mode="lines", line_shape="hv")
        for name, rows in _each(convergence(results))
    ]
    figure = new_figure(lines, "Best score so far", {"title": "Seconds"}, SCORE_AXIS)
    bounds = [result.bound for result in results.values() if result.bound is not None]
    if bounds and len({result.instance.weights for result in results.values()}) == 1:
        figure.add_hline(min(bounds), line_dash="dash", annotation_text="bound")
    return figure


def plot_score_spread(results: Results) -> Figure:
    """A box for each result, and a dot for each run.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
    """
    boxes = [
        Box(y=rows["score"], name=name, boxpoints="all", pointpos=0, showlegend=False)
        for name, rows in _each(score_spread(results))
    ]
    return new_figure(boxes, "Scores of independent runs", {"type": "category"}, SCORE_AXIS)


def plot_best_of_n(results: Results) -> Figure:
    """What more runs are worth.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
    """
    lines = [
        Scatter(x=rows["n"], y=rows["score"], name=name, mode="lines+markers")
        for name, rows in _each(best_of_n(results))
    ]
    return new_figure(lines, "Expected best of N runs", {"title": "N", **LOG_AXIS}, SCORE_AXIS)


def plot_share_beating(results: Results, target: float) -> Figure:
    """The share of runs that reach a score, by their length: the paper's Figure 2a.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
        target: The score to reach.
    """
    frame = share_beating(results, target)
    line = Scatter(x=frame["seconds"], y=frame["share"], mode="lines+markers")
    shares = {"title": "Share of runs", "tickformat": ".0%", "range": [-0.03, 1.03]}
    title = f"Runs that reach a score of {target:,.0f}"
    return new_figure([line], title, RUN_TIME_AXIS, shares)


def plot_gap_by_run_time(
    results: Results, budget: float | str | timedelta, bound: float | Bound | None = None
) -> Figure:
    """The median best gap for each run time, within one budget: the paper's Figure 2b.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
        budget: The search time to spend, in seconds, as a `timedelta`, or as text such as "10m".
        bound: A number, or the `Bound` that `bound` returns. By default, the lowest bound of the
            results.
    """
    frame = gap_by_run_time(results, budget, bound)
    marks = {"symbol": frame["capped"].map({True: "circle-open", False: "circle"}), "size": 8}
    line = Scatter(x=frame["seconds"], y=frame["gap"], mode="lines+markers", marker=marks)
    gaps = {"title": "Gap to the bound", "tickformat": ".1%", "rangemode": "tozero"}
    spent = budget if isinstance(budget, str) else f"{duration(budget):g}s"
    figure = new_figure([line], f"Median best gap for a budget of {spent}", RUN_TIME_AXIS, gaps)
    if frame["capped"].any():
        figure.layout.title.subtitle.text = "Open marks: the budget buys more runs than were made"
    return figure


def plot_compare(results: Results) -> Figure:
    """Parallel coordinates over the objectives, with better always upward.

    Args:
        results: A `Result` or its path, a list of them, or a dict of them by name.
    """
    plans, axes = compare(results), [heading(name) for name in OBJECTIVES]
    amounts = plans[list(OBJECTIVES)].map("{:,.1f}".format).to_numpy()
    lines = [
        Scatter(x=axes, y=row, name=escape(name, quote=False), text=text, hoverinfo="name+text")
        for name, row, text in zip(plans["result"], heights(plans).to_numpy(), amounts, strict=True)
    ]
    across = {"showgrid": True, "gridcolor": "#999"}
    figure = new_figure(lines, "Objectives: up is better", across, {"visible": False})
    for axis, name in zip(axes, OBJECTIVES, strict=True):
        ends = plans[name].min(), plans[name].max()
        worst, best = ends if OBJECTIVES[name].sign == REWARD else ends[::-1]
        for height, amount in (-0.08, worst), (1.08, best):
            label = {"text": f"{amount:,.0f}", "showarrow": False, "bgcolor": "white"}
            figure.add_annotation(x=axis, y=height, **label)
    return figure.update_layout(showlegend=True)


def _each(frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Plotly reads markup in names."""
    for name, rows in frame.groupby("result", sort=False):
        yield escape(str(name), quote=False), rows


def new_figure(traces: list[Any], title: str, x: dict[str, Any], y: dict[str, Any]) -> Figure:
    return Figure(traces, {"template": "plotly_white", "title": title, "xaxis": x, "yaxis": y})
