"""What a bound holds for. Results store it, so a rule that is off must leave it as it is.

It follows what the tables mean, and not the order or the form of their rows.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import astuple
from typing import NotRequired

import numpy as np
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.ordering import Permutation
from parallel_ea.model.past.record import Past
from parallel_ea.model.plan import Plan


class Fingerprint(TypedDict):
    tables: str
    weights: str
    keep_idle: bool
    old_plan: str | None  # with its frozen days and the cost of a change
    past: NotRequired[str]  # of a replan: the rows that are settled


def fingerprint_of(instance: Instance, keep_idle: bool) -> Fingerprint:
    tables, weights = tables_digest(instance), weights_digest(vars(instance.weights))
    return {"tables": tables, "weights": weights, "keep_idle": keep_idle, "old_plan": None}


def firm_digest(fingerprint: Fingerprint) -> str:
    """Of the tables and the weights together."""
    return digest(fingerprint["tables"], fingerprint["weights"])


def tables_digest(instance: Instance) -> str:
    """Without the weights, and without what no plan depends on."""
    return digest(*_tables(Permutation.by_name(instance).of_instance(instance.with_past(Past()))))


def weights_digest(weights: Mapping[str, float]) -> str:
    return digest({name: float(weight) for name, weight in weights.items() if weight})


def old_plan_digest(instance: Instance, baseline: Baseline) -> str:
    order = Permutation.by_name(instance)
    rows = rows_digest(instance, baseline.plan if baseline.old is None else baseline.old)
    closed = np.sort(order.renumbered("engagements", baseline.closed))
    return digest(float(baseline.change_cost), baseline.frozen[order.employees], closed, rows)


def rows_digest(instance: Instance, plan: Plan) -> str:
    rows = Permutation.by_name(instance).of_table(plan)
    columns = np.array([column.astype(float) for column in astuple(rows)])
    return digest(columns[:, np.lexsort(columns)])


def digest(*parts: object) -> str:
    """Of arrays and plain values. It is short enough for a column of whole numbers."""
    hashed = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            hashed.update(repr(part.shape).encode())
            # One type for all numbers, and one zero.
            values = np.packbits(part) if part.dtype == bool else part.astype("<f8", "C") + 0
            hashed.update(values.data)
        else:
            hashed.update(json.dumps(part, sort_keys=True).encode())
    return hashed.hexdigest()[:15]


def _tables(firm: Instance) -> Iterator[object]:
    calendar, needs, rules = firm.calendar, firm.all_needs, firm.primitives
    yield from (firm.employees, firm.engagements, firm.skills, calendar.dates, calendar.mondays)
    yield from (firm.regular_hours, rules.max_hours, rules.levels, firm.priority, rules.closed)
    yield from (needs.week, needs.engagement, needs.skill, needs.level, needs.hundredths)
    yield from (np.array(firm.mismatch.under), np.array(firm.mismatch.over))
    yield [None if most == np.inf else float(most) for most in (rules.max_under, rules.max_over)]
    pins = np.flatnonzero(rules.fixed != NONE)
    optional: dict[str, list[np.ndarray]] = {
        "pins": [pins, rules.fixed.flat[pins]] * bool(len(pins)),
        "history": [firm.history.employee, firm.history.engagement] * bool(len(firm.history)),
        "cost": [firm.cost] * bool(firm.cost.any()),
        "hourly": _hourly(firm),
        "travel": _travel(firm),
        "bans": _bans(firm),
        "roles": _roles(firm),
        "windows": _windows(firm),
    }
    for name, parts in optional.items():
        yield from (name, *parts) if parts else ()


def _hourly(firm: Instance) -> list[np.ndarray]:
    if not firm.hourly.any():
        return []
    limits = firm.daily_regular_hours(), firm.daily_max_hours()
    is_present = ~firm.primitives.closed[firm.hourly]
    return [firm.hourly, *(limit[firm.hourly].round(6) * is_present for limit in limits)]


def _travel(firm: Instance) -> list[np.ndarray]:
    """Places that are equally far from all others count as one."""
    homes, home = np.unique(firm.travel.home, return_inverse=True)
    sites, site = np.unique(firm.travel.site, return_inverse=True)
    distances = firm.travel.padded[np.ix_(homes, sites)]
    if not distances.any():
        return []
    first_home = _first_alike(np.unique(distances, axis=0, return_inverse=True)[1].ravel()[home])
    first_site = _first_alike(np.unique(distances, axis=1, return_inverse=True)[1].ravel()[site])
    kinds = np.ix_(home[np.unique(first_home)], site[np.unique(first_site)])
    return [first_home, first_site, distances[kinds]]


def _bans(firm: Instance) -> list[np.ndarray]:
    """Each pair's unbroken stretches of banned work days."""
    dated, dates = firm.banned_periods, firm.calendar.dates
    pairs = np.append(firm.primitives.banned.keys, Pairs.key(dated.employee, dated.engagement))
    always = np.ones(len(firm.primitives.banned), np.int64)
    first = np.append(0 * always, np.searchsorted(dates, dated.start))
    end = np.append(len(dates) * always, np.searchsorted(dates, dated.end, "right"))
    first, end = (np.sort((pairs * (len(dates) + 1) + day)[first < end]) for day in (first, end))
    is_apart = first[1:] > end[:-1]
    return [first[:1], first[1:][is_apart], end[:-1][is_apart], end[-1:]] * bool(len(first))


def _roles(firm: Instance) -> list[np.ndarray]:
    if not len(cover := firm.role_cover):
        return []
    return [cover.first_need, cover.last_need, cover.named]


def _windows(firm: Instance) -> list[np.ndarray]:
    if not (drawn := firm.workload.window != NONE).any():
        return []
    window = firm.workload.window[drawn]
    return [firm.workload.weekly, drawn, _first_alike(window), firm.workload.totals[window]]


def _first_alike(labels: Ints) -> Ints:
    """For each position, the first that has the same label."""
    _, first, label = np.unique(labels, return_index=True, return_inverse=True)
    return first[label]
