"""A result in a few lines on standard output, and the exit status that goes with it."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from parallel_ea.cli import printable
from parallel_ea.formats.findings import counted
from parallel_ea.formats.points import decimals_for, gap_text, points_text
from parallel_ea.model.gap import is_best
from parallel_ea.model.objectives import DISPLAY_ORDER, Weights

if TYPE_CHECKING:
    from parallel_ea.analysis.sweeps.sweep import Sweep
    from parallel_ea.formats.results.result import Result
    from parallel_ea.formats.results.summary import Summary


def show_result(result: Result) -> None:
    click.echo(printable("\n".join(_lines(result))))


def exit_status(result: Result | Sweep) -> int:
    if result.status == "interrupted":
        return 143 if result.summary.ended_by == "SIGTERM" else 130
    return 1 if result.status == "failed" else 0


def objective_lines(weights: Weights, amounts: dict[str, float]) -> Iterator[str]:
    width = len(f"{max(amounts.values()):,.1f}")
    # An objective that is off by default shows only for a firm that uses it.
    units = {each.name: each.unit for each in DISPLAY_ORDER if each.default or amounts[each.name]}
    worth = {name: weights.signed(name) * amounts[name] for name in units}
    decimals = decimals_for(max(map(abs, worth.values())))
    points = {name: f"{worth[name]:+z,.{decimals}f}" for name in units}
    for name, unit in units.items():
        earned = points[name].rjust(max(map(len, points.values())))
        yield f"  {name:<12} {amounts[name]:>{width},.1f} {unit:<21} {earned}"


def _lines(result: Result) -> Iterator[str]:
    summary = result.summary
    yield f"Score {points_text(result.score)}{_proof(result)}"
    if result.bound is not None and summary.change_cost:
        yield "That is among plans with the same past, once each has paid for its changes"
    if summary.covered is not None:
        yield f"Covers {summary.covered:.1%} of the hours in demand"
    yield ""
    yield from objective_lines(result.instance.weights, result.objectives)
    yield ""
    yield _effort(summary)
    target, is_met = summary.options.get("gap"), summary.ended_by in ("gap", "optimal")
    if target is not None and result.status == "finished" and not is_met:
        if result.bound is not None and result.gap is None:
            yield "A gap needs a bound above 0, so --gap could not end this solve"
        else:
            yield f"The limit came before a gap of {100 * target:g}%"
    if result.path:
        yield f"Saved in {short_path(result.path)}"
    resumable = "strategy" in summary.options and summary.ended_by != "fetch"
    if result.status == "interrupted" and result.path and resumable:
        yield "This is the best plan so far. To go on, give that folder as --out, with --resume"


def _proof(result: Result) -> str:
    if result.bound is None:
        wanted = result.summary.options.get("no_bound") is False
        return " (no bound was proven)" if wanted else ""
    bound = points_text(result.bound)
    if is_best(result.score, result.bound):
        return ", proven to be the best possible"
    if result.gap is None:
        met = result.summary.ended_by == "gap"
        return f", which meets the bound of {bound}" if met else f" (bound {bound})"
    return f", proven within {gap_text(result.gap)} of the best possible (bound {bound})"


def _effort(summary: Summary) -> str:
    effort = f"{summary.status.capitalize()} after {duration_text(summary.wall_seconds)}"
    if not summary.runs:
        return effort
    counts = summary.run_counts or {}
    odd = [f"{n:,} {status}" for status, n in counts.items() if status != "finished"]
    runs = counted(summary.runs, f"{summary.options['strategy']} run")
    workers = f" on {counted(summary.workers, 'worker')}" if summary.workers else ""
    return f"{effort}: {runs}{workers}" + (f" ({', '.join(odd)})" if odd else "")


def duration_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def short_path(path: Path | str) -> Path | str:
    here = Path.cwd()
    return path.relative_to(here) if isinstance(path, Path) and here in path.parents else path
