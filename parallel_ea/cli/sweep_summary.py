"""A sweep in a table or two on standard output."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from parallel_ea.cli import printable
from parallel_ea.cli.summary import duration_text, short_path
from parallel_ea.cli.tables import print_table
from parallel_ea.formats.findings import counted

if TYPE_CHECKING:
    from parallel_ea.analysis.sweeps.sweep import Sweep

MOST_PLANS, MOST_OTHERS = 30, 8
MORE = "`parallel-ea report` has them all"


def show_sweep(sweep: Sweep) -> None:
    if (sweep.table["status"] == "finished").any():
        _show_plans(sweep)
    click.echo(printable("\n".join(_closing_lines(sweep))))


def _show_plans(sweep: Sweep) -> None:
    from parallel_ea.analysis.sweeps.overview import explanation, largest_shortfalls, overview

    plans, has_samples = overview(sweep), bool(sweep.summary.samples)
    print_table(plans, "Plans", MOST_PLANS, MORE)
    if note := explanation(sweep):
        click.echo(printable(f"{note}\n"))
    if not has_samples:
        return
    if len(unserved := largest_shortfalls(sweep)):
        print_table(unserved, "Hours that may go unserved, largest first", MOST_OTHERS, MORE)
    else:
        click.echo("Every need is met in every sample.\n")
    load = sweep.expected_load().sort_values("utilisation", ascending=False, kind="stable")
    print_table(
        load.drop(columns=["median", "most"]), "Expected load, highest first", MOST_OTHERS, MORE
    )


def _closing_lines(sweep: Sweep) -> Iterator[str]:
    summary, finished = sweep.summary, int((sweep.table["status"] == "finished").sum())
    made = counted(summary.planned, "plan")
    made = made if finished == summary.planned else f"{finished:,} of {made}"
    workers = f" on {counted(summary.workers, 'worker')}" if summary.workers else ""
    seconds = duration_text(summary.wall_seconds)
    yield f"{summary.status.capitalize()} after {seconds}: {made}{workers}"
    if sweep.path:
        yield f"Saved in {short_path(sweep.path)}, with a result folder for each plan"
    if summary.status == "interrupted" and summary.ended_by != "fetch":
        yield "To go on, give that folder as --out, with --resume"
    elif finished < summary.planned and summary.ended_by in ("time", "budget"):
        more = f"a larger --{summary.ended_by}"
        yield f"For the rest, give that folder as --out, with --resume and {more}"
