"""What the detail view shows of a plan, as plain data. People, days and the like are indices."""

import json
from typing import Any

import numpy as np
import pandas as pd

from parallel_ea.analysis.draft import Draft
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import OBJECTIVES, Objectives, Weights
from parallel_ea.model.score import count_objectives, served_hours
from parallel_ea.web.editing import Edited

Json = dict[str, Any]


def firm(instance: Instance) -> Json:
    """All that no edit changes."""
    needs, travel = instance.needs, instance.travel
    homes, sites = [*travel.homes, ""], [*travel.sites, ""]
    return {
        "employees": [
            {
                "name": name,
                "location": homes[travel.home[who]],
                "regular": int(instance.regular_hundredths[who]),
                "skills": [[s, level] for s, level in enumerate(levels) if level != NONE],
            }
            for who, (name, levels) in enumerate(
                zip(instance.employees, instance.levels.tolist(), strict=True)
            )
        ],
        "engagements": [
            {"name": name, "location": sites[site], "priority": priority}
            for name, site, priority in zip(
                instance.engagements, travel.site, instance.priority.tolist(), strict=True
            )
        ],
        "skills": instance.skills,
        "absent": instance.absent.ravel().astype(np.int8).tolist(),
        "cells": {
            "week": needs.cell_week.tolist(),
            "engagement": needs.cell_engagement.tolist(),
            "needed": np.diff(np.append(0, needs.hundredths.cumsum())[needs.first_need]).tolist(),
        },
        **_calendar(instance.calendar),
    }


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
            {"monday": str(monday), "number": monday.isocalendar().week}
            for monday in calendar.mondays.tolist()
        ],
    }


def totals(draft: Draft) -> Json:
    demand = draft.instance.needs.hundredths.sum() / 100
    covered = min(1.0, float(draft.plan.hours.sum() / demand)) if demand else None
    return {**_scored(draft.instance.weights, draft.objectives), "covered": covered}


def differences(original: Edited, state: Edited) -> Json:
    """For each layer, the places where it differs, and its values there."""
    places = {n: np.flatnonzero(layer != original.layers[n]) for n, layer in state.layers.items()}
    return {name: [at.tolist(), state.layers[name][at].tolist()] for name, at in places.items()}


def engagement_panel(draft: Draft, engagement: int, week: int) -> Json:
    instance, needs = draft.instance, draft.instance.needs
    rows = draft.plan.rows(draft.plan.engagement == engagement)
    served = served_hours(instance, rows)
    return {
        **_scored(instance.weights, count_objectives(instance, rows)),
        "needs": [
            {
                "skill": int(needs.skill[need]),
                "level": int(needs.level[need]),
                "needed": needs.hundredths[need] / 100,
                "served": round(float(served[need]), 2),
            }
            for need in np.flatnonzero((needs.engagement == engagement) & (needs.week == week))
        ],
    }


def person_panel(draft: Draft, employee: int, day: int) -> Json:
    instance, plan, bans = draft.instance, draft.plan, draft.instance.bans
    that_day = plan.rows((plan.employee == employee) & (plan.date == instance.calendar.dates[day]))
    work = that_day.rows((that_day.hours > 0) & (day != NONE))
    return {
        "work": records(
            pd.DataFrame({"skill": work.skill, "level": work.level, "hours": work.hours})
        ),
        "bans": bans.engagement[bans.employee == employee].tolist(),
    }


def records(frame: pd.DataFrame) -> list[Json]:
    return json.loads(frame.to_json(orient="records", date_format="iso"))


def _scored(weights: Weights, amounts: Objectives) -> Json:
    return {
        "score": weights.score(amounts),
        "objectives": amounts._asdict(),
        "points": {name: weights.signed(name) * getattr(amounts, name) for name in OBJECTIVES},
    }
