"""What a report says, whatever file it goes into."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.report.labels import short_names, week_months
from parallel_ea.analysis.report.timesheets import Timesheet, WeeklyLoad, daily_load
from parallel_ea.analysis.shortfall import shortfall
from parallel_ea.analysis.staffing_quality import mismatches, role_holders
from parallel_ea.analysis.text import named_frame, with_level_names
from parallel_ea.formats.decisions import decisions_of
from parallel_ea.formats.points import shown_gap
from parallel_ea.formats.results.result import Result
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.plan import Bookings
from parallel_ea.model.score import served_hours


class Headline(NamedTuple):
    label: str
    value: float | None
    form: str = ",.1f"


@dataclass(frozen=True, eq=False)
class Report:
    result: Result

    @cached_property
    def bookings(self) -> Bookings:
        return self.result.plan.main_bookings(self.result.instance)

    @cached_property
    def shared_days(self) -> dict[tuple[int, int], list[tuple[int, float]]]:
        """By employee and day, for those booked by the hour: each engagement and its hours."""
        days: dict[tuple[int, int], list[tuple[int, float]]] = {}
        columns = self.result.plan.by_the_hour(self.result.instance)
        for who, day, engagement, hours in zip(*(c.tolist() for c in columns), strict=True):
            days.setdefault((who, day), []).append((engagement, hours))
        return days

    @cached_property
    def period(self) -> str:
        calendar = self.result.instance.calendar
        return " to ".join(f"{day.day} {day:%B %Y}" for day in (calendar.start, calendar.end))

    @cached_property
    def week_labels(self) -> list[str]:
        calendar = self.result.instance.calendar
        weeks = zip(calendar.mondays.tolist(), week_months(calendar), strict=True)
        return [f"Week {monday.isocalendar().week}, {months}" for monday, months in weeks]

    @cached_property
    def short_names(self) -> list[str]:
        """Of the engagements."""
        return short_names(self.result.instance.engagements)

    @cached_property
    def headlines(self) -> list[Headline]:
        result, weeks = self.result, self.tables["weeks"].sum(numeric_only=True)
        utilisation = weeks["served"] / weeks["capacity"] if weeks["capacity"] else None
        idle = self.tables["utilisation"]["days_without_hours"].sum()
        figures = [
            Headline("Score", result.score),
            Headline("Proven gap to the best", result.gap and shown_gap(result.gap), ".2%"),
            Headline("Demand covered", result.summary["covered"], ".1%"),
            Headline("Utilisation", utilisation, ".1%"),
            Headline("Hours missing", weeks["missing"]),
            Headline("Hours of overtime", weeks["overtime"]),
            Headline("Booked days", int(np.count_nonzero(self.bookings != NONE)), ",.0f"),
            Headline("Booked days without hours", idle, ",.0f"),
        ]
        return [figure for figure in figures if figure.value is not None]

    @cached_property
    def objectives(self) -> pd.DataFrame:
        rows = []
        for name, objective in OBJECTIVES.items():
            amount, weight = self.result.objectives[name], self.result.instance.weights.signed(name)
            rows.append((name, amount, weight, amount * weight + 0.0, objective.weight_help))
        return pd.DataFrame(rows, columns=["objective", "amount", "weight", "points", "meaning"])

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        instance = self.result.instance
        tables = {
            "teams": self._teams(),
            "coverage": self._coverage(),
            "weeks": self._weeks(),
            "utilisation": self._utilisation(*daily_load(instance, self.result.plan)),
            "shortfall": shortfall(self.result),
            "mismatches": mismatches(self.result),
        }
        if len(instance.primitives.roles):
            tables["roles"] = role_holders(self.result)
        if instance.hourly.any():
            tables["by_the_hour"] = self._by_the_hour()
        tables["hours"] = self.timesheet.frame()
        if decisions := decisions_of(self.result):
            days = dict.fromkeys(["start", "end"], "datetime64[s]")
            tables["decisions"] = pd.DataFrame(decisions).astype(days)
        return {name: with_level_names(table, instance) for name, table in tables.items()}

    @cached_property
    def timesheet(self) -> Timesheet:
        return Timesheet(self.result.instance, self.result.plan)

    @cached_property
    def load(self) -> WeeklyLoad:
        return WeeklyLoad.of(self.result.instance, self.result.plan)

    @cached_property
    def mondays(self) -> list[str]:
        return [f"{day.day} {day:%b %Y}" for day in self.result.instance.calendar.mondays.tolist()]

    def skills_of(self, employee: int) -> str:
        instance = self.result.instance
        own = zip(instance.skills, instance.levels[employee].tolist(), strict=True)
        return ", ".join(
            f"{skill} {instance.level_name(level)}" for skill, level in own if level != NONE
        )

    @cached_property
    def needed_by_week(self) -> Floats:
        """Engagements by weeks."""
        instance = self.result.instance
        cells = np.zeros((len(instance.engagements), instance.calendar.weeks))
        np.add.at(cells, (instance.all_needs.engagement, instance.all_needs.week), self._needed)
        return cells.round(2)

    @cached_property
    def _needed(self) -> Floats:
        """By need. A window's hours count in the weeks in which they are served."""
        instance = self.result.instance
        served = (
            100 * served_hours(instance, self.result.plan)
            if len(instance.primitives.windows)
            else None
        )
        return instance.even_demand(served) / 100

    def _by_the_hour(self) -> pd.DataFrame:
        instance = self.result.instance
        who, day, where, hours = self.result.plan.by_the_hour(instance)
        dates = instance.calendar.dates[day]
        return named_frame(instance, employee=who, date=dates, engagement=where, hours=hours)

    def _teams(self) -> pd.DataFrame:
        instance, plan = self.result.instance, self.result.plan
        order = np.argsort(plan.engagement * len(instance.employees) + plan.employee, kind="stable")
        engagement, employee, date = plan.engagement[order], plan.employee[order], plan.date[order]
        opens = (np.diff(engagement, prepend=NONE) != 0) | (np.diff(employee, prepend=NONE) != 0)
        first, team = np.flatnonzero(opens), np.cumsum(opens) - 1
        skills: list[list[str]] = [[] for _ in first]
        for row, skill in zip(
            *(c.tolist() for c in _distinct(team, plan.skill[order])), strict=True
        ):
            skills[row].append(instance.skills[skill])
        days = _distinct(team, instance.calendar.day_of(date))[0]
        return named_frame(
            instance,
            engagement=engagement[first],
            employee=employee[first],
            first_day=np.minimum.reduceat(date, first),
            last_day=np.maximum.reduceat(date, first),
            days=np.bincount(days, minlength=len(first)),
            hours=np.add.reduceat(plan.hours[order], first).round(2),
            skills=pd.Series([*map(sorted, skills)], dtype=object),
        )

    def _coverage(self) -> pd.DataFrame:
        instance, plan = self.result.instance, self.result.plan
        count = len(instance.engagements)
        needed = np.bincount(instance.all_needs.engagement, self._needed, count)
        served = np.bincount(plan.engagement, plan.hours, count)
        teams = _distinct(plan.engagement, plan.employee)[0]
        people = np.bincount(teams, minlength=count)
        return pd.DataFrame(
            {"engagement": instance.engagements, **_demand(needed, served), "people": people}
        )

    def _weeks(self) -> pd.DataFrame:
        needs, calendar = self.result.instance.all_needs, self.result.instance.calendar
        hours, capacity, overtime = (each.sum(axis=0).round(2) for each in self.load)
        demand = _demand(np.bincount(needs.week, self._needed, calendar.weeks), hours)
        return pd.DataFrame(
            {"week": calendar.mondays, **demand, "capacity": capacity, "overtime": overtime}
        )

    def _utilisation(self, hours: Floats, capacity: Floats, overtime: Floats) -> pd.DataFrame:
        instance, booked = self.result.instance, self.bookings != NONE
        teams = _distinct(self.result.plan.employee, self.result.plan.engagement)[0]
        return pd.DataFrame(
            {
                "employee": instance.employees,
                "days_present": (~instance.absent).sum(axis=1),
                "days_booked": booked.sum(axis=1),
                "days_without_hours": (booked & (hours == 0)).sum(axis=1),
                "capacity": capacity.sum(axis=1).round(2),
                "hours": hours.sum(axis=1).round(2),
                "utilisation": _share(hours.sum(axis=1), capacity.sum(axis=1)),
                "overtime": overtime.sum(axis=1).round(2),
                "engagements": np.bincount(teams, minlength=len(booked)),
            }
        )


def _distinct(group: Ints, value: Ints) -> tuple[Ints, Ints]:
    """The distinct pairs in order, without those whose value is NONE."""
    keys = np.sort(((group.astype(np.int64) << 32) + value)[value != NONE])
    return np.divmod(keys[np.diff(keys, prepend=NONE) > 0], 1 << 32)


def _demand(needed: np.ndarray, served: np.ndarray) -> dict[str, Floats]:
    return {
        "needed": needed.round(2),
        "served": served.round(2),
        "missing": np.maximum(needed - served, 0).round(2),
        "covered": _share(served, needed),
    }


def _share(part: Floats, whole: Floats) -> Floats:
    return (part / np.where(whole > 0, whole, np.nan)).round(4)
