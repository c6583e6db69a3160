"""What a report says, whatever file it goes into."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.budget import budget
from parallel_ea.analysis.report.demand import Demand, share
from parallel_ea.analysis.report.handout import Handout
from parallel_ea.analysis.report.labels import short_names, week_months
from parallel_ea.analysis.report.timeline import Timeline
from parallel_ea.analysis.report.timesheets import Timesheet, WeeklyLoad, daily_load
from parallel_ea.analysis.shortfall import shortfall
from parallel_ea.analysis.staffing_quality import mismatches, role_holders
from parallel_ea.analysis.text import named_frame, shown, with_level_names
from parallel_ea.formats.decisions import decisions_of
from parallel_ea.formats.named_bookings import NamedBookings
from parallel_ea.formats.points import shown_gap
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.store import Store
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.objectives import OBJECTIVES


class Headline(NamedTuple):
    label: str
    value: float | None
    form: str = ",.1f"


class Grid(NamedTuple):
    """Employees by the days of the timeline."""

    engagement: Ints  # of a day with several, the one with the most hours
    absent: Bools  # and not booked all the same
    pinned: Bools


@dataclass(frozen=True, eq=False)
class Report:
    result: Result
    # Where it goes, if an earlier report may be there: the whole of it, and its calendars.
    folder: Store | None = None
    calendars: Store | None = None

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.result.instance, self.result.plan.date)

    @cached_property
    def bookings(self) -> NamedBookings:
        return NamedBookings.of(self.result.instance, self.result.plan)

    @cached_property
    def handout(self) -> Handout:
        return Handout(self.result, self.bookings, self.folder, self.calendars)

    @cached_property
    def grid(self) -> Grid:
        instance, timeline = self.result.instance, self.timeline
        rows = self.bookings.rows(np.argsort(self.bookings.hours, kind="stable"))
        booked = np.full((len(instance.employees), timeline.days), NONE, np.int16)
        booked[rows.employee, timeline.day_of(rows.date)] = rows.engagement
        absent, pins = (
            timeline.widened(instance.absent, False),
            timeline.widened(instance.pinned, NONE),
        )
        return Grid(booked, absent & (booked == NONE), (pins == booked) & (pins != NONE))

    @cached_property
    def shared_days(self) -> dict[tuple[int, int], list[tuple[int, float]]]:
        """For each day that is by the hour or has several engagements: those, with their hours."""
        days: dict[tuple[int, int], list[tuple[int, float]]] = {}
        rows = self.bookings.rows(self.bookings.is_share)
        columns = rows.employee, self.timeline.day_of(rows.date), rows.engagement, rows.hours
        for who, day, engagement, hours in zip(*(c.tolist() for c in columns), strict=True):
            days.setdefault((who, day), []).append((engagement, hours))
        return days

    @cached_property
    def past_note(self) -> str:
        """Empty for a plan without a past."""
        if not (past := self.result.instance.past):
            return ""
        return f"The days before {past.since:%A} {past.since.day} {past.since:%B %Y} are over."

    @cached_property
    def period(self) -> str:
        calendar = self.result.instance.calendar
        return " to ".join(f"{day.day} {day:%B %Y}" for day in (calendar.start, calendar.end))

    @cached_property
    def week_labels(self) -> list[str]:
        calendar = self.result.instance.calendar
        months = dict(zip(calendar.mondays.tolist(), week_months(calendar), strict=True))
        return [
            f"Week {monday.isocalendar().week}, {months.get(monday) or f'{monday:%b %Y}'}"
            for monday in self.timeline.mondays.tolist()
        ]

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
            Headline("Hours beyond needs", weeks.get("beyond_needs")),
            Headline("Hours of overtime", weeks["overtime"]),
            Headline("Booked days", int(np.count_nonzero(self.grid.engagement != NONE)), ",.0f"),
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
            "budget": budget(self.result),
            "weeks": self._weeks(),
            "utilisation": self._utilisation(),
            "shortfall": shortfall(self.result),
            "mismatches": mismatches(self.result),
        }
        if len(instance.primitives.roles):
            tables["roles"] = role_holders(self.result)
        if instance.hourly.any():
            tables["by_the_hour"] = self._by_the_hour()
        tables = {name: with_level_names(table, instance) for name, table in tables.items()}
        tables["hours"] = self.timesheet.frame()
        if decisions := decisions_of(self.result):
            days = dict.fromkeys(["start", "end"], "datetime64[s]")
            tables["decisions"] = pd.DataFrame(decisions).astype(days)
        return tables

    @cached_property
    def timesheet(self) -> Timesheet:
        return Timesheet(self.result.instance, self.result.plan, self.timeline)

    @cached_property
    def load(self) -> WeeklyLoad:
        return WeeklyLoad.of(self.result.instance, self.result.plan, self.timeline)

    @cached_property
    def mondays(self) -> list[str]:
        return [f"{day.day} {day:%b %Y}" for day in self.timeline.mondays.tolist()]

    def skills_of(self, employee: int) -> str:
        instance = self.result.instance
        own = zip(instance.skills, instance.levels[employee].tolist(), strict=True)
        return ", ".join(
            f"{skill} {instance.level_name(level)}" for skill, level in own if level != NONE
        )

    @cached_property
    def demand(self) -> Demand:
        return Demand.of(self.result.instance, self.result.plan, self.timeline)

    @cached_property
    def budgets(self) -> dict[str, list[Any]]:
        """By engagement, its rows of the budget. Their level is text."""
        table, rows = self.tables["budget"], defaultdict(list)
        own = table.iloc[:, 1:].assign(level=shown(table["level"]))
        for engagement, row in zip(table["engagement"], own.itertuples(index=False), strict=True):
            rows[engagement].append(row)
        return rows

    def _by_the_hour(self) -> pd.DataFrame:
        instance = self.result.instance
        rows = self.bookings.rows(instance.hourly[self.bookings.employee])
        columns = "employee", "date", "engagement", "hours"
        return named_frame(instance, **{name: getattr(rows, name) for name in columns})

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
        days = _distinct(team, self.timeline.day_of(date))[0]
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
        served = np.bincount(plan.engagement, plan.hours, count)
        teams = _distinct(plan.engagement, plan.employee)[0]
        figures = self.demand.columns(served, axis=1)
        people = np.bincount(teams, minlength=count)
        frame = pd.DataFrame({"engagement": instance.engagements, **figures, "people": people})
        return _with_beyond(frame) if instance.past else frame

    def _weeks(self) -> pd.DataFrame:
        hours, capacity, overtime = (each.sum(axis=0).round(2) for each in self.load)
        figures = self.demand.columns(hours, axis=0)
        frame = pd.DataFrame(
            {"week": self.timeline.mondays, **figures, "capacity": capacity, "overtime": overtime}
        )
        if past := self.result.instance.past:
            rows = self.bookings.rows(past.has(self.bookings.date))
            worked = np.bincount(self.timeline.week_of(rows.date), rows.hours, len(frame))
            return _with_beyond(frame).assign(worked=worked.astype(float).round(2))
        return frame

    def _utilisation(self) -> pd.DataFrame:
        instance, booked = self.result.instance, self.grid.engagement != NONE
        hours, capacity, overtime = daily_load(instance, self.result.plan, self.timeline)
        teams = _distinct(self.result.plan.employee, self.result.plan.engagement)[0]
        return pd.DataFrame(
            {
                "employee": instance.employees,
                "days_present": (~instance.absent).sum(axis=1),
                "days_booked": booked.sum(axis=1),
                "days_without_hours": (booked & (hours == 0)).sum(axis=1),
                "capacity": capacity.sum(axis=1).round(2),
                "hours": hours.sum(axis=1).round(2),
                "utilisation": share(hours.sum(axis=1), capacity.sum(axis=1)),
                "overtime": overtime.sum(axis=1).round(2),
                "engagements": np.bincount(teams, minlength=len(booked)),
            }
        )


def _with_beyond(frame: pd.DataFrame) -> pd.DataFrame:
    """Only a past can have hours that no need asks for."""
    beyond = frame["served"] - frame["needed"] + frame["missing"]
    return frame.assign(beyond_needs=beyond.round(2).clip(0) + 0.0)


def _distinct(group: Ints, value: Ints) -> tuple[Ints, Ints]:
    """The distinct pairs in order, without those whose value is NONE."""
    keys = np.sort(((group.astype(np.int64) << 32) + value)[value != NONE])
    return np.divmod(keys[np.diff(keys, prepend=NONE) > 0], 1 << 32)
