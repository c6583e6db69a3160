"""Tables as planners type them, each against the clean tables that say the same."""

import re

import pytest

from parallel_ea import check_instance, read_instance
from tests.formats.tables import assert_same, write_firm

NEED = "engagement,week,skill,level,hours\n"
RANGE = "engagement,start,end,skill,level,hours\n"
LEAVE = "employee,start,end\n"
JANUARY = "[calendar]\nstart = 2027-01-04\nend = 2027-02-28\n"


def needs(*rows, **more):
    """Acme's Audit at level 3, from each row's week and hours."""
    lines = (f"Acme,{week},Audit,3,{hours}\n" for week, hours in rows)
    return {"needs": NEED + "".join(lines), **more}


def amount(heading, cell, **more):
    text = f"engagement,week,skill,level,{heading}\nAcme,2027-01-04,Audit,3,{cell}\n"
    return {"needs": text, **more}


def over_two_weeks(heading, cell):
    head = RANGE.replace("hours", heading)
    return {"needs": f"{head}Acme,2027-01-04,2027-01-15,Audit,3,{cell}\n"}


def wide(headings, cells, above="", **more):
    return {"needs": f"{above}engagement,skill,level,{headings}\nAcme,Audit,3,{cells}\n", **more}


def staff(heading, ada, ben, **more):
    return {"employees": f"employee,location,{heading}\nAda,Bonn,{ada}\nBen,Celle,{ben}\n", **more}


def leave(*rows):
    return {"absences": LEAVE + "\n".join(rows)}


def hours(count):
    return needs(("2027-01-04", count))


TWO_WEEKS = needs(("2027-01-04", 20), ("2027-01-11", 20))
WEEKS = needs(("2027-01-04", 8), ("2027-01-11", 12))
MONTHS = {
    "needs": f"{RANGE}Acme,2027-01-01,2027-01-31,Audit,3,42\nAcme,2027-02-01,2027-02-28,Audit,3,60"
}
ADA_AWAY = leave("Ada,2027-01-05,2027-01-06")
ONLY_ADA = {
    "employees": "employee,location\nAda,Bonn\n",
    "skills": "employee,skill,level\nAda,Audit,3\n",
} | hours(20)
NO_LEVELS = {
    "skills": "employee,skill,level\nAda,Audit,1\nBen,Tax,1\n",
    "needs": NEED + "Acme,2027-01-04,Audit,1,20\n",
}
SHORT_DAYS = "[input]\nhours_per_day = 7.5\n"

# The typed tables, the clean ones, and what must be said about the reading.
CASES = {
    "days": (amount("Effort (days)", 2.5), hours(20), "days is turned into hours"),
    "person days": (amount("Personentage", "2"), hours(16), "8 hours a day"),
    "shorter days": (amount("PT", 2, settings=SHORT_DAYS), hours(15), "7.5 hours a day"),
    "minutes": (amount("Minutes", 90), hours(1.5), "minutes"),
    "a unit in the cell": (amount("hours", "3 days"), hours(24), "days"),
    "a column of units": (amount("effort,unit", "2,Tage"), hours(16), "days"),
    "fte": (amount("FTE", 0.5), hours(20), "FTE"),
    "percent": (amount("Allocation %", 25), hours(10), "percent"),
    "a share under percent": (amount("Allocation %", 0.25), hours(10), "25%"),
    "fte in a short week": (
        amount("FTE", 1, holidays="date\n2027-01-06"),
        hours(32) | {"holidays": "date\n2027-01-06"},
        "FTE",
    ),
    "hours a week": (over_two_weeks("Hours per week", 20), TWO_WEEKS, "a week"),
    "hours a day": (over_two_weeks("Std/Tag", 4), TWO_WEEKS, "a day"),
    "days a week": (over_two_weeks("days/week", 2.5), TWO_WEEKS, "days a week"),
    "percent of a range": (over_two_weeks("hours", "50%"), TWO_WEEKS, "percent"),
    "a grid in percent": (wide("2027-01-04,2027-01-11", "20%,30%"), WEEKS, "percent"),
    "a title's unit": (
        wide("2027-01-04,2027-01-11", "1,1.5", "Demand in days\n"),
        WEEKS,
        "days is turned",
    ),
    "months by name": (wide("Jan 2027,Février 2027", "42,60"), MONTHS, "month"),
    "months by first day": (wide("2027-01-01,2027-02-01", "42,60"), MONTHS, "month"),
    "months by last day": (wide("2027-01-31,2027-02-28", "42,60"), MONTHS, "month"),
    "months with short years": (wide("Jan-27 (21),Feb-27 (20)", "42,60"), MONTHS, "2027-01"),
    "a column of months": (
        {
            "needs": "engagement,Monat,skill,level,hours\nAcme,01/2027,Audit,3,42\n"
            "Acme,02/2027,Audit,3,60"
        },
        MONTHS,
        "month",
    ),
    "weeks from Sunday": (wide("2027-01-03,2027-01-10", "8,12"), WEEKS, "Sunday"),
    "weeks to Sunday": (wide("w/e 2027-01-10,w/e 2027-01-17", "8,12"), WEEKS, None),
    "weeks from Saturday": (
        needs(("2027-01-02", 8), ("2027-01-09", 12), settings='input.week_start = "Sat"'),
        WEEKS,
        "Saturday",
    ),
    "week numbers": (
        wide("KW 1,KW 2", "8,12", settings=JANUARY),
        WEEKS | {"settings": JANUARY},
        "2027-W01",
    ),
    "week numbers under a year": (wide("Wk 1,Wk 2", "8,12", ",,,2027,\n"), WEEKS, "2027-W01"),
    "weeks across new year": (
        wide("CW53,CW1", "8,12", settings="calendar.start = 2026-12-28"),
        needs(("2026-12-28", 8), ("2027-01-04", 12)),
        "2026-W53",
    ),
    "dates above weeks": (wide("W1,W2", "8,12", ",,,2027-01-04,2027-01-11\n"), WEEKS, "2027-01-04"),
    "a date beside a range": (
        {"needs": "date," + RANGE + "2026-11-02,Acme,2027-01-04,2027-01-15,Audit,3,40"},
        TWO_WEEKS,
        "not read: 'date'",
    ),
    "a pivot table": (
        {"needs": "Project,Skill,Level,2027-01-04\nAcme,Audit,3,8\n,Tax,2,4\nBolt,Tax,2,1\n"},
        {"needs": hours(8)["needs"] + "Acme,2027-01-04,Tax,2,4\nBolt,2027-01-04,Tax,2,1"},
        "pivot",
    ),
    "a file for each year": (
        {
            "needs": None,
            "Needs 2026": needs(("2026-12-28", 8))["needs"],
            "Needs 2027": hours(12)["needs"],
        },
        needs(("2026-12-28", 8), ("2027-01-04", 12)),
        None,
    ),
    "weekly hours": (staff("Wochenstunden", 40, 30), staff("regular_hours", 8, 6), "a week"),
    "weekly hours on four days": (
        staff("hours per week,days_off", "32,Fri", "40,"),
        staff("days_off", "Fri", ""),
        "a week",
    ),
    "people who left": (staff("Status", "aktiv", "ausgeschieden") | hours(20), ONLY_ADA, "'Ben'"),
    "ticks for active": (staff("Active", "yes", "no") | hours(20), ONLY_ADA, "'Ben'"),
    "ticks for archived": (staff("Archived", "", "x") | hours(20), ONLY_ADA, "'Ben'"),
    "a leaving date": (
        staff("Termination date", "", "2027-01-08"),
        staff("end", "", "2027-01-08"),
        None,
    ),
    "rejected leave": (
        {
            "absences": "employee,start,end,Approval\nAda,2027-01-05,2027-01-06,Approved\n"
            "Ben,2027-01-05,2027-01-06,Denied"
        },
        ADA_AWAY,
        "'Denied'",
    ),
    "home office is no leave": (
        {
            "absences": "employee,start,end,type\nAda,2027-01-05,2027-01-06,Sick\n"
            "Ben,2027-01-05,2027-01-06,WFH"
        },
        ADA_AWAY,
        "'WFH'",
    ),
    "two lists of leave": (
        leave("Ada,2027-01-05,2027-01-05") | {"Leave Bonn": LEAVE + "Ada,2027-01-06,2027-01-06"},
        ADA_AWAY,
        None,
    ),
    "a leave calendar": (
        {"absences": "Name,2027-01-04,2027-01-05,2027-01-06\nAda,HO,U,K\nBen,,,0"},
        ADA_AWAY,
        "marked by 'U', 'K'",
    ),
    "a leave calendar under a month": (
        {"absences": ",January 2027,,\nName,4,5,6\nAda,,x,x\nBen,,,"},
        ADA_AWAY,
        "marked by 'x'",
    ),
    "a date in some rows of bans": (
        {
            "bans": "employee,engagement,start,end,date\nAda,Bolt,,,2027-01-05\n"
            "Ben,Acme,2027-01-06,,"
        },
        {
            "bans": "employee,engagement,start,end\nAda,Bolt,2027-01-05,2027-01-05\n"
            "Ben,Acme,2027-01-06,"
        },
        None,
    ),
    "leave without an end": (leave("Ada,2027-01-05,", "Ada,2027-01-06,"), ADA_AWAY, "one day"),
    "leave by its length": (
        {"absences": "employee,start,days\nAda,2027-01-05,2"},
        ADA_AWAY,
        "days",
    ),
    "half a day": (
        {"absences": "employee,start,end,days\nAda,2027-01-05,2027-01-06,1.5"},
        ADA_AWAY,
        "whole day",
    ),
    "half a day by the hour": (
        staff("booking", "hour", "", absences="employee,date,half day\nAda,2027-01-05,yes"),
        staff("booking", "hour", "", absences="employee,date,hours\nAda,2027-01-05,4"),
        None,
    ),
    "leave in UTC": (
        leave("Ada,2027-01-04T23:00:00Z,2027-01-06T22:00:00Z")
        | {"settings": 'input.time_zone = "Europe/Berlin"'},
        ADA_AWAY,
        None,
    ),
    "ids beside names": (
        staff("Personalnummer", "E1", "E2") | leave("E1,2027-01-05,2027-01-06"),
        ADA_AWAY,
        None,
    ),
    "first and last names": (
        {
            "employees": "employee,level\nAda Berg,3\n",
            "absences": "Vorname,Nachname,von,bis\nAda,Berg,2027-01-05,2027-01-06",
            "skills": 'employee,Audit,Tax\n"Berg, Ada",3,2',
        },
        {"employees": "employee\nAda Berg\n", "skills": "employee,Audit,Tax\nAda Berg,3,2"}
        | leave("Ada Berg,2027-01-05,2027-01-06"),
        None,
    ),
    "0 in a matrix": ({"skills": "employee,Audit,Tax\nAda,3,0\nBen,1,2"}, {}, "lacks the skill"),
    "skills in one cell": (
        staff("Skills", "Audit (3)", "Audit: 1; Tax: 2", skills=None),
        {},
        "skills are those in 'Skills'",
    ),
    "ticks at each grade": (
        staff("grade", 3, 2, skills="employee,Audit,Tax\nAda,x,\nBen,x,x"),
        {"skills": "employee,Audit,Tax\nAda,3,\nBen,2,2"},
        None,
    ),
    "roles without levels": (
        staff(
            "Role",
            "Audit",
            "Tax",
            skills=None,
            needs="project,week,role,hours\nAcme,2027-01-04,Audit,20",
        ),
        NO_LEVELS,
        "level 1",
    ),
    "one office's holiday": (
        {"holidays": "date,office\n2027-01-05,Bonn\n2027-01-06,Bonn\n2027-01-07,all"},
        ADA_AWAY | {"holidays": "date\n2027-01-07"},
        "based there",
    ),
    "each office's region": (
        {"locations": "location,holidays\nBonn,DE-BY\nCelle,DE-NI"},
        leave("Ada,2027-01-06,2027-01-06"),
        None,
    ),
    "a sheet for each office": (
        {
            "employees": None,
            "Staff Bonn": "name\nAda",
            "Staff Celle": "name\nBen",
            "Holidays Bonn": "date\n2027-01-05\n2027-01-06",
        },
        ADA_AWAY,
        "the location is 'Bonn'",
    ),
    "a title's period": (
        {"needs": "Hours per week\n" + over_two_weeks("hours", 20)["needs"]},
        TWO_WEEKS,
        "a week",
    ),
    "a range of weeks": (
        {
            "needs": "engagement,Start week,End week,skill,level,Hours (wkly)\n"
            "Acme,2027-01-04,2027-01-11,Audit,3,20"
        },
        TWO_WEEKS,
        "a week",
    ),
    "a range of months": (
        {
            "needs": MONTHS["needs"]
            .replace("start,end", "From month,To month")
            .replace("-31", "-01")
        },
        MONTHS,
        None,
    ),
    "1 as a tick": (
        staff("grade", 3, 2, skills="employee,Audit,Tax\nAda,1,0\nBen,1,1"),
        {"skills": "employee,Audit,Tax\nAda,3,\nBen,2,2"},
        "1 is a tick",
    ),
    "a skill at one's grade": (
        staff("grade", 3, 2, skills="employee,skill,level\nAda,Audit,\nBen,Audit,1\nBen,Tax,"),
        {},
        None,
    ),
    "a surname alone": ({"employees": "Nom,location\nAda,Bonn\nBen,Celle"}, {}, None),
    "ranks": (
        {
            "engagements": "engagement,location,priority\nAcme,Bonn,1\nBolt,Celle,3",
            "settings": 'tables.engagements.unit = "rank"',
        },
        {"engagements": "engagement,location,priority\nAcme,Bonn,3\nBolt,Celle,1"},
        "rank 1 is priority 3",
    ),
}


def firm_in(folder, tables):
    folder.mkdir()
    return write_firm(folder, **tables)


@pytest.mark.parametrize("case", CASES)
def test_it_reads_as_its_clean_form_and_says_how(case, tmp_path):
    (typed, clean, pattern), said = CASES[case], []
    found = read_instance(firm_in(tmp_path / "typed", typed), warn=said.append)
    assert_same(found, read_instance(firm_in(tmp_path / "clean", clean), warn=None))
    assert pattern is None or re.search(pattern, "\n".join(said))


def test_clean_tables_get_no_note(tmp_path):
    said = []
    for source in write_firm(tmp_path), "practice", "example":
        read_instance(source, warn=said.append)
    assert said == []


@pytest.mark.parametrize(
    ("tables", "pattern"),
    [
        (amount("Effort (EUR)", 900), "row 2: the work is in money"),
        (wide("KW 1,KW 2", "8,12"), "'KW 1' is not a date; write it with its year"),
        (wide("Week 1,Week 2", "8,12", ",,,Mar 2027,\n"), "'Week 1' is not a date"),
        (staff("regular_hours", 40, 30), r"row 2: .* add \(weekly\) to the heading"),
        ({"engagements": "engagement,Priority (1 = highest)\nAcme,1\nBolt,2"}, "is a rank"),
        ({"engagements": "engagement,priority\nAcme,High\nBolt,1"}, "row 2: .* give a factor"),
        ({"absences": "name,2027-01-04,2027-01-11,2027-01-18\nAda,3,,"}, "which days are meant"),
        (
            {"absences": "name,from,to,from,to\nAda,2027-01-04,2027-01-04,2027-01-06,2027-01-06"},
            "give each absence a row of its own",
        ),
    ],
)
def test_what_cannot_be_guessed_is_refused_with_advice(tables, pattern, tmp_path):
    assert re.search(pattern, check_instance(write_firm(tmp_path, **tables)).problems[0])


@pytest.mark.parametrize(
    ("tables", "pattern"),
    [
        (staff("weekly hours,fte", "40,1", "40,0.5"), "row 3: fte '0.5' is not used"),
        (amount("Hours (fortnightly)", 30), "is taken to be in hours"),
        (hours(0.5), "Are they in FTE"),
        (needs(("2027-01-04", 3), ("2027-01-11", 5)), "Are they in days"),
        (hours(1200), "in minutes or percent, or for a month"),
        (staff("regular_hours", 19, 8), "If that is for a week"),
        (staff("regular_hours", 0.8, 1), "call the column fte"),
        ({"distances": "from,to,distance\nBonn,Celle,340000"}, "in metres"),
        ({"settings": 'calendar.holidays = "GB"'}, "GB-ENG"),
        (leave("Ada,2027-01-04T23:00:00Z,2027-01-06T23:00:00Z"), "input.time_zone"),
        ({"Holiday list": "2027-01-06,Epiphany\n2027-05-01,May Day"}, "give it a header row"),
    ],
)
def test_what_is_probably_misread_gets_a_warning(tables, pattern, tmp_path):
    found = check_instance(write_firm(tmp_path, **tables))
    assert found.problems == []
    assert re.search(pattern, "\n".join(found.warnings))


def test_a_suggested_name_fits_the_contents(tmp_path):
    found = check_instance(write_firm(tmp_path, needs=None, allocations=hours(8)["needs"]))
    assert [warning.split(",")[0] for warning in found.warnings] == [
        "allocations.csv is not read; if it is needs"
    ]
