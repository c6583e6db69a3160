"""What the detail view shows of a plan, as plain data. People, days and the like are indices."""

import json
from typing import Any

import numpy as np
import pandas as pd

from parallel_ea.analysis.draft import Draft
from parallel_ea.analysis.report.labels import short_names, week_months
from parallel_ea.formats.colours import colour
from parallel_ea.model.arrays import NONE, hundredths
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.columns import NO_END, NO_START
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import OBJECTIVES, Objectives, Weights
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import count_objectives, covered_share, holders_in, served_hours
from parallel_ea.web.editing import Edited, needed_by_cell

Json = dict[str, Any]


def firm(instance: Instance) -> Json:
    """All that no edit changes."""
    needs, travel = instance.all_needs, instance.travel
    homes, sites = [*travel.homes, ""], [*travel.sites, ""]
    short = short_names(instance.engagements)
    return {
        "employees": [
            {
                "name": name,
                "location": homes[travel.home[who]],
                "regular": int(instance.regular_hundredths[who]),
                "hourly": bool(instance.hourly[who]),
                "skills": [[s, level] for s, level in enumerate(levels) if level != NONE],
            }
            for who, (name, levels) in enumerate(
                zip(instance.employees, instance.levels.tolist(), strict=True)
            )
        ],
        "engagements": [
            {
                "name": name,
                "short": short[at],
                "location": sites[site],
                "priority": priority,
                "colour": colour(at),
            }
            for at, (name, site, priority) in enumerate(
                zip(instance.engagements, travel.site, instance.priority.tolist(), strict=True)
            )
        ],
        "skills": instance.skills,
        "level_names": instance.level_names,
        "absent": instance.absent.ravel().astype(np.int8).tolist(),
        "part_days": _part_days(instance),
        "cells": {
            "week": needs.cell_week.tolist(),
            "engagement": needs.cell_engagement.tolist(),
            "needed": needed_by_cell(instance).tolist(),
        },
        **_calendar(instance.calendar),
    }


def _part_days(instance: Instance) -> list[list[int]]:
    """Each place by employee and day whose regular hundredths are fewer, and those."""
    if not len(instance.part_days):
        return []
    regular = instance.daily_regular_hours()
    at = np.flatnonzero(regular < instance.regular_hours[:, None])
    return np.column_stack([at, hundredths(regular.take(at))]).tolist()


def by_the_hour(draft: Draft) -> list[list[int]]:
    """Each booking of someone booked by the hour: employee, day, engagement and hundredths."""
    *columns, hours = draft.plan.by_the_hour(draft.instance)
    return np.column_stack([*columns, hundredths(hours)]).tolist()


def _calendar(calendar: Calendar) -> Json:
    """A holiday has a column too, whose day is NONE."""
    dates = Calendar(calendar.start, calendar.end, calendar.workdays).dates
    columns = dates.astype(str), calendar.day_of(dates), calendar.week_of(dates)
    return {
        "columns": [
            {"date": date, "day": day, "week": week}
            for date, day, week in zip(*(column.tolist() for column in columns), strict=True)
        ],
        "weeks": [
            {"monday": str(monday), "number": monday.isocalendar().week, "months": months}
            for monday, months in zip(calendar.mondays.tolist(), week_months(calendar), strict=True)
        ],
    }


def totals(draft: Draft) -> Json:
    covered = covered_share(draft.instance, draft.plan)
    return {**_scored(draft.instance.weights, draft.objectives), "covered": covered}


def differences(original: Edited, state: Edited) -> Json:
    """For each layer, the places where it differs, and its values there."""
    places = {n: np.flatnonzero(layer != original.layers[n]) for n, layer in state.layers.items()}
    return {name: [at.tolist(), state.layers[name][at].tolist()] for name, at in places.items()}


def engagement_panel(draft: Draft, engagement: int, week: int) -> Json:
    instance, needs = draft.instance, draft.instance.all_needs
    rows = draft.plan.rows(draft.plan.engagement == engagement)
    served = served_hours(instance, rows)
    needed = instance.even_demand(100 * served) / 100
    return {
        **_scored(instance.weights, count_objectives(instance, rows)),
        "needs": [
            {
                "skill": int(needs.skill[need]),
                "level": int(needs.level[need]),
                "needed": round(float(needed[need]), 2),
                "served": round(float(served[need]), 2),
                "note": _note(instance, rows, int(need)),
            }
            for need in np.flatnonzero((needs.engagement == engagement) & (needs.week == week))
        ],
    }


def _note(instance: Instance, plan: Plan, need: int) -> str:
    """On the need's role and window."""
    parts = []
    if len(instance.primitives.roles) and instance.role_cover.is_covered[need]:
        holder = instance.role_cover.reserved(holders_in(instance, plan))[need]
        parts.append(f"role of {instance.employees[holder]}" if holder >= 0 else "vacant role")
    if (
        len(windows := instance.primitives.windows)
        and (row := instance.workload.window[need]) != NONE
    ):
        parts.append(f"{windows.hours[row]:g} h by {windows.end[row]}")
    return ", ".join(parts)


def person_panel(draft: Draft, employee: int, day: int) -> Json:
    instance, plan = draft.instance, draft.plan
    bans = instance.bans, instance.dated_bans
    banned = np.union1d(*(each.engagement[each.employee == employee] for each in bans)).tolist()
    that_day = plan.rows((plan.employee == employee) & (plan.date == instance.calendar.dates[day]))
    work = that_day.rows((that_day.hours > 0) & (day != NONE))
    return {
        "work": records(
            pd.DataFrame({n: getattr(work, n) for n in ("engagement", "skill", "level", "hours")})
        ),
        "bans": [
            {"engagement": each, "periods": _ban_periods(instance, employee, each)}
            for each in banned
        ],
    }


def _ban_periods(instance: Instance, employee: int, engagement: int) -> list[list[str | None]]:
    """Each with its first and last day. None is an open end."""
    if Pairs.key(employee, engagement) in instance.bans.keys:
        return [[None, None]]
    bans = instance.dated_bans
    own = (bans.employee == employee) & (bans.engagement == engagement)
    periods = sorted({*zip(bans.start[own], bans.end[own], strict=True)})
    return [[None if day in (NO_START, NO_END) else str(day) for day in each] for each in periods]


def records(frame: pd.DataFrame) -> list[Json]:
    return json.loads(frame.to_json(orient="records", date_format="iso"))


def _scored(weights: Weights, amounts: Objectives) -> Json:
    return {
        "score": weights.score(amounts),
        "objectives": amounts._asdict(),
        "points": {name: weights.signed(name) * getattr(amounts, name) for name in OBJECTIVES},
    }
