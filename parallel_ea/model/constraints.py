"""Where a plan or a booking breaks the rules: as sentences, as refusals and as causes."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.rules.rule import Breach, DayRows, Rule

BANS = "banned", "banned_periods"
_OFF_DAY = "{employee} is booked on {date}, which is not a work day"


def broken_constraints(instance: Instance, plan: Plan, most: int | None = None) -> list[str]:
    """Empty for a valid plan. A replan's past breaks none. `most` stops the search for more."""
    day, found = instance.calendar.day_of(plan.date), dict[str, None]()
    is_past = instance.past.has(plan.date)
    off = Breach((day == NONE) & ~is_past, _OFF_DAY, columns=vars(plan))
    columns = plan.employee, day, plan.date, plan.engagement, plan.skill, plan.level, plan.hours
    with_past, ahead = (
        DayRows._make(column if chosen.all() else column[chosen] for column in columns)
        for chosen in (~off.is_wrong, (day != NONE) & ~is_past)
    )
    seen = [(rule, with_past if rule.counts_past else ahead) for rule in instance.rules]
    for breach, rows in chain(
        [(off, with_past)],
        ((each, ahead) for rule in instance.rules for each in rule.of_rows(ahead)),
        ((each, own) for rule, own in seen for each in rule.of_plan(own, instance.primitives)),
    ):
        for place in _places(instance, breach, rows) if breach.sentence else ():
            found[breach.sentence.format_map(place)] = None
            if len(found) == most:
                return list(found)
    return list(found)


def refusals(
    instance: Instance, who: int, days: Any, where: int, skill: int = NONE, of: Collection[str] = ()
) -> Iterator[str]:
    """Why these days cannot be booked so. `of` asks only the rules with such primitives."""
    rows = _asked(instance, who, days, where, skill)
    for rule in _rules(instance, of):
        for breach in rule.of_rows(rows):
            text, alike = breach.refusal or breach.sentence, defaultdict(list)
            for place in _places(instance, breach, rows):
                alike[text.format_map(place | {"date": ""})].append(place)
            for places in alike.values():
                more = f" and {len(places) - 3} more" if len(places) > 3 else ""
                dates = ", ".join(str(place.get("date")) for place in places[:3]) + more
                yield text.format_map(places[0] | {"date": dates})


def obstacles(
    instance: Instance, who: ArrayLike, day: ArrayLike, where: ArrayLike, of: Collection[str] = ()
) -> Iterator[tuple[Rule, Bools]]:
    """Each rule on bookings, with those that it forbids. The three broadcast."""
    rows = _asked(instance, who, day, where, NONE)
    for rule in _rules(instance, of):
        if rule.cause:
            yield rule, np.logical_or.reduce([breach.is_wrong for breach in rule.of_rows(rows)])


def _rules(instance: Instance, of: Collection[str]) -> list[Rule]:
    return [rule for rule in instance.rules if not of or rule.primitives().keys() & set(of)]


def _asked(instance: Instance, who: Any, day: Any, where: Any, skill: int) -> DayRows:
    """A skill is asked for with an hour, at no level."""
    day = np.asarray(day, np.int64)
    columns = who, day, instance.calendar.dates[day], where, skill, NONE, float(skill != NONE)
    return DayRows(*np.broadcast_arrays(*columns))


def _places(instance: Instance, breach: Breach, rows: DayRows) -> Iterator[dict[str, Any]]:
    """The columns of each, with names in place of indices."""
    if not breach.is_wrong.any():
        return
    people, text = instance.employees, breach.sentence + breach.refusal
    names = {"employee": people, "other": people, "engagement": instance.engagements}
    names["skill"] = instance.skills
    given = {n: c for n, c in (rows._asdict() | dict(breach.columns)).items() if "{" + n in text}
    columns = {n: np.broadcast_to(c, breach.is_wrong.shape) for n, c in given.items()}
    for at in zip(*np.nonzero(breach.is_wrong), strict=True):
        place = {name: values[at] for name, values in columns.items()}
        place |= {n: names[n][place[n]] if place[n] != NONE else "" for n in names if n in place}
        yield place | {"level": instance.level_name(place.get("level", NONE))}
