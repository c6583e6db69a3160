"""A plan that was made for earlier tables, with all that its source knows of it."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeGuard

from parallel_ea.errors import InputError
from parallel_ea.formats.decisions import Decision, decisions_in_report, decisions_of
from parallel_ea.formats.instance_reader import InstanceSource, Reading, Warn, read_source
from parallel_ea.formats.named_plan import PlanNames, named
from parallel_ea.formats.plan_reader import PlanSource, read_plan, read_rows
from parallel_ea.formats.planned import is_planned
from parallel_ea.formats.renames import new_names
from parallel_ea.formats.report_sheets import facts_in_report
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.result import Result, load
from parallel_ea.formats.results.summary import stored_summary
from parallel_ea.formats.results.transfer import is_result
from parallel_ea.model.instance import Instance
from parallel_ea.model.past.catch_up import caught_up
from parallel_ea.model.past.gone import with_names, without_future
from parallel_ea.model.past.hand_over import with_hand_overs
from parallel_ea.model.past.record import Past
from parallel_ea.model.plan import Plan


@dataclass(frozen=True)
class OldPlan:
    """A table knows nothing but its rows. A report's workbook lacks only the instance."""

    source: PlanSource
    instance: Instance | None = None
    past: Past = field(default_factory=Past)
    weights: Mapping[str, float] = field(default_factory=dict)
    # Those of its tables, before any were given. One that is missing is not known.
    own_weights: Mapping[str, float] = field(default_factory=dict)
    result: Result | None = None  # under the names that it was stored with
    people: Mapping[str, str] = field(default_factory=dict)  # their new names
    work: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, source: PlanSource) -> "OldPlan":
        if _is_folder(source):
            source = load(source)
        if is_planned(source):
            firm, result = source.instance, source if isinstance(source, Result) else None
            own = own_weights(result) if result else {}
            return cls(source, firm, firm.past, vars(firm.weights), own, result)
        if facts := facts_in_report(source):
            return cls(source, None, *facts)
        return cls(source)

    def renamed_like(self, today: Instance) -> "OldPlan":
        if not is_planned(self.source):
            return self
        firm, plan = self.source.instance, self.source.plan
        people, work = (new_names(firm, today, each) for each in ("employee", "engagement"))
        if not (people or work):
            return self
        reported = (
            each._replace(employees=_renamed(each.employees, people)) for each in self.past.reported
        )
        past = replace(self.past, reported=tuple(reported))
        firm = firm.replace(
            employees=_renamed(firm.employees, people), engagements=_renamed(firm.engagements, work)
        ).with_past(past)
        source = _Renamed(firm, named(plan, PlanNames.of(firm)))
        return replace(self, source=source, instance=firm, past=past, people=people, work=work)

    @cached_property
    def decisions(self) -> list[Decision]:
        found = decisions_of(self.result) if self.result else decisions_in_report(self.source)
        return [
            each._replace(
                employee=self.people.get(each.employee, each.employee),
                engagement=self.work.get(each.engagement or "", each.engagement),
            )
            for each in found
        ]

    def firms_behind(self, reading: Reading) -> list[Instance]:
        """Those that know people and engagements that have gone, the latest first."""
        return [firm for firm in (reading.with_inactive(), self.instance) if firm]


@dataclass(frozen=True)
class _Renamed:
    instance: Instance
    plan: Plan


def _renamed(names: Iterable[str], new: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(new.get(name, name) for name in names)


def is_replan(source: object) -> bool:
    """Whether it is a result with a past, or the folder of one."""
    if not _is_folder(source):
        return isinstance(source, Result) and bool(source.instance.past)
    with suppress(InputError):
        return bool(stored_summary(open_store(source)).past)
    return False


def _is_folder(source: object) -> TypeGuard[Location]:
    return isinstance(source, str | os.PathLike) and is_result(source)


def own_weights(result: Result) -> dict[str, float]:
    """A result that does not store them says which weights were given."""
    if result.summary.own_weights is not None:
        return result.summary.own_weights
    given = {*(result.summary.options.get("weight") or ()), *result.instance._presets}
    weights = vars(result.instance.weights) if result.summary.command else {}
    return {name: weight for name, weight in weights.items() if name not in given}


def read_with_past(
    tables: InstanceSource, source: PlanSource, warn: Warn | None, note: Warn | None = None
) -> tuple[Instance, Plan]:
    """A firm and any plan for it. For a replan, the firm is as that replan would make it."""
    # The plan of any other result is read even if its stored tables are damaged.
    old = OldPlan(source) if _is_folder(source) and not is_replan(source) else OldPlan.of(source)
    reading = read_source(tables, since=old.past.since if old.past else None)
    today = reading.usable(warn, note)
    if not old.past:
        today = today.with_past(Past()) if old.instance else today
        return today, read_plan(today, old.source, reading.spelling)
    today = today.with_past(old.past)
    rows = read_rows(today, old.source, reading.spelling)
    names = rows.names.used_in(rows.plan.rows(old.past.has(rows.plan.date)))
    is_whole = rows.names == PlanNames.of(today)
    firm = today if is_whole else with_names(today, names, old.firms_behind(reading))
    plan = read_plan(firm, old.source, reading.spelling)
    past = plan.rows(old.past.has(plan.date))
    firm = caught_up(firm, past, old.past.catch_ups, len(today.engagements))[0]
    return with_hand_overs(without_future(firm, today, past), plan).instance, plan
