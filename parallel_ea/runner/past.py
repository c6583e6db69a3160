"""A replan's past, settled before anything is planned: the old plan's rows, and the timesheets."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np

from parallel_ea.formats.findings import counted, listed
from parallel_ea.formats.instance_reader import Reading
from parallel_ea.formats.named_plan import PlanNames
from parallel_ea.formats.old_plan import OldPlan
from parallel_ea.formats.plan_reader import PlanRows
from parallel_ea.formats.timesheets import TimesheetSource, read_timesheets
from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.calendar import DAY, weekday_of
from parallel_ea.model.final_hours import with_best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.ordering import positions
from parallel_ea.model.past.catch_up import caught_up
from parallel_ea.model.past.fitting import with_needs
from parallel_ea.model.past.gone import with_names
from parallel_ea.model.past.record import Past, Reported
from parallel_ea.model.plan import Plan
from parallel_ea.runner.timesheet_gaps import check_gaps

Notice = Callable[[str], None]


class Settled(NamedTuple):
    """The rows have indices into `firm`."""

    firm: Instance  # today's, with every name of the old plan and the timesheets after its own
    old: Plan  # with hours and needs for all rows that can have them
    past: Plan
    cleared: Plan  # past rows that a new absence has cleared
    reported: tuple[Reported, ...]
    unreported: list[str]  # who had planned hours, and has no row in the timesheets


def settle(
    today: Instance,
    reading: Reading,
    old: OldPlan,
    rows: PlanRows,
    since: date,
    actuals: TimesheetSource | None,
    notice: Notice,
) -> Settled:
    needs_others = actuals is not None or rows.names != PlanNames.of(today)
    others = old.firms_behind(reading) if needs_others else []
    firm, sheets = with_names(today, rows.names._asdict(), others), None
    if actuals is not None:
        sheets = read_timesheets(actuals, [firm, *others], reading.spelling)
        for kind, texts in ("Warning", sheets.warnings), ("Note", sheets.notes):
            for text in texts:
                notice(f"{kind}: {text}")
        firm = with_names(firm, sheets.names._asdict(), others)
    plan = rows.names.renumbered(rows.plan, firm)
    if unknown := _unknown_in_past(rows, since, [today, *others]):
        notice(
            f"Warning: the tables lack {listed(unknown)}, and the old plan has only their hours. "
            "To keep their needs and numbers, replan from its result folder, or keep their rows "
            "with a status such as 'left' or 'archived'."
        )
    # Earlier catch-ups have opened windows, on which hours were planned and worked.
    windows = caught_up(firm, plan, old.past.catch_ups, len(today.engagements))[0].windows
    asking = firm.replace(windows=windows) if old.past.catch_ups else firm
    plan = _with_hours(asking, plan, rows.lacks_hours, old.past)
    if lacking := np.count_nonzero(rows.lacks_hours & Past(since).has(rows.plan.date)):
        notice(
            f"Warning: the plan gives no hours for {counted(int(lacking), 'past booking')}, so "
            "they get regular hours, as far as their needs go. Its result folder or --actuals "
            "has the true ones."
        )

    past = plan.rows(Past(since).has(plan.date))
    reported = [each._replace(end=min(each.end, since - DAY.item())) for each in old.past.reported]
    reported, worked = [each for each in reported if each.start <= each.end], None
    if sheets:
        worked = sheets.names.renumbered(sheets.rows, firm)
        if len(late := worked.rows(~Past(since).has(worked.date))):
            notice(
                f"Warning: {late.hours.sum():,.6g} hours of the timesheets are dated {since} or "
                "later, and are left out. To count them, give a later --from."
            )
        if len(late) < len(worked):
            first, last = (
                worked.date.min().item(),
                min(worked.date.max().item(), since - DAY.item()),
            )
            names = sorted(firm.employees[who] for who in np.unique(worked.employee))
            latest = Reported(first, last, tuple(names))
            replaced = past.rows(is_replaced := _is_reported(firm, past, [latest]))
            for text in check_gaps(firm, worked, replaced, _is_reported(firm, replaced, reported)):
                notice(text)
            reported.append(latest)
            past = past.rows(~is_replaced)
        else:
            worked = None

    is_planned = ~_is_reported(firm, past, reported)
    is_cleared = is_planned & _is_newly_absent(firm, old.instance, past)
    cleared, is_planned, past = (
        past.rows(is_cleared),
        is_planned[~is_cleared],
        past.rows(~is_cleared),
    )
    unreported = []
    if worked is not None:
        is_due = (past.date >= np.datetime64(first)) & (past.date <= np.datetime64(last))
        missing = np.unique(past.employee[is_planned & is_due & (past.hours > 0)])
        unreported = [firm.employees[who] for who in missing]
        worked = worked.rows(Past(since).has(worked.date) & (worked.hours > 0))
        past = past.joined(with_needs(asking, worked, past, plan))
    return Settled(firm, plan, past, cleared, _without_repeats(reported), unreported)


def absences_of(source: Instance, firm: Instance) -> Bools:
    """By the employees and days of `firm`."""
    who, day = (
        positions(firm.employees, source.employees),
        source.calendar.day_of(firm.calendar.dates),
    )
    return np.pad(source.absent, (0, 1))[np.ix_(who, day)]


def _unknown_in_past(rows: PlanRows, since: date, firms: list[Instance]) -> list[str]:
    """Work that never had a need, such as training, lacks nothing."""
    has_need = (rows.plan.skill != NONE) | rows.lacks_hours
    past = rows.plan.rows(Past(since).has(rows.plan.date) & has_need)
    used, known = rows.names.used_in(past), set[str]()
    for firm in firms:
        known.update(firm.employees, firm.engagements)
    return [name for name in (*used["employees"], *used["engagements"]) if name not in known]


def _with_hours(firm: Instance, plan: Plan, lacks_hours: Bools, earlier: Past) -> Plan:
    """Nobody is taken to have worked overtime, or to have covered for someone absent."""
    is_stored = earlier.has(plan.date) & ~lacks_hours
    stored = plan.rows(is_stored)
    known = stored.joined(with_needs(firm, plan.rows(~is_stored & ~lacks_hours), stored))
    if not lacks_hours.any():
        return known
    regular = firm.replace(
        absent=np.zeros_like(firm.absent), max_hours=np.minimum(firm.max_hours, firm.regular_hours)
    )
    return known.joined(with_best_hours(regular, plan.rows(lacks_hours), known))


def _is_reported(firm: Instance, rows: Plan, reported: list[Reported]) -> Bools:
    found = np.zeros(len(rows), bool)
    for start, end, names in reported:
        is_inside = (rows.date >= np.datetime64(start)) & (rows.date <= np.datetime64(end))
        found[is_inside] |= np.isin(rows.employee[is_inside], positions(names, firm.employees))
    return found


def _is_newly_absent(firm: Instance, before: Instance | None, rows: Plan) -> Bools:
    """A weekday on which someone no longer works is a table of today, and no absence."""
    is_new = firm.absent & ~absences_of(before, firm) if before else firm.absent.copy()
    days_off, weekday = firm._own_columns.days_off, weekday_of(firm.calendar.dates)
    for who, name in enumerate(firm.employees):
        if name in days_off:
            is_new[who] &= ~np.isin(weekday, days_off[name])
    day = firm.calendar.day_of(rows.date)
    return (day != NONE) & is_new[rows.employee, day]


def _without_repeats(reported: list[Reported]) -> tuple[Reported, ...]:
    """Timesheets are often exported from the start of the season each time."""
    return tuple(
        one
        for at, one in enumerate(reported)
        if not any(
            later.start <= one.start
            and one.end <= later.end
            and {*one.employees} <= {*later.employees}
            for later in reported[at + 1 :]
        )
    )
