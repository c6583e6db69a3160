from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from parallel_ea.cli import printable
from parallel_ea.formats.findings import amount, counted

if TYPE_CHECKING:
    from parallel_ea.formats.instance_reader import Reading
    from parallel_ea.model.instance import Instance

EXAMPLES = """\b
Examples:
  parallel-ea check example
  parallel-ea check staffing.xlsx
"""


@click.command("check", epilog=EXAMPLES)
@click.argument("instance")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(instance: str, as_json: bool) -> None:
    """Say what was read and assumed, and what is wrong with it.

    INSTANCE is a folder of tables, a workbook, `example` or `practice`. The exit status is 2 if
    there are problems; warnings leave it at 0.
    """
    from parallel_ea.formats.instance_reader import check_instance

    reading = check_instance(instance)
    if as_json:
        click.echo(json.dumps(reading.as_dict(), indent=2))
    else:
        for title, lines in _sections(reading).items():
            if lines:
                click.echo(printable("\n  ".join([title, *lines]) + "\n"))
        if not reading.problems:
            click.echo("No problems: this can be solved.")
    reading.raise_problems()


def _sections(reading: Reading) -> dict[str, list[str]]:
    return {
        "Read": [
            f"{read.table:<12} {counted(read.rows, 'row'):>14}  {read.source}"
            for read in reading.tables
        ],
        "The firm": list(_describe(reading.instance)) if reading.instance else [],
        "Assumed": reading.assumptions,
        "Warnings": reading.warnings,
        "A mapping to start from, for the settings": reading.mapping.splitlines(),
    }


def _describe(instance: Instance) -> Iterator[str]:
    from parallel_ea.formats.outlook import weekly_capacity
    from parallel_ea.model.calendar import WEEKDAYS
    from parallel_ea.model.objectives import DISPLAY_ORDER

    calendar, weights = instance.calendar, instance.weights
    yield (
        f"{counted(len(instance.employees), 'employee')}, "
        f"{counted(len(instance.engagements), 'engagement')}, "
        f"{counted(len(instance.skills), 'skill')}"
    )
    yield (
        f"{counted(calendar.days, 'work day')} from {calendar.start} to {calendar.end}: "
        f"{', '.join(WEEKDAYS[day] for day in calendar.workdays)}; "
        f"{counted(len(calendar.holidays), 'holiday')}"
    )
    if instance.hourly.any() or len(instance.roles):
        yield (
            f"{counted(int(instance.hourly.sum()), 'employee')} booked by the hour, "
            f"{counted(len(instance.role_cover), 'role')} to fill"
        )
    asked = counted(len(instance.needs), "need")
    asked += f" and {counted(len(instance.windows), 'window')}" if len(instance.windows) else ""
    yield (
        f"{amount(instance.hours_in_demand)} hours in {asked}, "
        f"against {amount(weekly_capacity(instance).sum())} regular hours of capacity"
    )
    names = [objective.name for objective in DISPLAY_ORDER]
    yield "weights: " + ", ".join(f"{name} {getattr(weights, name):g}" for name in names)
