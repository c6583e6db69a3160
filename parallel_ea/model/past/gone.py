"""People, engagements and skills that today's tables lack, and that a plan's past still names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from parallel_ea.model.arrays import NONE, Ints, hundredths
from parallel_ea.model.bans import Pairs
from parallel_ea.model.columns import joined, rows_of
from parallel_ea.model.instance import Instance
from parallel_ea.model.needs import Needs
from parallel_ea.model.ordering import Permutation, positions
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import served_hours
from parallel_ea.model.travel import Travel
from parallel_ea.model.validation import declared_arrays

AXES = Permutation._fields
_UNKNOWN = {"regular_hours": 8, "max_hours": 10, "levels": NONE, "pinned": NONE}
_UNKNOWN |= {"priority": 1, "probability": 1}


def with_names(
    instance: Instance, names: Mapping[str, Sequence[str]], sources: Sequence[Instance]
) -> Instance:
    """With those of the `names` that it lacks, at the end of each of AXES.

    Each is as in the first of the `sources` that has it, and an engagement brings its work.
    """
    new = {axis: sorted({*names[axis]} - {*getattr(instance, axis)}) for axis in AXES}
    if not any(new.values()):
        return instance
    firm = _grown(instance, new)
    for source in sources:
        found = {axis: sorted({*new[axis]} & {*getattr(source, axis)}) for axis in AXES[:2]}
        new = {axis: [name for name in new[axis] if name not in found[axis]] for axis in found}
        firm = _taken_over(firm, source, found) if any(found.values()) else firm
    return firm


def without_future(instance: Instance, tables: Instance, past: Plan) -> Instance:
    """Whoever the `tables` lack is absent on the days ahead, and no such engagement has work."""
    people, engagements = len(tables.employees), len(tables.engagements)
    if (people, engagements) == (len(instance.employees), len(instance.engagements)):
        return instance
    absent, needs, calendar = instance.absent.copy(), instance.all_needs, instance.calendar
    absent[people:, instance.past.days(calendar) :] = True
    weekly = instance.workload.weekly
    worked = np.minimum(hundredths(served_hours(instance, past)), needs.hundredths)
    asked = np.maximum(worked, weekly * (needs.week < instance.past.weeks(calendar)))
    hours = np.where(needs.engagement < engagements, weekly, asked) / 100
    return instance.replace(
        absent=absent,
        needs=Needs.of(needs.week, needs.engagement, needs.skill, needs.level, hours),
        windows=rows_of(instance.windows, instance.windows.engagement < engagements),
    )


def _grown(instance: Instance, new: Mapping[str, Sequence[str]]) -> Instance:
    parts: dict[str, Any] = {axis: (*getattr(instance, axis), *new[axis]) for axis in new}
    for name, array in declared_arrays(instance).items():
        more = [(0, len(new.get(axis, ()))) for axis in array.axes]
        parts[name] = np.pad(getattr(instance, name), more, constant_values=_UNKNOWN.get(name, 0))
    home, site = (
        np.pad(places, (0, len(new.get(axis, ()))), constant_values=NONE)
        for places, axis in ((instance.travel.home, AXES[0]), (instance.travel.site, AXES[1]))
    )
    return replace(instance, travel=replace(instance.travel, home=home, site=site), **parts)


def _taken_over(firm: Instance, source: Instance, found: dict[str, list[str]]) -> Instance:
    """`found` has the people and engagements that are to be as in `source`."""
    theirs = {axis: positions(found[axis], getattr(source, axis)) for axis in found}
    needs = rows_of(source.needs, np.isin(source.needs.engagement, theirs["engagements"]))
    windows = rows_of(source.windows, np.isin(source.windows.engagement, theirs["engagements"]))
    skills = {source.skills[skill] for skill in np.append(needs.skill, windows.skill)}
    firm = _grown(firm, {"skills": sorted(skills - {*firm.skills})})
    ours = {axis: positions(getattr(source, axis), getattr(firm, axis)) for axis in AXES}
    ours["work days"] = firm.calendar.day_of(source.calendar.dates)

    parts: dict[str, Any] = {}
    for name, array in declared_arrays(firm).items():
        if array.most not in AXES:  # pins are of no use
            first, *others = array.axes
            at = [theirs[first], *(np.flatnonzero(ours[axis] != NONE) for axis in others)]
            into = (ours[axis][each] for axis, each in zip(array.axes, at, strict=True))
            values = getattr(source, name)
            parts[name] = getattr(firm, name).astype(np.result_type(getattr(firm, name), values))
            parts[name][np.ix_(*into)] = values[np.ix_(*at)]

    who, where = source.history.employee, source.history.engagement
    is_theirs = np.isin(who, theirs["employees"]) | np.isin(where, theirs["engagements"])
    who, where = ours["employees"][who[is_theirs]], ours["engagements"][where[is_theirs]]
    known = Pairs.key(who, where)[(who != NONE) & (where != NONE)]
    work, skill = ours["engagements"], ours["skills"]
    windows = replace(windows, engagement=work[windows.engagement], skill=skill[windows.skill])
    week = firm.calendar.week_of(source.calendar.mondays[needs.week])
    needs = Needs(week, work[needs.engagement], skill[needs.skill], needs.level, needs.hundredths)
    needs = joined(firm.needs, rows_of(needs, needs.week != NONE))
    return replace(
        firm,
        **parts,
        needs=rows_of(needs, np.argsort(needs.keys)),
        windows=joined(firm.windows, windows),
        history=Pairs(np.union1d(firm.history.keys, known)),
        travel=_with_places(firm.travel, source.travel, theirs, ours),
        _own_columns=firm._own_columns.with_those_of(source._own_columns, found),
    )


def _with_places(
    travel: Travel, source: Travel, theirs: dict[str, Ints], ours: dict[str, Ints]
) -> Travel:
    """A distance that neither has is 0."""
    parts: dict[str, Any] = {}
    for axis, names, index in ("employees", "homes", "home"), ("engagements", "sites", "site"):
        places = [
            (*getattr(source, names), None)[at] for at in getattr(source, index)[theirs[axis]]
        ]
        parts[names] = (*dict.fromkeys([*getattr(travel, names), *filter(None, places)]),)
        parts[index] = getattr(travel, index).copy()
        parts[index][ours[axis][theirs[axis]]] = positions(places, parts[names])
    known = positions(parts["homes"], source.homes), positions(parts["sites"], source.sites)
    distances = source.padded[np.ix_(*known)].astype(float)
    distances[: len(travel.homes), : len(travel.sites)] = travel.distances
    return Travel(**parts, distances=distances)
