"""A plotly figure for each kind of sweep."""

from html import escape
from itertools import cycle

import numpy as np
import pandas as pd
from plotly.colors import hex_to_rgb, qualitative
from plotly.graph_objects import Bar, Figure, Heatmap, Scatter
from plotly.subplots import make_subplots

from parallel_ea.analysis.plots import new_figure
from parallel_ea.analysis.sweeps.differences import is_beaten, is_open
from parallel_ea.analysis.sweeps.overview import overview
from parallel_ea.analysis.sweeps.samples import cases_of, shortfall
from parallel_ea.analysis.sweeps.stored import StoredSweep
from parallel_ea.analysis.text import SHARES, heading, rounded, shown
from parallel_ea.errors import InputError
from parallel_ea.formats.points import gap_text
from parallel_ea.model.objectives import OBJECTIVES

BLUE, ORANGE, GREY = "#3b74b5", "#e08a2e", "#9aa3af"
LIGHT_BLUES = ["#f7fbff", "#7fb3e0"]
"""Dark text can be read on all of them."""
MOST_LABELS, MOST_BANDS = 30, 4
NEAR = 0.025
"""Points that are closer than this share of both axes have one label."""


def plot_front(sweep: StoredSweep, names: list[str]) -> Figure:
    if len(names) not in (2, 3) or not set(names) <= set(OBJECTIVES):
        raise InputError(f"name two or three of {', '.join(OBJECTIVES)}")
    table = _plans(sweep).sort_values(names[:2])
    up, across, *third = names
    marker = {"size": 11, "color": BLUE, "line": {"width": 2, "color": BLUE}}
    if third:
        colours = {"colorbar": {"title": _axis(third[0])}, "colorscale": "Viridis"}
        marker |= {"color": table[third[0]], "line": {"width": 2}, **colours}
    beaten = is_beaten(table, names)
    symbols = beaten.map({True: "x", False: "circle"})
    points = Scatter(
        x=table[across],
        y=table[up],
        mode="markers+text" if len(table) <= MOST_LABELS and sweep.summary.front else "markers",
        marker=marker | {"symbol": symbols},
        text=_labels(table, [across, up]),
        textposition="top left",
        customdata=table["name"],
        hovertext=_hover(table, ["covered", *names, *(f"weight_{name}" for name in names), "gap"]),
        hoverinfo="text",
    )
    best = table[~beaten]
    line = Scatter(x=best[across], y=best[up], mode="lines", line_color=GREY, hoverinfo="skip")
    traces = [points] if third else [line, points]
    axes = ({"title": _axis(name), "tickformat": ",.0f"} for name in (across, up))
    figure = new_figure(traces, f"{heading(up)} against {heading(across).lower()}", *axes)
    gap = table["gap"].max()
    notes = (
        []
        if pd.isna(gap)
        else [f"Each plan is proven within {gap_text(gap)} of the best at its weights."]
    )
    notes += ["Cross: another plan beats it in these objectives."] * bool(beaten.any())
    return figure.update_layout(showlegend=False, title_subtitle_text=" ".join(notes))


def plot_grid(sweep: StoredSweep, value: str) -> Figure:
    if not sweep.summary.vary:
        raise InputError("this sweep has no grid: make one with --vary")
    table = _plans(sweep).merge(sweep.differences(), how="left", on="name")
    if value not in (known := ["covered", "score", "gap", "difference", *OBJECTIVES]):
        raise InputError(f"value is {value!r}: it must be one of {', '.join(known)}")
    across, *others = sweep.summary.vary
    labels = [table["scenario"]] * bool(sweep.summary.scenarios)
    labels += [table[f"weight_{name}"].map("{:g}".format) for name in others]
    rows = (
        pd.concat(labels, axis=1).agg(", ".join, axis=1) if labels else pd.Series("", table.index)
    )
    keys = [rows, table[f"weight_{across}"].map("{:g}".format)]
    cells = table.groupby(keys, sort=False)[list({value, "difference", "margin"})].mean()
    marks = is_open(cells).map({True: " ≈", False: ""})
    text = pd.Series(shown(cells[value].rename(value)), cells.index) + marks
    grid = cells[value].unstack(sort=False)
    bar = {"tickformat": ".1%" if value in (*SHARES, "gap") else ",.0f"}
    heat = Heatmap(
        z=grid,
        x=grid.columns,
        y=grid.index,
        text=text.unstack(sort=False).fillna(""),
        texttemplate="%{text}" if max(grid.shape) <= MOST_LABELS // 2 else None,
        hovertemplate="%{text}<extra></extra>",
        colorscale=LIGHT_BLUES,
        colorbar=bar,
        xgap=2,
        ygap=2,
    )
    beside = ["scenario"] * bool(sweep.summary.scenarios) + [
        f"weight of {heading(n).lower()}" for n in others
    ]
    x, y = (
        {"title": title.capitalize(), "type": "category", "showgrid": False}
        for title in (f"weight of {heading(across)}", ", ".join(beside))
    )
    figure = new_figure([heat], _axis(value), x, y)
    first = "the firm as it is" if sweep.summary.scenarios else "the plan at the lower left"
    note = f"≈ Not proven: the score is within the plans' gaps of {first}." * bool(marks.any())
    return figure.update_layout(title_subtitle_text=note)


def plot_scenarios(sweep: StoredSweep) -> Figure:
    if not sweep.summary.scenarios:
        raise InputError("this sweep has no scenarios: make one with --scenarios")
    table = _plans(sweep).merge(sweep.differences(), how="left", on="name")
    columns = ["difference", "margin", "covered", "overtime"]
    cases = table.groupby(cases_of(table), sort=False)[columns].mean()
    doubts = is_open(cases)
    titles = "Score against base", "Demand covered", "Hours of overtime"
    figure = make_subplots(1, 3, shared_yaxes=True, subplot_titles=titles, column_widths=[2, 1, 1])
    labels = [
        "" if pd.isna(gain) else rounded(gain, "+z,.0f") + " (not proven)" * doubt
        for gain, doubt in zip(cases["difference"], doubts, strict=True)
    ]
    colours = cases["difference"].gt(0).map({True: BLUE, False: ORANGE}).mask(doubts, GREY)
    common = {
        "y": cases.index,
        "orientation": "h",
        "hoverinfo": "y+text",
        "textposition": "outside",
        "cliponaxis": False,
    }
    figure.add_trace(Bar(x=cases["difference"], text=labels, marker_color=colours, **common), 1, 1)
    # Left of its bar, the label of a loss would run into the scenario's name.
    figure.update_traces(textposition="none")
    for at, (gain, label) in enumerate(zip(cases["difference"].fillna(0), labels, strict=True)):
        figure.add_annotation(x=max(gain, 0), y=at, text=label, xanchor="left", showarrow=False)
    for column, name in enumerate(columns[2:], 2):
        text = [each.removesuffix(".0") for each in shown(cases[name])]
        figure.add_trace(Bar(x=cases[name], text=text, marker_color="#a9c7e8", **common), 1, column)
        figure.update_xaxes(
            visible=False, range=[0, 1.4 * (cases[name].max() or 1)], row=1, col=column
        )
    low, high = (pick(0, *cases["difference"].dropna(), 0) for pick in (min, max))
    room = high - low or 1  # for the labels
    figure.update_xaxes(range=[low - room / 20, high + room], tickformat=",.0f", row=1, col=1)
    title = "Scenarios" + ", as means over the samples" * bool(sweep.summary.samples)
    figure.update_yaxes(autorange="reversed", type="category")
    return figure.update_layout(
        template="plotly_white", title=title, showlegend=False, height=200 + 45 * len(cases)
    )


def plot_shortfall(sweep: StoredSweep, skill: str | None, level: int | str | None) -> Figure:
    frame, traces = shortfall(sweep, ["week"], skill, level), []
    mondays = pd.Index(sweep[next(iter(sweep))].instance.calendar.mondays, name="week")
    names = overview(sweep)["case"] if "case" in frame else [""]
    colours = cycle([BLUE, ORANGE, *qualitative.D3[2:]])
    for number, (name, colour) in enumerate(zip(names, colours, strict=False)):
        case = {"legendgroup": name, "visible": number < MOST_BANDS or "legendonly"}
        own = frame[frame["case"] == name].drop(columns="case") if name else frame
        weeks = own.set_index("week").reindex(mondays, fill_value=0)
        edge = {
            "x": mondays,
            "mode": "lines",
            "line_width": 0,
            "hoverinfo": "skip",
            "showlegend": False,
            **case,
        }
        fill = "rgba({}, {}, {}, 0.2)".format(*hex_to_rgb(colour))
        traces += [
            Scatter(y=weeks["p10"], **edge),
            Scatter(y=weeks["p90"], fill="tonexty", fillcolor=fill, **edge),
        ]
        hover = "%{y:,.0f} h; chance of any: %{customdata:.0%}"
        line = {"line_color": colour, "customdata": weeks["chance"], "hovertemplate": hover}
        traces.append(
            Scatter(
                x=mondays,
                y=weeks["median"],
                mode="lines",
                name=name,
                showlegend=bool(name),
                **case,
                **line,
            )
        )
    kind = ", ".join(str(part) for part in (skill, level) if part is not None)
    title = "Unserved hours, week by week" + (f": {escape(kind)}" if kind else "")
    figure = new_figure(traces, title, {}, {"title": "Hours", "rangemode": "tozero"})
    note = "The line is the median sample. Eight in ten lie within the band."
    note += " Click a case in the legend to add it." * (len(names) > MOST_BANDS)
    return figure.update_layout(title_subtitle_text=note, hovermode="x unified")


def _plans(sweep: StoredSweep) -> pd.DataFrame:
    if not sweep:
        raise InputError("this sweep has no plans yet")
    return sweep.table


def _labels(table: pd.DataFrame, axes: list[str]) -> list[str]:
    """Of points that lie together, the first has all the names."""
    points = table[axes].to_numpy()
    near = NEAR * np.ptp(points, axis=0)
    names: list[list[str]] = [[] for _ in points]
    is_first = np.zeros(len(points), bool)
    for at, name in enumerate(table["name"].str.removeprefix("plan-")):
        is_first[at] = True
        first = int((is_first & (abs(points - points[at]) <= near).all(axis=1)).argmax())
        is_first[at] = first == at
        names[first].append(name)
    return [", ".join(each) for each in names]


def _axis(name: str) -> str:
    if name in OBJECTIVES:
        return f"{heading(name)} ({OBJECTIVES[name].unit})"
    return "Demand covered" if name == "covered" else heading(name)


def _hover(table: pd.DataFrame, columns: list[str]) -> list[str]:
    lines = ([f"{heading(name)}: {text}" for text in shown(table[name])] for name in columns)
    return ["<br>".join(row) for row in zip(table["name"], *lines, strict=True)]
