"""What a report says, whatever file it goes into."""

import colorsys
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.shortfall import shortfall
from parallel_ea.analysis.sources import names_of
from parallel_ea.formats.results.result import Result
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.plan import Bookings
from parallel_ea.model.score import daily_hours

GOLDEN_TURN = 0.381966


def colour(engagement: int) -> str:
    """Light enough for black text, and far from the colours of neighbouring numbers."""
    lightness = (0.84, 0.76, 0.9)[engagement % 7 % 3]
    channels = colorsys.hls_to_rgb(engagement * GOLDEN_TURN % 1, lightness, 0.7)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()


class Headline(NamedTuple):
    label: str
    value: float | None
    is_share: bool = False


@dataclass(frozen=True, eq=False)
class Report:
    result: Result

    @cached_property
    def bookings(self) -> Bookings:
        return self.result.plan.bookings(self.result.instance)

    @cached_property
    def period(self) -> str:
        calendar = self.result.instance.calendar
        return " to ".join(f"{day.day} {day:%B %Y}" for day in (calendar.start, calendar.end))

    @cached_property
    def week_labels(self) -> list[str]:
        """An ISO week belongs to the year of its Thursday."""
        thursdays = (self.result.instance.calendar.mondays + 3).tolist()
        return [f"Week {day.isocalendar().week}, {day:%b %Y}" for day in thursdays]

    @cached_property
    def headlines(self) -> list[Headline]:
        result, weeks = self.result, self.tables["weeks"].sum(numeric_only=True)
        utilisation = weeks["served"] / weeks["capacity"] if weeks["capacity"] else None
        idle = self.tables["utilisation"]["days_without_hours"].sum()
        gap = result.gap and math.ceil(round(1000 * result.gap, 6)) / 1000  # up, to stay true
        figures = [
            Headline("Score", result.score),
            Headline("Proven gap to the best", gap, is_share=True),
            Headline("Demand covered", result.summary["covered"], is_share=True),
            Headline("Utilisation", utilisation, is_share=True),
            Headline("Hours missing", weeks["missing"]),
            Headline("Hours of overtime", weeks["overtime"]),
            Headline("Booked days", int(np.count_nonzero(self.bookings != NONE))),
            Headline("Booked days without hours", idle),
        ]
        return [figure for figure in figures if figure.value is not None]

    @cached_property
    def objectives(self) -> pd.DataFrame:
        amounts, weights = self.result.objectives, self.result.instance.weights
        rows = [
            (
                name,
                amounts[name],
                weight,
                amounts[name] * weight + 0.0,
                OBJECTIVES[name].weight_help,
            )
            for name, weight in zip(OBJECTIVES, map(weights.signed, OBJECTIVES), strict=True)
        ]
        return pd.DataFrame(rows, columns=["objective", "amount", "weight", "points", "meaning"])

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        instance = self.result.instance
        hours = daily_hours(instance, self.result.plan)
        capacity = ~instance.absent * instance.regular_hours[:, None]
        overtime = np.maximum(hours - instance.regular_hours[:, None], 0)
        return {
            "teams": self._teams(),
            "coverage": self._coverage(),
            "weeks": self._weeks(hours, capacity, overtime),
            "utilisation": self._utilisation(hours, capacity, overtime),
            "shortfall": shortfall(self.result),
        }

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
        return pd.DataFrame(
            {
                "engagement": names_of(instance.engagements, engagement[first]),
                "employee": names_of(instance.employees, employee[first]),
                "first_day": np.minimum.reduceat(date, first),
                "last_day": np.maximum.reduceat(date, first),
                "days": np.bincount(days, minlength=len(first)),
                "hours": np.add.reduceat(plan.hours[order], first).round(2),
                "skills": pd.Series([*map(sorted, skills)], dtype=object),
            }
        )

    def _coverage(self) -> pd.DataFrame:
        instance, plan = self.result.instance, self.result.plan
        count = len(instance.engagements)
        needed = np.bincount(instance.needs.engagement, instance.needs.hundredths / 100, count)
        served = np.bincount(plan.engagement, plan.hours, count)
        teams = _distinct(plan.engagement, plan.employee)[0]
        people = np.bincount(teams, minlength=count)
        return pd.DataFrame(
            {"engagement": instance.engagements, **_demand(needed, served), "people": people}
        )

    def _weeks(self, hours: Floats, capacity: Floats, overtime: Floats) -> pd.DataFrame:
        needs, calendar = self.result.instance.needs, self.result.instance.calendar

        def by_week(grid: Floats) -> np.ndarray:
            return np.bincount(calendar.week_of_day, grid.sum(axis=0), calendar.weeks).round(2)

        needed = np.bincount(needs.week, needs.hundredths / 100, calendar.weeks)
        return pd.DataFrame(
            {
                "week": calendar.mondays,
                **_demand(needed, by_week(hours)),
                "capacity": by_week(capacity),
                "overtime": by_week(overtime),
            }
        )

    def _utilisation(self, hours: Floats, capacity: Floats, overtime: Floats) -> pd.DataFrame:
        instance, booked = self.result.instance, self.bookings != NONE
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
                "engagements": [len(np.unique(row[row != NONE])) for row in self.bookings],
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
