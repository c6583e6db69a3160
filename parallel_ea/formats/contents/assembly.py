"""Put an instance together from its tables."""

from datetime import date

from parallel_ea.formats.contents.availability import read_absent, read_days_off, read_hours
from parallel_ea.formats.contents.cost import read_cost
from parallel_ea.formats.contents.demand import Demand, as_need_list, read_demand, read_needs
from parallel_ea.formats.contents.leave import split_holidays
from parallel_ea.formats.contents.part_time import with_part_time_as_fte
from parallel_ea.formats.contents.places import read_travel
from parallel_ea.formats.contents.rosters import every_name, keyed_as_referenced, read_roster
from parallel_ea.formats.contents.rules import BanRows, PairRows, read_pinned
from parallel_ea.formats.contents.settings import Settings
from parallel_ea.formats.contents.skills import (
    Levels,
    as_skill_list,
    has_only_grades,
    name_skills,
    read_skill_levels,
)
from parallel_ea.formats.contents.workdays import Holidays, make_calendar
from parallel_ea.formats.limits import MAX_EMPLOYEES
from parallel_ea.formats.tables.header import report_unread_columns
from parallel_ea.formats.tables.numbers import FACTOR
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import MAX_ENGAGEMENTS, Instance


def assemble(tables: dict[str, Table], settings: Settings) -> Instance | None:
    """Goes on past problems in order to find them all, and then gives None."""
    levels = Levels(tables["needs"].context.spelling.level_names)
    staff = keyed_as_referenced(
        with_part_time_as_fte(tables["employees"]),
        "employee",
        [tables["skills"], tables["absences"]],
    )
    work = keyed_as_referenced(tables["engagements"], "engagement", [tables["needs"]])
    need_list = as_need_list(tables["needs"])
    skill_list = as_skill_list(tables["skills"], need_list, levels)
    reshaped = {"employees": staff, "engagements": work, "needs": need_list, "skills": skill_list}
    closed, leave = split_holidays(tables["holidays"], every_name(tables["employees"], "employee"))
    for table in [*(tables | reshaped | {"holidays": closed}).values(), *leave]:
        report_unread_columns(table)

    employees = read_roster(staff, "employee", MAX_EMPLOYEES)
    engagements = read_roster(work, "engagement", MAX_ENGAGEMENTS)
    only_grades = has_only_grades(staff, skill_list, need_list)
    skills = name_skills(skill_list, need_list, settings.skill_names, only_grades)
    holidays = Holidays(closed, settings)
    demand = read_demand(need_list, settings.workdays, holidays)
    calendar = _calendar_or_stand_in(settings, holidays, demand)

    days_off = read_days_off(staff)
    regular_hours, max_hours = read_hours(staff, days_off, calendar)
    absent = read_absent(staff, [tables["absences"], *leave], employees, days_off, calendar)
    history, pins = (PairRows(tables[name], employees, engagements) for name in ("history", "pins"))
    bans = BanRows(tables["bans"], employees, engagements)
    cost = read_cost(staff, settings.weights.cost)
    skill_levels = (
        levels.read(staff)[:, None].repeat(len(skills), axis=1)
        if only_grades
        else read_skill_levels(skill_list, employees, skills, levels)
    )
    priority = work.numbers("priority", FACTOR, empty=1)
    needs = read_needs(demand, calendar, engagements, None if only_grades else skills, levels)
    pinned = read_pinned(pins, bans, absent, calendar)
    travel = read_travel(staff, work, tables["distances"], tables["locations"])
    if staff.findings.problems:  # the instance would repeat them, without file and row
        return None
    return Instance(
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
    )


def _calendar_or_stand_in(settings: Settings, holidays: Holidays, demand: Demand) -> Calendar:
    findings = demand.table.findings
    with findings.collecting():
        return make_calendar(settings, holidays, demand.monday, demand.blame, findings)
    return Calendar(date(2027, 1, 4), date(2027, 1, 10))
