"""Roles, and the rows of other tables that contradict them."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from parallel_ea.formats.contents.rules import BanRows
from parallel_ea.formats.contents.skills import Kinds
from parallel_ea.formats.contents.spans import read_spans
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.calendar import DAY, Calendar, monday_of
from parallel_ea.model.columns import rows_of
from parallel_ea.model.instance import Instance
from parallel_ea.model.roles import RoleCover, Roles
from parallel_ea.model.rules.holders import banned_names, rival_names, shown_level, unfit_names


class RoleRows:
    def __init__(self, table: Table, employees: Names, engagements: Names, kinds: Kinds) -> None:
        table.require(*kinds.columns)
        where = table.names("engagement", engagements, empty=NONE)
        (skill, level), who = kinds.read(table), table.names("employee", employees, empty=NONE)
        (start, end), rows = read_spans(table, open_ended=True), np.flatnonzero(table.good)
        self._table, self._rows, self._words = table, rows, table.context.spelling.level_names
        self.roles = Roles(where[rows], skill[rows], level[rows], who[rows], start[rows], end[rows])

    def hand_over_until(self, since: date) -> None:
        """Up to the week of `since`, a week that two rows share goes to the later one."""
        roles, end = self.roles, self.roles.end.copy()
        first, last = monday_of(roles.start), monday_of(roles.end)
        for row in np.flatnonzero((last <= monday_of(since)) & np.isin(last, first)).tolist():
            follows = (first == last[row]) & (roles.start > roles.end[row])
            follows &= (roles.skill == roles.skill[row]) & (roles.level == roles.level[row])
            own, theirs = roles.engagement[row], roles.engagement[follows]
            if ((theirs == own) | (theirs == NONE) | (own == NONE)).any():
                end[row] = last[row] - DAY
        is_left = roles.start <= end
        self.roles, self._rows = rows_of(replace(roles, end=end), is_left), self._rows[is_left]

    def excuse_before(
        self, since: date, levels: Ints, max_over: int | None, bans: DatedBans, calendar: Calendar
    ) -> None:
        """A row that was over before that week loses a name that today's tables would refuse."""
        roles = self.roles
        banned = (role for role, _, _ in banned_names(roles, bans, calendar))
        is_refused = np.isin(
            np.arange(len(roles)), [*unfit_names(roles, levels, max_over), *banned]
        )
        is_excused = is_refused & (roles.end < monday_of(since))
        self.roles = replace(roles, employee=np.where(is_excused, NONE, roles.employee))

    def refuse_unfit(
        self, levels: Ints, given_in: Table, whose: Ints, max_over: int | None
    ) -> None:
        """`given_in` has the levels, and `whose` its row for each employee and skill."""
        roles, causes = self.roles, unfit_names(self.roles, levels, max_over, self._words)
        for role in causes:
            row = whose[roles.employee[role], roles.skill[role]]
            place = given_in.sheet.label if row == NONE else given_in.place(row)
            causes[role] = f"{self._named(role)}, but {causes[role]} ({place})"
        self._refuse(causes)

    def refuse_rivals(self) -> None:
        self._refuse(
            {
                role: f"{self._named(role)}, but {self._table.place(self._rows[other])} names "
                f"{self._table.show('employee', self._rows[other])} for some of the same weeks"
                "; a hand-over begins on a Monday, or in the week of a replan's --from"
                for role, other in rival_names(self.roles).items()
            }
        )

    def refuse_banned(self, bans: BanRows, hourly: Bools, calendar: Calendar) -> None:
        """A ban for only a part of the role's time is a warning."""
        rows, whole, partly = np.flatnonzero(bans.table.good), dict[int, str](), dict[int, str]()
        for role, ban, is_whole in banned_names(
            self.roles, bans.every().in_effect(hourly), calendar
        ):
            where = bans.table.show("engagement", rows[ban])
            cause = f"{self._named(role)}, but banned from {where} in {bans.table.place(rows[ban])}"
            (whole if is_whole else partly)[role] = cause
        self._refuse(whole)
        advice = ", so the role's hours in that time stay unserved; dates allow a hand-over"
        self._table.warn(*self._by_row({role: cause + advice for role, cause in partly.items()}))

    def warn_of_unused(self, instance: Instance) -> None:
        """Likely a wrong level, which would leave the real role to anyone."""
        if not len(self.roles):
            return
        used = RoleCover.of(self.roles, instance.all_needs, instance.calendar).rows
        self._table.warn(
            self._table.marked(np.delete(self._rows, used)),
            lambda _: (
                "no need or window has this engagement, skill and level in the role's time, "
                "so the role has no effect"
            ),
        )

    def _named(self, role: int) -> str:
        who = self._table.show("employee", self._rows[role])
        return f"{who} is named for level {shown_level(self.roles.level[role], self._words)}"

    def _refuse(self, causes: dict[int, str]) -> None:
        self._table.refuse(*self._by_row(causes))

    def _by_row(self, causes: dict[int, str]) -> tuple[Bools, Callable[[int], str]]:
        of_rows = {self._rows[role]: cause for role, cause in causes.items()}
        return self._table.marked(of_rows), of_rows.__getitem__
