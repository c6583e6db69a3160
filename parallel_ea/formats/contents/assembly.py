"""Put an instance together from its tables."""

from datetime import date

import numpy as np

from parallel_ea.formats.contents.absences import read_leave
from parallel_ea.formats.contents.availability import read_absent, read_days_off, read_hours
from parallel_ea.formats.contents.cost import read_cost
from parallel_ea.formats.contents.demand import Demand, read_demand, read_needs
from parallel_ea.formats.contents.effort import WorkWeek
from parallel_ea.formats.contents.local_holidays import read_local_holidays
from parallel_ea.formats.contents.own_columns import read_own_columns
from parallel_ea.formats.contents.places import read_travel
from parallel_ea.formats.contents.priority import read_priority
from parallel_ea.formats.contents.probability import read_probability
from parallel_ea.formats.contents.roles import RoleRows
from parallel_ea.formats.contents.rosters import read_roster
from parallel_ea.formats.contents.rules import BanRows, PairRows, read_pinned
from parallel_ea.formats.contents.settings import Settings
from parallel_ea.formats.contents.shaping import Parts, Shaped, shaped
from parallel_ea.formats.contents.skills import (
    Kinds,
    Levels,
    has_only_grades,
    name_skills,
    read_skill_levels,
)
from parallel_ea.formats.contents.unread_dates import warn_of_unread_dates
from parallel_ea.formats.contents.windows import WindowRows
from parallel_ea.formats.contents.workdays import Holidays, make_calendar
from parallel_ea.formats.limits import MAX_EMPLOYEES
from parallel_ea.formats.tables.choices import parse_is_hourly
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import MAX_ENGAGEMENTS, Instance


def assemble(
    parts: Parts, settings: Settings, has_skills: bool, since: date | None
) -> Instance | None:
    """Goes on past problems in order to find them all, and then gives None.

    `has_skills` says whether there is a table of them, and `since` is a replan's first day.
    """
    words = parts["needs"][0].context.spelling.level_names
    lists = shaped(parts, Levels(words), settings.workdays)
    tables, need_lists, window_lists, away, local = lists
    staff, work, skill_list = tables["employees"], tables["engagements"], tables["skills"]
    asked = [*need_lists, *window_lists]
    levels = Levels(
        words, any(t.filled("level").any() for t in [staff, skill_list, *asked, tables["roles"]])
    )
    only_grades = has_only_grades(staff, skill_list, *asked)
    if not (has_skills or only_grades or len(skill_list)):
        staff.findings.problems.append(missing_table("skills"))
    if not levels.are_given and any(map(len, asked)):
        staff.findings.note("no table has levels, so everyone and every need is level 1")

    employees = read_roster(staff, "employee", MAX_EMPLOYEES)
    engagements = read_roster(work, "engagement", MAX_ENGAGEMENTS)
    skills = name_skills(skill_list, asked, settings.skill_names, only_grades)
    kinds = Kinds(skills, levels, only_grades)
    demands, window_rows, calendar = _work_in_time(lists, settings)
    for table in staff, tables["roles"], *away:
        warn_of_unread_dates(table, calendar)

    days_off, hourly = read_days_off(staff), staff.read("booking", parse_is_hourly, bool, False)
    regular_hours, max_hours = read_hours(staff, days_off, calendar)
    absent = read_absent(staff, days_off, calendar)
    on_leave, part_days = read_leave(away, employees, hourly, regular_hours, calendar)
    absent |= on_leave | read_local_holidays(local, tables["locations"], staff, calendar)
    history, pins = (PairRows(tables[name], employees, engagements) for name in ("history", "pins"))
    bans = BanRows(tables["bans"], employees, engagements)
    bans.tell_of_whole_weeks(hourly, calendar)
    cost = read_cost(staff, settings.weights.cost)
    if only_grades:
        columns = levels.read(staff), np.arange(len(staff))
        skill_levels, level_rows = (each[:, None].repeat(len(skills), axis=1) for each in columns)
    else:
        skill_levels, level_rows = read_skill_levels(skill_list, employees, skills, levels)
    priority, probability = read_priority(work), read_probability(work)
    needs = read_needs(demands, calendar, engagements, kinds)
    windows = window_rows.read(calendar, engagements, kinds)
    pinned = read_pinned(pins, bans, staff, hourly, absent, calendar, since or date.min)
    roles = RoleRows(tables["roles"], employees, engagements, kinds)
    if since:
        in_effect = bans.every().in_effect(hourly)
        roles.hand_over_until(since)
        roles.excuse_before(since, skill_levels, settings.mismatch.max_over, in_effect, calendar)
    given_in = staff if only_grades else skill_list
    roles.refuse_unfit(skill_levels, given_in, level_rows, settings.mismatch.max_over)
    roles.refuse_rivals()
    roles.refuse_banned(bans, hourly, calendar)
    travel = read_travel(staff, work, tables["distances"], tables["locations"])
    if staff.findings.problems:  # the instance would repeat them, without file and row
        return None
    rosters = {"employees": (staff, employees.names), "engagements": (work, engagements.names)}
    instance = Instance(
        employees=employees.names,
        engagements=engagements.names,
        skills=skills.names,
        calendar=calendar,
        regular_hours=regular_hours,
        max_hours=max_hours,
        levels=skill_levels,
        priority=priority,
        needs=needs,
        absent=absent,
        pinned=pinned,
        travel=travel,
        history=history.pairs(),
        bans=bans.pairs(),
        weights=settings.weights,
        mismatch=settings.mismatch,
        cost=cost,
        dated_bans=bans.dated(),
        hourly=hourly,
        part_days=part_days,
        roles=roles.roles,
        windows=windows,
        probability=probability,
        level_names=words,
        _presets=settings.presets,
        _own_columns=read_own_columns(rosters, days_off, settings.of_timesheets),
    )
    roles.warn_of_unused(instance)
    return instance


def missing_table(name: str) -> str:
    return f"the table {name} is missing: it is a file {name}.csv, or a sheet of that name"


def calendar_of(parts: Parts, settings: Settings) -> Calendar:
    """The one that `assemble` would make."""
    levels = Levels(parts["needs"][0].context.spelling.level_names)
    return _work_in_time(shaped(parts, levels, settings.workdays), settings)[2]


def _work_in_time(lists: Shaped, settings: Settings) -> tuple[list[Demand], WindowRows, Calendar]:
    """After a problem, the calendar may be a stand-in."""
    holidays = Holidays(lists.tables["holidays"], settings)
    week = WorkWeek(settings.workdays, holidays)
    demands = [demand for table in lists.needs for demand in read_demand(table, week)]
    windows = WindowRows(lists.windows, week)
    findings = demands[0].table.findings
    weeks = [*(each.monday for each in demands), windows.mondays]
    blames = [*(each.blame for each in demands), windows.blame]
    starts = np.cumsum([0, *map(len, weeks)])

    def blame(index: int) -> str:
        part = int(np.searchsorted(starts, index, "right")) - 1
        return blames[part](index - int(starts[part]))

    with findings.collecting():
        mondays = np.concatenate(weeks)
        return demands, windows, make_calendar(settings, holidays, mondays, blame, findings)
    return demands, windows, Calendar(date(2027, 1, 4), date(2027, 1, 10))
