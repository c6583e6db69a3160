"""The differences between two plans. They are matched by names, so their instances may differ."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.draft import Draft
from parallel_ea.analysis.sources import loaded
from parallel_ea.errors import InputError
from parallel_ea.formats.plan_reader import PlanSource, read_plan
from parallel_ea.formats.planned import Planned, is_planned
from parallel_ea.formats.results.locations import is_uri, shown_location
from parallel_ea.formats.results.transfer import is_result
from parallel_ea.model.arrays import NONE, Bools, Dates, Ints
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.score import count_objectives


class Diff(NamedTuple):
    """What `diff` found. Only `objectives` has rows for what has stayed the same."""

    objectives: pd.DataFrame  # objective, before, after, change, points
    employees: pd.DataFrame  # employee, added, removed, moved, hours_before, hours_after
    engagements: pd.DataFrame  # engagement, added, removed, hours_before, hours_after, joined, left
    bookings: pd.DataFrame  # employee, date, before, after


class _Side(NamedTuple):
    """One plan, with indices into the names and dates of both."""

    bookings: Ints  # employees by dates, without days that may be shared: by the hour, or past
    hourly: Ints  # those, as flat indices into employees by dates by engagements
    teams: Ints  # sorted: engagement times the number of employees, plus employee
    hours: dict[str, np.ndarray]  # by "employee", and by "engagement"


def diff(before: PlanSource, after: PlanSource) -> Diff:
    """The differences between two plans, by objective, employee, engagement and day.

    `points` are each objective's part in the change of score, at the weights of `after`.

    Args:
        before: A `Result`, its folder or its URI. One of the two may instead be another plan for
            the other's firm: a table, an edited report, a data frame or a `Plan`.
        after: The plan to compare it with, in any of the same forms.
    """
    old, new = both_plans(before, after)
    firms = old.instance, new.instance
    people = pd.Index(sorted({name for firm in firms for name in firm.employees}))
    engagements = pd.Index(sorted({name for firm in firms for name in firm.engagements}))
    dates = np.unique(np.concatenate([old.plan.date, new.plan.date]))
    by_hour = [np.array(firm.employees, object)[firm.hourly] for firm in firms]
    is_past = np.logical_or(*(firm.past.has(dates) for firm in firms))
    hourly = people.isin(np.concatenate(by_hour))[:, None] | is_past
    was, now = (_side(side, people, engagements, dates, hourly) for side in (old, new))
    who, day, left, taken = _changes(was, now, len(engagements))
    bookings = {
        "employee": people[who],
        "date": dates[day],
        "before": engagements.array.take(left, allow_fill=True),
        "after": engagements.array.take(taken, allow_fill=True),
    }
    by_employee = {
        "added": who[left == NONE],
        "removed": who[taken == NONE],
        "moved": who[(left != NONE) & (taken != NONE)],
    }
    by_engagement = {"added": taken[taken != NONE], "removed": left[left != NONE]}
    teams = _differing("engagement", engagements, by_engagement, was, now)
    for column, larger, smaller in ("joined", now, was), ("left", was, now):
        keys = np.setdiff1d(larger.teams, smaller.teams, assume_unique=True)
        names = people[keys % len(people)].tolist()
        first = np.searchsorted(keys, np.arange(len(engagements) + 1) * len(people))
        teams[column] = [
            names[first[at] : first[at + 1]]
            for at in engagements.get_indexer(pd.Index(teams["engagement"]))
        ]
    return Diff(
        _objectives(old, new),
        _differing("employee", people, by_employee, was, now),
        teams,
        pd.DataFrame(bookings),
    )


def both_plans(before: PlanSource, after: PlanSource) -> tuple[Planned, Planned]:
    first, second = _as_result(before), _as_result(after)
    if first and second:
        return first, second
    if first:
        return first, _draft(first.instance, after)
    if second:
        return _draft(second.instance, before), second
    raise InputError(
        f"neither {_label(before)} nor {_label(after)} is a result: one must be, to give the firm"
    )


def _as_result(side: PlanSource) -> Planned | None:
    """None for a plan that comes without its instance."""
    if isinstance(side, str | os.PathLike):
        is_table = not is_result(side) if is_uri(side) else os.path.isfile(Path(side).expanduser())  # noqa: PTH113
        return None if is_table else loaded(side)
    return side if is_planned(side) else None


def _draft(instance: Instance, source: PlanSource) -> Draft:
    plan = read_plan(instance, source)
    if broken := broken_constraints(instance, plan, most=10):
        raise InputError(*(f"{_label(source)}: {breach}" for breach in broken))
    return Draft.of(instance, plan)


def _label(source: PlanSource) -> str:
    if isinstance(source, str | os.PathLike):
        return shown_location(source)
    return f"the {type(source).__name__}"


def _changes(was: _Side, now: _Side, engagements: int) -> Ints:
    """Employee, day, engagement left and engagement taken. By the hour, each booking has a row."""
    who, day = np.nonzero(was.bookings != now.bookings)
    rows = [np.array([who, day, was.bookings[who, day], now.bookings[who, day]])]
    for place, ours, others in (2, was, now), (3, now, was):
        keys = np.setdiff1d(ours.hourly, others.hourly)
        rows.append(np.full((4, len(keys)), NONE))
        rows[-1][[0, 1, place]] = np.unravel_index(keys, (*was.bookings.shape, engagements))
    changes = np.concatenate(rows, axis=1)
    return changes[:, np.argsort((changes[0] << 32) + changes[1], kind="stable")]


def _side(
    result: Planned, people: pd.Index, engagements: pd.Index, dates: Dates, hourly: Bools
) -> _Side:
    instance, plan = result.instance, result.plan
    who = people.get_indexer(pd.Index(instance.employees))[plan.employee]
    where = engagements.get_indexer(pd.Index(instance.engagements))[plan.engagement]
    day = np.searchsorted(dates, plan.date)
    bookings = np.full((len(people), len(dates)), NONE, np.int32)
    bookings[who, day], bookings[hourly] = where, NONE
    shared = (column[hourly[who, day]] for column in (who, day, where))
    keys = np.ravel_multi_index(tuple(shared), (*bookings.shape, len(engagements)))
    hours = {
        "employee": np.bincount(who, plan.hours, len(people)),
        "engagement": np.bincount(where, plan.hours, len(engagements)),
    }
    teams = np.sort(where * len(people) + who)
    return _Side(bookings, keys, teams[np.diff(teams, prepend=NONE) > 0], hours)


def _objectives(before: Planned, after: Planned) -> pd.DataFrame:
    old, new = (np.array(count_objectives(side.instance, side.plan)) for side in (before, after))
    change = np.round(new - old, 9)
    points = change * [after.instance.weights.signed(name) for name in OBJECTIVES] + 0.0
    return pd.DataFrame(
        {
            "objective": [*OBJECTIVES],
            "before": old,
            "after": new,
            "change": change,
            "points": points,
        }
    )


def _differing(
    key: str, names: pd.Index, days: dict[str, Ints], was: _Side, now: _Side
) -> pd.DataFrame:
    """The rows with any change, those with the most changed days first."""
    counts = {kind: np.bincount(rows, minlength=len(names)) for kind, rows in days.items()}
    before, after = (side.hours[key].astype(float).round(2) for side in (was, now))
    frame = pd.DataFrame({key: names, **counts, "hours_before": before, "hours_after": after})
    changed = np.sum(list(counts.values()), axis=0)
    rows = np.flatnonzero((changed > 0) | (before != after))
    return frame.iloc[rows[np.argsort(-changed[rows], kind="stable")]].reset_index(drop=True)
