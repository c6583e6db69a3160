"""What a replan has changed and for whom, as plain data."""

import pandas as pd

from parallel_ea.analysis.diff import diff
from parallel_ea.formats.results.result import Result
from parallel_ea.web.views import Json

MOST_PEOPLE = 500


def review(old: Result, new: Result) -> Json:
    found, facts = diff(old, new), new.summary.replan
    bookings = found.bookings.assign(date=found.bookings["date"].astype(str)).fillna("")
    by_person = dict(list(bookings.groupby("employee")))
    absent = {name: new.instance.absent[at] for at, name in enumerate(new.instance.employees)}

    people = found.employees.head(MOST_PEOPLE)
    daily = [_daily_hours(result, people["employee"]) for result in (old, new)]
    extra = daily[1].sub(daily[0], fill_value=0).round(2)
    same_booking = extra[extra != 0].drop(
        [*zip(bookings["employee"], bookings["date"], strict=True)], errors="ignore"
    )
    other_hours = same_booking.reset_index().groupby("employee")["date"].agg(list)

    def changes(name: str) -> list[Json]:
        rows = by_person.get(name, bookings[:0])
        days = new.instance.calendar.day_of(rows["date"].to_numpy("datetime64[D]"))
        rows = rows.assign(absent=absent[name][days] if name in absent else True)
        groups = rows.groupby(["before", "after", "absent"], sort=False)["date"]
        return [
            {"before": before, "after": after, "absent": bool(is_absent), "dates": dates.tolist()}
            for (before, after, is_absent), dates in groups
        ]

    hours = zip(people["employee"], people["hours_before"], people["hours_after"], strict=True)
    return {
        "from": facts["from"] if facts else None,
        "changed_days": len(found.bookings),
        "people": {
            "count": len(found.employees),
            "rows": [
                {
                    "employee": name,
                    "hours": round(now - was, 2),
                    "changes": changes(name),
                    "other_hours": other_hours.get(name, []),
                }
                for name, was, now in hours
            ],
        },
        "covered": [result.summary.covered for result in (old, new)],
        "missing": [_missing(result) for result in (old, new)],
        "lacking": facts.get("lacking", []) if facts else [],
    }


def _daily_hours(result: Result, people: pd.Series) -> pd.Series:
    rows = result.assignment[result.assignment["employee"].isin(people)]
    return rows.assign(date=rows["date"].astype(str)).groupby(["employee", "date"])["hours"].sum()


def _missing(result: Result) -> float:
    return round(max(0, result.instance.hours_in_demand - float(result.plan.hours.sum())), 2)
