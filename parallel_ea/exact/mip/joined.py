"""The parts of the program that join cells: visits, choices of a holder, and shared limits."""

import numpy as np

from parallel_ea.exact.mip.program import Program
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.practice.hours import plan_with_visits
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.roles import is_left_to


class JoinedParts:
    """Engagements are added one after another."""

    def __init__(self, practice: Practice, program: Program) -> None:
        self._practice, self._program, self._instance = practice, program, practice.instance
        self._named = self._instance.role_cover.reserved(self._instance.role_cover.named)
        regular, most = practice.weekly_limits
        self._weekly = program.add_rows(most > 0, at_most=regular)
        axes, gain = (
            (np.arange(len(most)), np.arange(most.shape[1])),
            -self._instance.weights.overtime / 100,
        )
        overtime = program.add_variables(
            "hourly_overtime", axes, most > regular, gain=gain, upper=most - regular
        )
        program.add_terms(self._weekly, overtime, -1)
        self._visits = [np.zeros((4, 0), np.int64)]  # variable, employee, week, engagement
        self._holders = [np.zeros((3, 0), np.int64)]  # variable, employee, role

    def begin_engagement(self, engagement: int, needs: Ints, rates: Floats) -> Floats:
        """`rates` are employees by `needs`. Returns them without the roles that name another."""
        self._engagement, self._needs = engagement, needs
        self._rates = rates * is_left_to(np.c_[: len(rates)], self._named[needs])
        self._add_roles()
        self._add_windows()
        return self._rates

    def add_visits(self, served: Ints) -> None:
        """`served` has a row for each need."""
        instance, program, engagement = self._instance, self._program, self._engagement
        team, needs, calendar = np.flatnonzero(instance.hourly), self._needs, instance.calendar
        weeks, nth = np.unique(instance.all_needs.week[needs], return_inverse=True)
        most = self._practice.weekly_limits[1][np.ix_(team, weeks)]
        most = most * ~instance.is_banned(team[:, None], engagement, calendar.mondays[weeks])
        upper = np.minimum(instance.all_needs.hundredths[needs], most[:, nth]) * (
            self._rates[team] > 0
        )
        work = program.add_variables(
            "hourly_work", (team, needs), upper > 0, gain=self._rates[team] / 100, upper=upper
        )
        program.add_terms(served, work)
        program.add_terms(self._weekly[np.ix_(team, weeks[nth])], work)
        self.add_work(team, work)

        is_useful = (upper > 0) @ (nth[:, None] == np.arange(len(weeks)))
        travel = instance.weights.travel * instance.travel.distance(
            team[:, None], np.array(engagement)
        )
        visit = program.add_variables(
            f"visit_{engagement}", (team, weeks), is_useful, gain=-travel, integer=True
        )
        self._limit(work, visit[:, nth], upper)
        axes, gain = (team, np.array([engagement])), -instance.weights.team_size
        member = program.add_variables(
            "hourly_member", axes, is_useful.any(axis=1, keepdims=True), gain=gain
        )
        self._limit(visit, member, 1)
        who, when = np.nonzero(is_useful)
        self._visits.append(
            np.array([visit[is_useful], team[who], weeks[when], 0 * who + engagement])
        )

    def add_work(self, team: Ints, work: Ints) -> None:
        """Keep the hours of some people, by need, within the roles and the windows."""
        asked = self._instance.all_needs.hundredths[self._needs]
        self._program.add_terms(self._own_week, work)
        nth, holds = self._covered, self._holds[team]
        self._limit(np.where(holds == NONE, NONE, work[:, nth]), holds, asked[nth])

    def plan(self, bookings: Bookings, chosen: Ints) -> Plan:
        """`chosen` are the variables that are 1."""
        visits, holds = (np.concatenate(each, axis=1) for each in (self._visits, self._holders))
        _, employee, week, engagement = visits[:, np.isin(visits[0], chosen)]
        rows = Plan.bare(employee, self._instance.calendar.mondays[week], engagement)
        _, employee, role = holds[:, np.isin(holds[0], chosen)]
        holder = np.full(len(self._instance.role_cover), NONE)
        holder[role] = employee
        return plan_with_visits(self._practice, bookings, rows, holder)

    def _add_roles(self) -> None:
        cover, program = self._instance.role_cover, self._program
        nth, role = cover.over(self._needs)
        nth, role = nth[cover.named[role] == NONE], role[cover.named[role] == NONE]
        roles, place = np.unique(role, return_inverse=True)
        may_hold = (self._rates[:, nth] > 0) @ (place[:, None] == np.arange(len(roles)))
        holds = program.add_variables(
            "holds", (np.arange(len(may_hold)), roles), may_hold, gain=0, integer=True
        )
        program.add_terms(program.add_rows(may_hold.any(axis=0), at_most=1), holds)
        self._covered, self._holds = nth, holds[:, place]
        who, which = np.nonzero(may_hold)
        self._holders.append(np.array([holds[may_hold], who, roles[which]]))

    def _add_windows(self) -> None:
        workload, program, needs = self._instance.workload, self._program, self._needs
        window = workload.window[needs]
        draws = (window != NONE) & self._rates.any(axis=0)
        axes, most = (np.array([self._engagement]), needs), workload.flexible[needs]
        drawn = program.add_variables("drawn", axes, draws[None], gain=0, upper=most)[0]
        self._own_week = program.add_rows(draws, at_most=workload.weekly[needs])
        program.add_terms(self._own_week, drawn, -1)
        windows, place = np.unique(window[draws], return_inverse=True)
        whole = program.add_rows(windows != NONE, at_most=workload.totals[windows])
        program.add_terms(whole[place], drawn[draws])

    def _limit(self, variables: Ints, switches: Ints, most: Ints | int) -> None:
        """Each variable is 0 unless its switch is 1."""
        rows = self._program.add_rows(variables != NONE)
        self._program.add_terms(rows, variables)
        self._program.add_terms(rows, switches, -np.asarray(most))
