"""The decisions that an old plan had and the new tables lack: each is kept or not, and named."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.decisions import Decision
from parallel_ea.formats.names import Names
from parallel_ea.formats.results.summary import LackingDecision
from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.columns import joined
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.plan import Plan

NOT_ON_PAGE, BY_CHOICE = "it came from earlier tables", "as you chose"


class Kept(NamedTuple):
    instance: Instance  # with the decisions that were kept
    free: Bools  # employees by days
    on_page: list[Decision]  # that still hold
    lacking: list[LackingDecision]


def kept_decisions(
    instance: Instance, decisions: list[Decision], old: Plan, since: date, keep: bool | None
) -> Kept:
    """Unless `keep` says otherwise, those made on the page are kept. The tables' own rules win."""
    keeper, held, lacking = _Keeper(instance, old, since), [], list[LackingDecision]()
    for decision in decisions:
        if not keeper.lacks(decision):
            held += [decision] * decision.on_page
            continue
        is_wanted = decision.on_page if keep is None else keep
        cause = keeper.add(decision) if is_wanted else NOT_ON_PAGE if keep is None else BY_CHOICE
        held += [decision._replace(on_page=True)] * (cause is None)
        lacking.append({"decision": str(decision), "kept": cause is None, "cause": cause})
    return Kept(keeper.instance, keeper.free, held, lacking)


def warnings_about(lacking: list[LackingDecision]) -> Iterator[str]:
    for each in lacking:
        outcome = "kept" if each["kept"] else f"not kept ({each['cause']})"
        yield f"Warning: the old plan had {each['decision']}, which the tables lack: {outcome}."
    if any(each["kept"] for each in lacking):
        yield "To go by the tables alone, give --no-keep-decisions."
    if any(each["cause"] in (NOT_ON_PAGE, BY_CHOICE) for each in lacking):
        yield "To keep them all, give --keep-decisions, or add them to the tables."


class _Keeper:
    def __init__(self, instance: Instance, old: Plan, since: date) -> None:
        self.instance, self.free = instance, np.zeros(instance.absent.shape, bool)
        self._is_ahead = instance.calendar.dates >= np.datetime64(since)
        self._booked = old.bookings(instance) != NONE
        self._people, self._work = Names(instance.employees, ""), Names(instance.engagements, "")

    def lacks(self, decision: Decision) -> bool:
        """On a day that can still change. A past absence counts too, for the person's capacity."""
        instance, days = self.instance, decision.days(self.instance) & self._is_ahead
        if (found := self._indices(decision)) is None:
            return bool(days.any())
        who, where = found
        if decision.kind == "absence":
            days = self._may_be_absent(who, decision.days(instance))
        holds = {
            "pin": lambda: instance.pinned[who] == where,
            "ban": lambda: instance.is_banned(who, where, instance.calendar.dates),
            "kept free": lambda: instance.absent[who],
            "absence": lambda: instance.absent[who],
        }
        return bool((days & ~holds[decision.kind]()).any())

    def add(self, decision: Decision) -> str | None:
        """Why not, if it cannot be kept in full. It is then kept on the days on which it can."""
        if (found := self._indices(decision)) is None:
            return "the tables do not have that name"
        adders: dict[str, Callable[[int, int, Bools, Decision], str | None]] = {
            "pin": self._pin,
            "ban": self._ban,
            "kept free": self._keep_free,
            "absence": self._absence,
        }
        return adders[decision.kind](*found, decision.days(self.instance), decision)

    def _indices(self, decision: Decision) -> tuple[int, int] | None:
        who = self._people.find(decision.employee)
        has_work = decision.kind in ("pin", "ban")
        where = self._work.find(decision.engagement or "") if has_work else NONE
        return None if who is None or where is None else (who, where)

    def _pin(self, who: int, where: int, days: Bools, _: Decision) -> str | None:
        instance, days = self.instance, days & self._is_ahead
        obstacles = {
            "they are now booked by the hour": instance.hourly[who] & days,
            "the tables ban it": instance.is_banned(who, where, instance.calendar.dates),
            "the tables pin them elsewhere": ~np.isin(instance.pinned[who], [NONE, where]),
            "they are absent": instance.primitives.closed[who],
        }
        pinned = instance.pinned.copy()
        pinned[who, days & ~np.any(list(obstacles.values()), axis=0)] = where
        self.instance = instance.replace(pinned=pinned)
        return _first_obstacle(obstacles, days)

    def _ban(self, who: int, where: int, _: Bools, ban: Decision) -> str | None:
        instance = self.instance
        try:
            if ban.start or ban.end:
                dated = DatedBans.of([who], [where], [ban.start], [ban.end])
                self.instance = instance.replace(dated_bans=joined(instance.dated_bans, dated))
            else:
                keys = np.union1d(instance.bans.keys, Pairs.key(who, where))
                self.instance = instance.replace(bans=Pairs(keys))
        except InputError:
            return "the tables pin them there, or name them for a role"
        return None

    def _keep_free(self, who: int, _: int, days: Bools, __: Decision) -> str | None:
        obstacles = {
            "the tables pin them": self.instance.pinned[who] != NONE,
            "the plan has been booked there since": self._booked[who],
        }
        self.free[who] |= days & ~np.any(list(obstacles.values()), axis=0)
        return _first_obstacle(obstacles, days & self._is_ahead)

    def _absence(self, who: int, _: int, days: Bools, __: Decision) -> str | None:
        absent, pinned = self.instance.absent.copy(), self.instance.pinned.copy()
        days = self._may_be_absent(who, days)
        absent[who, days], pinned[who, days] = True, NONE
        self.instance = self.instance.replace(absent=absent, pinned=pinned)
        return None

    def _may_be_absent(self, who: int, days: Bools) -> Bools:
        return days & (self._is_ahead | ~self._booked[who])


def _first_obstacle(obstacles: dict[str, Bools], days: Bools) -> str | None:
    for cause, blocked in obstacles.items():
        if (blocked & days).any():
            return cause if blocked[days].all() else f"on some days, when {cause}"
    return None
