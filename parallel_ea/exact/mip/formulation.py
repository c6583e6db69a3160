"""An instance as a program whose optimum is the best score. docs/mip.md lists its parts."""

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.exact.mip.joined import JoinedParts
from parallel_ea.exact.mip.program import Program
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Bookings, pinned_bookings
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.rates import hourly_rates

BYTES_PER_TERM = 600
"""What a solver takes for each coefficient, before its search tree grows."""


class Formulation:
    """Hours are counted by the week, and in hundredths: CP-SAT knows whole numbers only."""

    def __init__(self, instance: Instance, memory: float = np.inf) -> None:
        self.instance, self.program = instance, Program()
        self.joins = JoinedParts(Practice(instance), self.program)
        self._by_day = ~instance.primitives.closed & ~instance.hourly[:, None]
        self._one_a_day = self.program.add_rows(self._by_day, at_most=1)
        self._booked = [np.zeros((4, 0), np.int64)]
        for engagement in range(len(instance.engagements)):
            self._add_engagement(engagement)
            self._check_size(engagement, memory)

    def bookings(self, ids: Ints, values: Floats) -> Bookings:
        """The bookings of a solution, in which variables that are left out are 0."""
        variable, employee, day, engagement = np.concatenate(self._booked, axis=1)
        chosen = np.isin(variable, ids[values > 0.5])
        bookings = pinned_bookings(self.instance)
        bookings[employee[chosen], day[chosen]] = engagement[chosen]
        return bookings

    def _add_engagement(self, engagement: int) -> None:
        instance = self.instance
        needs = np.flatnonzero(instance.all_needs.engagement == engagement)
        rates = hourly_rates(instance, np.c_[: len(instance.employees)], needs)
        asked = instance.all_needs.hundredths[needs]
        served = self.program.add_rows(np.asarray(rates.any(axis=0)), at_most=asked)
        rates = self.joins.begin_engagement(engagement, needs, rates)
        self.joins.add_visits(served)
        bookable = _bookable(instance, engagement, needs, rates, self._by_day)
        team, open_days = np.flatnonzero(bookable.any(1)), np.flatnonzero(bookable.any(0))
        if not len(team):
            return
        days = np.arange(open_days[0], open_days[-1] + 1)
        book = self._add_bookings(engagement, team, days, bookable[np.ix_(team, days)])
        self._add_team_size(engagement, team, book)
        self._add_continuity(engagement, team, days, book)
        self._add_hours(engagement, team, days, book, needs, rates[team], served)

    def _add_bookings(self, engagement: int, team: Ints, days: Ints, bookable: Bools) -> Ints:
        instance, weights, grid = self.instance, self.instance.weights, np.ix_(team, days)
        distance = instance.travel.distance(team, np.array(engagement))
        book = self.program.add_variables(
            f"book_{engagement}",
            (team, days),
            bookable,
            gain=weights.continuity - weights.travel * distance[:, None],  # see _add_continuity
            lower=instance.primitives.fixed[grid] == engagement,
            integer=True,
        )
        self.program.add_terms(self._one_a_day[grid], book)
        who, when = np.nonzero(bookable)
        where = np.full(len(who), engagement)
        self._booked.append(np.array([book[bookable], team[who], days[when], where]))
        return book

    def _add_team_size(self, engagement: int, team: Ints, book: Ints) -> None:
        program, weight = self.program, self.instance.weights.team_size
        if weight:
            axes, everyone = (np.array([engagement]), team), np.ones((1, len(team)), bool)
            member = program.add_variables("member", axes, everyone, gain=-weight)
            rows = program.add_rows(book != NONE)
            program.add_terms(rows, book)
            program.add_terms(rows, member.T, -1)

    def _add_continuity(self, engagement: int, team: Ints, days: Ints, book: Ints) -> None:
        """A pair is *near* on its booked days and the five before; those not booked cost.

        Whoever is booked did not become near in the last five days. That takes fewer rows than
        one for each day looked ahead, and relaxes less.
        """
        program, weight = self.program, self.instance.weights.continuity
        if not weight:
            return
        book = np.pad(book, ((0, 0), (LOOKAHEAD, 0)), constant_values=NONE)
        axes = team, days[0] + np.arange(book.shape[1])  # counted from the first imagined day
        ahead = np.any([_shifted(book, -k) != NONE for k in range(LOOKAHEAD + 1)], axis=0)
        near = program.add_variables(f"near_{engagement}", axes, ahead, gain=-weight)
        onset = program.add_variables(f"onset_{engagement}", axes, ahead, gain=0)
        rises = program.add_rows(ahead)
        program.add_terms(rises, near)
        program.add_terms(rises, _shifted(near, 1), -1)
        program.add_terms(rises, onset, -1)
        settled = program.add_rows(book != NONE)
        program.add_terms(settled, book)
        program.add_terms(settled, near, -1)
        for back in range(LOOKAHEAD):
            program.add_terms(settled, _shifted(onset, back))

    def _add_hours(
        self,
        engagement: int,
        team: Ints,
        days: Ints,
        book: Ints,
        needs: Ints,
        rates: Floats,
        served: Ints,
    ) -> None:
        instance, program = self.instance, self.program
        weeks = np.arange(instance.calendar.weeks)
        need_week, day_week = instance.all_needs.week[needs], instance.calendar.week_of_day[days]
        asked = instance.all_needs.hundredths[needs]
        useful = (rates > 0) & _any_by_week(instance, book != NONE, day_week)[:, need_week]
        work = program.add_variables("work", (team, needs), useful, gain=rates / 100, upper=asked)
        program.add_terms(served, work)
        self.joins.add_work(team, work)

        working = _any_by_week(instance, useful, need_week)
        regular = instance.regular_hundredths[team, None]
        longest = instance.max_hundredths[team, None]
        overtime = program.add_variables(
            f"overtime_{engagement}",
            (team, weeks),
            working & (longest > regular),
            gain=-instance.weights.overtime / 100,
            upper=(longest - regular) * np.diff(instance.calendar.first_day),
        )
        capacity = program.add_rows(working)
        program.add_terms(capacity[:, need_week], work)
        program.add_terms(capacity[:, day_week], book, -regular)
        program.add_terms(capacity, overtime, -1)
        limit = program.add_rows(overtime != NONE)
        program.add_terms(limit, overtime)
        program.add_terms(limit[:, day_week], book, regular - longest)
        # Few hours need a whole day. That is far tighter for small needs, but not the paper's.
        is_shared = instance.primitives.is_joined[needs] | instance.hourly.any()
        small = program.add_rows(useful & (asked < longest) & is_shared)
        program.add_terms(small, work)
        for nth in np.flatnonzero(is_shared):
            program.add_terms(small[:, nth, None], book[:, day_week == need_week[nth]], -asked[nth])

    def _check_size(self, built: int, memory: float) -> None:
        """The whole is estimated from the share of needs built, and a small share trusted less."""
        engagements, program = self.instance.all_needs.engagement, self.program
        growth = max(1, len(engagements)) / max(1, int((engagements <= built).sum()))
        if program.terms * BYTES_PER_TERM * growth**0.5 > memory:
            raise InputError(
                f"the MIP would have about {_roughly(program.variables * growth)} variables and "
                f"{_roughly(program.rows * growth)} constraints, and need some "
                f"{program.terms * growth * BYTES_PER_TERM / 1e9:,.0f} GB where this machine has "
                f"{memory / 1e9:,.0f} GB: use solve, which needs a small part of that"
            )


def _roughly(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def _shifted(grid: Ints, days: int) -> Ints:
    """In each column, what was that many days before."""
    padded = np.pad(grid, ((0, 0), (LOOKAHEAD, LOOKAHEAD)), constant_values=NONE)
    return padded[:, LOOKAHEAD - days :][:, : grid.shape[1]]


def _bookable(instance: Instance, where: int, needs: Ints, rates: Floats, days: Bools) -> Bools:
    """Employees by days: from the first day that is pinned or can pay its travel, to the last.

    A day in between may be worth booking without hours, because it closes a gap.
    """
    everyone, pinned = np.c_[: len(days)], instance.primitives.fixed == where
    banned = instance.is_banned(everyone, where, instance.calendar.dates)
    free = (instance.primitives.fixed == NONE) & days & ~banned
    travel_cost = instance.weights.travel * instance.travel.distance(everyone, np.array(where))
    earns = rates * instance.primitives.max_hours[:, None] > travel_cost
    earning_weeks = _any_by_week(instance, earns, instance.all_needs.week[needs])
    useful = pinned | (free & earning_weeks[:, instance.calendar.week_of_day])
    if not instance.weights.continuity:
        return useful
    begun = np.logical_or.accumulate(useful, axis=1)
    unfinished = np.logical_or.accumulate(useful[:, ::-1], axis=1)[:, ::-1]
    return pinned | (free & begun & unfinished)


def _any_by_week(instance: Instance, grid: Bools, week_of_column: Ints) -> Bools:
    found = np.zeros((len(grid), instance.calendar.weeks), bool)
    row, column = np.nonzero(grid)
    found[row, week_of_column[column]] = True
    return found
