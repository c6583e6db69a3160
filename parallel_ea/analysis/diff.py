"""The differences between two plans. They are matched by names, so their instances may differ."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.draft import Draft
from parallel_ea.analysis.sources import loaded, names_of
from parallel_ea.errors import InputError
from parallel_ea.formats.plan_reader import PlanSource, read_plan
from parallel_ea.formats.planned import Planned, is_planned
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


def diff(before: PlanSource, after: PlanSource) -> Diff:
    """The differences between two plans, by objective, employee, engagement and day.

    `points` are each objective's part in the change of score, at the weights of `after`.

    Args:
        before: A `Result`, its folder or its URI. One of the two may instead be another plan for
            the other's firm: a table, an edited report, a data frame or a `Plan`.
        after: The plan to compare it with, in any of the same forms.
    """
    old, new = _both(before, after)
    days = pd.merge(_days(old, "before"), _days(new, "after"), how="outer", on=["employee", "date"])
    changed = days[days["before"] != days["after"]]
    return Diff(
        _objectives(old, new),
        _employees(days, changed),
        _engagements(days, changed),
        changed[["employee", "date", "before", "after"]].reset_index(drop=True),
    )


def _both(before: PlanSource, after: PlanSource) -> tuple[Planned, Planned]:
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
        return None if os.path.isfile(Path(side).expanduser()) else loaded(side)  # noqa: PTH113
    return side if is_planned(side) else None


def _draft(instance: Instance, source: PlanSource) -> Draft:
    plan = read_plan(instance, source)
    if broken := broken_constraints(instance, plan, most=10):
        raise InputError(*(f"{_label(source)}: {breach}" for breach in broken))
    return Draft.of(instance, plan)


def _label(source: PlanSource) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else f"the {type(source).__name__}"


def _days(result: Planned, side: str) -> pd.DataFrame:
    instance, plan = result.instance, result.plan
    rows = pd.DataFrame(
        {
            "employee": names_of(instance.employees, plan.employee),
            "date": plan.date,
            side: names_of(instance.engagements, plan.engagement),
            f"hours_{side}": plan.hours,
        }
    )
    return rows.groupby(["employee", "date", side], as_index=False).sum()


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


def _employees(days: pd.DataFrame, changed: pd.DataFrame) -> pd.DataFrame:
    added, removed = changed["before"].isna(), changed["after"].isna()
    kinds = {"added": added, "removed": removed, "moved": ~added & ~removed}
    counts = {kind: changed["employee"][rows].value_counts() for kind, rows in kinds.items()}
    hours = days.groupby("employee")[["hours_before", "hours_after"]].sum()
    return _differing("employee", counts, hours)


def _engagements(days: pd.DataFrame, changed: pd.DataFrame) -> pd.DataFrame:
    counts = {"added": changed["after"].value_counts(), "removed": changed["before"].value_counts()}
    sides = {side: days.groupby(side) for side in ("before", "after")}
    hours = pd.concat([teams[f"hours_{side}"].sum() for side, teams in sides.items()], axis=1)
    frame = _differing("engagement", counts, hours)
    old, new = ({name: set(team) for name, team in by["employee"]} for by in sides.values())
    for column, larger, smaller in ("joined", new, old), ("left", old, new):
        frame[column] = [
            sorted(larger.get(name, set()) - smaller.get(name, set()))
            for name in frame["engagement"]
        ]
    return frame


def _differing(key: str, counts: dict[str, pd.Series], hours: pd.DataFrame) -> pd.DataFrame:
    """The rows with any change, those with the most changed days first."""
    days = pd.DataFrame(counts, index=hours.index).fillna(0).astype(int)
    frame = days.join(hours.fillna(0).round(2)).rename_axis(key)
    frame = frame[days.any(axis=1) | (frame["hours_before"] != frame["hours_after"])]
    order = np.argsort(-frame[list(counts)].sum(axis=1).to_numpy(), kind="stable")
    return frame.iloc[order].reset_index()
