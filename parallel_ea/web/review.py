"""What a replan has changed and for whom, as plain data."""

import numpy as np
import pandas as pd

from parallel_ea.analysis.diff import diff
from parallel_ea.analysis.report.timesheets import daily_load
from parallel_ea.analysis.staffing_quality import is_mismatched
from parallel_ea.formats.results.result import Result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.score import daily_hours
from parallel_ea.web.views import Json

MOST_PEOPLE = 500
MEASURES = ["worked", "overtime", "other_level"]


def review(old: Result, new: Result) -> Json:
    found, facts = diff(old, new), new.summary.replan
    bookings = found.bookings.assign(date=found.bookings["date"].astype(str)).fillna("")
    by_person = dict(list(bookings.groupby("employee")))
    absent = {name: new.instance.absent[at] for at, name in enumerate(new.instance.employees)}

    was, now = _daily(old).align(_daily(new), fill_value=0)
    # Hours may also move between days or levels, and leave a person's total as it was.
    differs = was.index[(was != now).any(axis=1)].get_level_values("employee").unique()
    people = list(dict.fromkeys([*found.employees["employee"], *differs]))
    totals = [side.groupby("employee").sum().reindex(people, fill_value=0) for side in (was, now)]
    rebooked = was.index.isin([*zip(bookings["employee"], bookings["date"], strict=True)])
    days = pd.DataFrame(
        {
            "before": was["worked"],
            "after": now["worked"],
            "more_overtime": now["overtime"] > was["overtime"],
            "other_hours": (was["worked"] != now["worked"]) & ~rebooked,
        }
    ).reset_index()
    days = days[days["other_hours"] | days["more_overtime"]]

    def changes(name: str) -> list[Json]:
        rows = by_person.get(name, bookings[:0])
        days = new.instance.calendar.day_of(rows["date"].to_numpy("datetime64[D]"))
        rows = rows.assign(absent=absent[name][days] & (days != NONE) if name in absent else True)
        groups = rows.groupby(["before", "after", "absent"], sort=False)["date"]
        return [
            {"before": before, "after": after, "absent": bool(is_absent), "dates": dates.tolist()}
            for (before, after, is_absent), dates in groups
        ]

    def person(name: str) -> Json:
        figures = {key: [round(float(side[key][name]), 2) for side in totals] for key in MEASURES}
        return {
            "employee": name,
            **figures,
            "changes": changes(name),
            "day_lengths": _day_lengths(days[days["employee"] == name]),
        }

    return {
        "from": facts["from"] if facts else None,
        "changed_days": len(found.bookings),
        "people": {"count": len(people), "rows": [*map(person, people[:MOST_PEOPLE])]},
        **{key: [round(float(side[key].sum()), 2) for side in (was, now)] for key in MEASURES},
        "covered": [result.summary.covered for result in (old, new)],
        "missing": [_missing(result) for result in (old, new)],
        "lacking": facts.get("lacking", []) if facts else [],
    }


def _daily(result: Result) -> pd.DataFrame:
    """The MEASURES in hours, by employee and date, for the days with any."""
    instance, plan = result.instance, result.plan.rows(result.plan.hours > 0)
    worked, _, overtime = daily_load(instance, plan)
    other = plan.rows(is_mismatched(instance, plan))
    who, day = np.nonzero(worked)
    keys = [np.array(instance.employees, object)[who], instance.calendar.dates.astype(str)[day]]
    index = pd.MultiIndex.from_arrays(keys, names=["employee", "date"])
    hours = np.column_stack([g[who, day] for g in (worked, overtime, daily_hours(instance, other))])
    return pd.DataFrame(hours.astype(float).round(2), index, MEASURES)


def _day_lengths(days: pd.DataFrame) -> list[Json]:
    """Like days together, and those with more overtime first."""
    days = days.sort_values(["more_overtime", "date"], ascending=[False, True])
    groups = days.groupby(["before", "after", "more_overtime"], sort=False)["date"]
    return [
        {"hours": [before, after], "more_overtime": bool(is_more), "dates": dates.tolist()}
        for (before, after, is_more), dates in groups
    ]


def _missing(result: Result) -> float:
    return round(max(0, result.instance.hours_in_demand - float(result.plan.hours.sum())), 2)
