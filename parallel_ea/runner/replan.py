"""A solve that keeps the past of an old plan, and pays for each change to the rest."""

from collections.abc import Iterable
from datetime import date
from typing import Unpack

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import CellError
from parallel_ea.formats.durations import as_number
from parallel_ea.formats.instance_reader import InstanceSource
from parallel_ea.formats.limits import MAX_DAYS
from parallel_ea.formats.plan_reader import PlanSource
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.tables.dates import parse_lone_date
from parallel_ea.formats.timesheets import TimesheetSource
from parallel_ea.model.objectives import MAX_WEIGHT
from parallel_ea.options.keywords import SolveKeywords, options_among, takes_options
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.replan_job import Replan
from parallel_ea.runner.session import Environment, StopFlag, pass_on_sigterm
from parallel_ea.runner.solve import run_solve


@takes_options
def replan(
    instance: InstanceSource,
    plan: PlanSource,
    from_: date | str,
    *,
    actuals: TimesheetSource | None = None,
    catch_up: int | None = None,
    only: str | Iterable[str] | None = None,
    change_cost: float | None = None,
    keep_decisions: bool | None = None,
    ray: str | None = None,
    listener: Listener | None = None,
    stop: StopFlag | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Result:
    """Adapt a `plan` to the new tables of `instance`, from the date `from_` on.

    The days before that stay as they were planned, or as the timesheets in `actuals` have them.
    `catch_up` is a number of weeks in which to make up for the hours that those days missed.
    With `only`, nothing changes but the bookings of these engagements or people.

    `change_cost` is the points that each changed day of a person costs. `summary["changes"]`
    counts those days, and `summary["replan"]["dropped"]` lists bookings that became impossible.

    Each pin, ban and day kept free that the plan had and the tables lack gets a notice. Those
    made on the page are kept. `keep_decisions` keeps all of them, or none.
    """
    options = options_among(locals())
    source = replanner(instance, plan, from_, change_cost, keep_decisions, actuals, catch_up, only)
    result = run_solve(source, options, Environment(listener, stop))
    pass_on_sigterm(result.summary.ended_by)
    return result


def replanner(
    source: InstanceSource,
    plan: PlanSource,
    from_: date | str,
    change_cost: float | str | None,
    keep_decisions: bool | None = None,
    actuals: TimesheetSource | None = None,
    catch_up: int | str | None = None,
    only: str | Iterable[str] | None = None,
) -> Replan:
    if keep_decisions not in (None, True, False):
        raise InputError(f"keep_decisions is {keep_decisions!r}: it must be True, False or None")
    since, cost = _date(from_), None if change_cost is None else _cost(change_cost)
    weeks = 0 if catch_up is None else _weeks(catch_up)
    return Replan(source, plan, since, cost, keep_decisions, actuals, weeks, _names(only))


def _date(value: date | str) -> date:
    try:
        return parse_lone_date(value)
    except CellError:
        raise InputError(f"--from is {value!r}: write it like 2027-06-14 or 2027-W24") from None


def _cost(value: float | str) -> float:
    if not 0 <= (cost := as_number(value)) <= MAX_WEIGHT:
        limit = f"{MAX_WEIGHT:,.0f}"
        raise InputError(f"--change-cost is {value!r}: it must be a number from 0 to {limit}")
    return cost


def _weeks(value: int | str) -> int:
    if not 0 <= (weeks := as_number(value)) <= MAX_DAYS // 7 or weeks % 1:
        raise InputError(
            f"--catch-up is {value!r}: it must be whole weeks, from 0 to {MAX_DAYS // 7}"
        )
    return int(weeks)


def _names(only: object) -> list[str]:
    if only is None:
        return []
    names = list(only) if isinstance(only, Iterable) and not isinstance(only, str) else [only]
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"only is {only!r}: it must be one or more names, or None")
    return [*map(str, names)]
