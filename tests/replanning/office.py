"""A firm of a few people, as tables that a test changes by name."""

from datetime import date, timedelta

import pandas as pd

from parallel_ea.runner.replan import replanner
from tests.scripted import scripted_solve

OF_A_REPLAN = "change_cost", "keep_decisions", "actuals", "catch_up", "only"
COLUMNS = "employee date engagement skill level hours"


def day(number):
    """0 is Monday, 4 January 2027."""
    return date(2027, 1, 4) + timedelta(number)


def table(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split())


def office(hours=(40, 40), people=("Ada", "Bob"), **changes):
    """Nord needs these hours of Audit at level 2, week after week."""
    needs = [("Nord", day(7 * week), "Audit", 2, each) for week, each in enumerate(hours)]
    return {
        "employees": table("employee", *zip(people)),
        "skills": table("employee skill level", *((name, "Audit", 2) for name in people)),
        "engagements": table("engagement", ["Nord"], ["Süd"]),
        "needs": table("engagement week skill level hours", *needs),
        "settings": {"calendar": {"start": day(0), "end": day(7 * len(hours) - 3)}},
    } | changes


def away(*rows):
    return table("employee start end", *((who, day(first), day(last)) for who, first, last in rows))


def booked(who, days, hours=8, where="Nord", level=2):
    """On the weekdays among these days."""
    rows = [(who, day(n), where, "Audit", level, hours) for n in days if n % 7 < 5]
    return table(COLUMNS, *rows)


def worked(*rows):
    """Timesheets: who, on which day, where and how long."""
    return table("employee date engagement hours", *((w, day(n), e, h) for w, n, e, h in rows))


def replanned(tables, old, since, **options):
    """`replan`, with its workers in this process."""
    own = [options.pop(name, None) for name in OF_A_REPLAN]
    return solved(replanner(tables, old, day(since), *own), **options)


def solved(tables, **options):
    return scripted_solve(tables, **{"runs": 1, "iterations": 10_000} | options)


def hours_of(plan, first=-99, end=999):
    """By employee, day and engagement."""
    rows = getattr(plan, "assignment", plan)
    rows = rows.assign(date=[(when - day(0)).days for when in rows["date"]])
    rows = rows[(rows["date"] >= first) & (rows["date"] < end)]
    return rows.groupby(["employee", "date", "engagement"])["hours"].sum().round(2).to_dict()


def totals(plan, first=-99, end=999):
    """By employee."""
    found = {}
    for (who, *_), hours in hours_of(plan, first, end).items():
        found[who] = round(found.get(who, 0) + hours, 2)
    return found
