"""From today's tables, an old plan and the timesheets to the job of a replan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted, listed
from parallel_ea.formats.instance_reader import InstanceSource, read_source
from parallel_ea.formats.named_plan import PlanNames
from parallel_ea.formats.names import Names, did_you_mean
from parallel_ea.formats.old_plan import OldPlan
from parallel_ea.formats.origins import also_from
from parallel_ea.formats.plan_reader import PlanSource, read_rows
from parallel_ea.formats.results.summary import HandOver, ReplanFacts
from parallel_ea.formats.results.superseded import superseded_file
from parallel_ea.formats.timesheets import TimesheetSource
from parallel_ea.model.arrays import NONE
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.calendar import DAY, WEEK
from parallel_ea.model.instance import Instance
from parallel_ea.model.past.catch_up import caught_up
from parallel_ea.model.past.gone import with_names, without_future
from parallel_ea.model.past.hand_over import Holders, taken_over, with_hand_overs
from parallel_ea.model.past.record import CatchUp, Past
from parallel_ea.model.plan import Plan, idle_rows
from parallel_ea.options.configs import typical_hour
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.carry_over import (
    Only,
    baseline_for,
    causes_of,
    dropped_bookings,
    possible_rows,
)
from parallel_ea.runner.job import Job, read_tables, weighted
from parallel_ea.runner.kept_decisions import kept_decisions, warnings_about
from parallel_ea.runner.kept_weights import kept_weights
from parallel_ea.runner.past import Settled, absences_of, settle
from parallel_ea.runner.progress import Listener

REAL_GAIN = 0.25
"""By default a change must gain this share of what an ordinary day's work earns."""


def default_change_cost(instance: Instance) -> float:
    return float(f"{REAL_GAIN * typical_hour(instance) * np.median(instance.regular_hours):.3g}")


@dataclass(frozen=True)
class Replan:
    """A `JobReader`."""

    tables: InstanceSource
    plan: PlanSource
    since: date
    change_cost: float | None
    keep_decisions: bool | None
    actuals: TimesheetSource | None
    catch_up: int
    only: Sequence[str]

    def __call__(
        self, options: SolveOptions, listener: Listener, like: Instance | None = None
    ) -> Job:
        if options.start is not None:
            raise InputError("replan starts from its PLAN: leave out --start")
        since, notice = self.since, listener.notice
        reading = read_source(self.tables, since=since)
        today, old = read_tables(reading, listener, like), OldPlan.of(self.plan)
        old = old.renamed_like(today)
        if names := [
            f"{was} is now {now}" for was, now in (*old.people.items(), *old.work.items())
        ]:
            notice(f"Note: by number or code, {listed(names)}.")
        today, own_weights = kept_weights(today, old, options.weight or {}, notice)
        today = also_from(weighted(today, options, listener), self.plan, self.actuals)
        rows = read_rows(today.with_past(old.past), old.source, reading.spelling)
        today, free, on_page, lacking = kept_decisions(
            today, old.decisions, rows.of_firm(today), since, self.keep_decisions
        )
        for warning in warnings_about(lacking):
            notice(warning)
        if since < old.past.since:
            days = f"from {since} to {old.past.since - DAY.item()}"
            notice(f"Warning: the days {days} were over, and are planned again.")

        settled = settle(today, reading, old, rows, since, self.actuals, notice)
        catch_ups = self._catch_ups(old.past)
        today = today.with_past(Past(since, settled.reported, catch_ups))
        firm, past, planned = _with_gone(today, settled)
        firm, moved = caught_up(firm, past, catch_ups, len(today.engagements))
        firm = without_future(firm, today, past)
        was_absent = absences_of(old.instance, firm) if old.instance else None
        holders = with_hand_overs(firm, past.joined(planned), was_absent)
        firm = holders.instance

        ahead = settled.old.ahead(today)
        causes = causes_of(today, ahead)
        facts = self._facts(settled, holders, moved)
        facts["dropped"] += dropped_bookings(settled.firm, ahead, causes)
        if lacking:
            facts["lacking"] = lacking
        for text in _notices(firm, facts):
            notice(text)

        lost = ahead.rows(np.any(list(causes.values()), axis=0))
        roles, relieved = taken_over(holders, planned)
        has_lost = np.isin(np.arange(len(firm.engagements)), lost.joined(relieved).engagement)
        has_lost[firm.windows.engagement] |= bool(catch_ups)
        free = np.pad(free, ((0, len(firm.employees) - len(free)), (0, 0)))
        given = Baseline(
            past,
            free | firm.past.has(firm.calendar.dates),
            default_change_cost(firm) if self.change_cost is None else self.change_cost,
            told=np.append(
                lost.employee[lost.employee < len(today.employees)], holders.holder[roles]
            ),
            holder=holders.holder,
            hand_overs=np.union1d(np.flatnonzero(holders.away != NONE), roles),
        )
        if options.search == "paper":  # whose flows know no old hours
            given = replace(given, hour_costs=(0, 0))
        kept, only = possible_rows(today, planned), _only(firm, self.only)
        baseline = baseline_for(firm, given, kept, only, has_lost)
        relieved = possible_rows(today, relieved)
        is_gone = ~np.isin(
            relieved.booking_keys(firm), baseline.plan.ahead(firm).booking_keys(firm)
        )
        facts["dropped"] += dropped_bookings(firm, relieved, {"role of another": is_gone})
        if only:
            facts["only"] = _names_in(firm, only)
        job = Job(
            firm,
            baseline=baseline,
            replan=facts,
            own_weights=own_weights,
            decisions=on_page,
            files=superseded_file(settled.firm, settled.old, old.result),
        )
        return job.following(options, idle_rows(firm, kept), listener)

    def _catch_ups(self, earlier: Past) -> tuple[CatchUp, ...]:
        """Those of earlier replans still hold."""
        new = [CatchUp(self.since, self.catch_up)] * bool(self.catch_up)
        last = self.since - DAY.item() * len(new)
        return *(each for each in earlier.catch_ups if each.since <= last), *new

    def _facts(self, settled: Settled, holders: Holders, moved: float) -> ReplanFacts:
        is_absent = {"absent": np.ones(len(settled.cleared), bool)}
        cleared = dropped_bookings(settled.firm, settled.cleared, is_absent)
        facts: ReplanFacts = {"from": str(self.since), "dropped": cleared}
        if settled.unreported:
            facts["no_timesheet"] = settled.unreported
        if self.catch_up:
            facts["caught_up"] = moved
        if hand_overs := [*_hand_overs(holders)]:
            facts["hand_overs"] = hand_overs
        return facts


def _with_gone(today: Instance, settled: Settled) -> tuple[Instance, Plan, Plan]:
    """With the names that the past needs. Then the past, and the later rows that have them."""
    names = PlanNames.of(settled.firm)
    firm = with_names(today, names.used_in(settled.past), [settled.firm])
    planned = names.renumbered(settled.old.ahead(today), firm)
    planned = planned.rows((planned.employee != NONE) & (planned.engagement != NONE))
    return firm, names.renumbered(settled.past, firm), planned


def _hand_overs(holders: Holders) -> Iterator[HandOver]:
    firm, cover, needs = holders.instance, holders.instance.role_cover, holders.instance.all_needs
    for role in np.flatnonzero(holders.away != NONE).tolist():
        need, last = cover.first_need[role], cover.last_need[role]
        yield {
            "employee": firm.employees[holders.away[role]],
            "engagement": firm.engagements[needs.engagement[need]],
            "skill": firm.skills[needs.skill[need]],
            "level": int(needs.level[need]),
            "start": str(cover.start[role]),
            "end": str(firm.calendar.mondays[needs.week[last]] + WEEK - DAY),
        }


def _notices(firm: Instance, facts: ReplanFacts) -> Iterator[str]:
    if names := facts.get("no_timesheet"):
        yield (
            f"Warning: the timesheets have no row of {listed(names, most=30)}. "
            "Their planned hours count as worked."
        )
    if firm.past.days(firm.calendar) == firm.calendar.days:
        later = " To catch up, set a later calendar.end." if "caught_up" in facts else ""
        yield f"Warning: no work day is left from {facts['from']} on, so nothing can change.{later}"
    if hand_overs := facts.get("hand_overs"):
        away = listed(list(dict.fromkeys(each["employee"] for each in hand_overs)))
        roles = counted(len(hand_overs), "role")
        yield f"Note: {roles} may be handed over, for weeks in which {away} cannot serve."


def _names_in(firm: Instance, only: Only) -> list[str]:
    """Those of a kind that is limited."""
    kinds = zip((firm.employees, firm.engagements), only, strict=True)
    return [name for names, chosen in kinds if not chosen.all() for name in compress(names, chosen)]


def _only(firm: Instance, given: Sequence[str]) -> Only | None:
    """A list that names nobody leaves everyone free, and likewise for engagements."""
    if not given:
        return None
    lists = [Names(names, "") for names in (firm.employees, firm.engagements)]
    chosen = [np.zeros(len(names), bool) for names in lists]
    for text in given:
        is_whole = any(names.find(text.strip()) is not None for names in lists)
        for name in map(str.strip, [text] if is_whole else text.split(",")):
            found = [(at, names.find(name)) for at, names in enumerate(lists)]
            if not (found := [pair for pair in found if pair[1] is not None]):
                near = did_you_mean(name, [*firm.employees, *firm.engagements])
                raise InputError(f"--only {name!r} is neither an employee nor an engagement{near}")
            if len(found) > 1:
                raise InputError(
                    f"--only {name!r} is both an employee and an engagement: rename one"
                )
            chosen[found[0][0]][found[0][1]] = True
    return Only(*(each if each.any() else ~each for each in chosen))
