"""Bad input is refused once, with its file, row, value and cause."""

import io
import zipfile
from copy import deepcopy
from datetime import date

import numpy as np
import pytest
import xlsxwriter

from parallel_ea import InputError, InputWarning, check_instance, read_instance
from parallel_ea.formats import limits
from tests.firms import random_firm
from tests.formats.tables import (
    FIRM,
    as_frames,
    save_csv,
    save_ods,
    save_ods_xml,
    save_parquet,
    save_xlsx,
    tables_of,
    write_firm,
)

PINS = "employee,engagement,start,end\nAda,Acme,2027-01-04,2027-01-06\n"
RANGES = "engagement,skill,level,start,end,hours\n"


def need(row):
    return {"needs": FIRM["needs"] + row}


def setting(text):
    return {"settings": text}


PROBLEMS = [
    (
        need("Acmee,2027-01-04,Tax,2,8"),
        "needs.csv, row 4: engagement 'Acmee' is not in engagements.csv; did you mean 'Acme'?",
    ),
    (need(",2027-01-04,Tax,2,8"), "needs.csv, row 4: engagement is empty"),
    (need("Acme,2027-02-30,Tax,2,8"), "row 4: week '2027-02-30' is an impossible date"),
    (need("Acme,2027-W53,Tax,2,8"), "row 4: week '2027-W53' is an impossible date"),
    (need("Acme,soon,Tax,2,8"), "row 4: week 'soon' is not a date"),
    (need("Acme,9027-01-04,Tax,2,8"), "needs.csv, row 4: the date '9027-01-04' makes the calendar"),
    (need("Acme,0027-01-04,Tax,2,8"), "needs.csv, row 4: the date '0027-01-04' makes the calendar"),
    (need("Acme,9999-12-31,Tax,2,8"), "row 4: the date '9999-12-31' makes the calendar"),
    (need("Acme,2027-01-04,Tax,2,-8"), "row 4: hours '-8' is negative"),
    (need("Acme,2027-01-04,Tax,2,inf"), "row 4: hours 'inf' is not a finite number"),
    (need("Acme,2027-01-04,Tax,2,NaN"), "row 4: hours 'NaN' is not a finite number"),
    (need("Acme,2027-01-04,Tax,2,1e30"), "row 4: hours '1e30' is above the limit of 1,000,000"),
    (need("Acme,2027-01-04,Tax,2,3 apples"), "row 4: hours '3 apples' is not a number"),
    (need("Acme,2027-01-04,Tax,2,1.2.3"), "row 4: hours '1.2.3' is not a number"),
    (need("Acme,2027-01-04,Tax,2,7,5"), "row 4: 'Acme,2027-01-04,Tax,2,7,5' has more cells than"),
    (need("Acme,2027-01-04,Tax,2"), "row 4: hours is empty"),
    (need("Acme,2027-01-04,Tax,2.5,8"), "row 4: level '2.5' is not a whole number"),
    (
        need("Acme,2027-01-04,Tax,Senior,8"),
        "row 4: level 'Senior' is not a number; for words, list them in the setting levels.names",
    ),
    (need('"Acme,2027-01-04,Tax,2,8\n'), "needs.csv, row 4: a cell opens a quotation mark"),
    (
        need("Acme,13/1/27,Tax,2,8\nAcme,1/14/27,Tax,2,8\nAcme,1/2/27,Tax,2,8"),
        "row 6: week '1/2/27' may be day-first or month-first, since",
    ),
    (
        {"needs": FIRM["needs"].replace("hours", "huors")},
        "needs.csv, row 1: the column 'hours' is missing; if it is 'huors'",
    ),
    (
        {"needs": "engagement,skill,level,2027-W01,Week 2\nAcme,Tax,2,8,8"},
        "row 2, column 'Week 2': week 'Week 2' is not a date",
    ),
    (
        {"needs": "engagement,skill,level,2027-W01\nAcme,Tax,2,x"},
        "row 2, column '2027-W01': hours 'x' is not a number",
    ),
    (
        {"needs": RANGES + "Acme,Tax,2,2027-01-04,9027-01-08,8"},
        "row 2: '2027-01-04' to '9027-01-08' is more than 10 years",
    ),
    ({"needs": "Acme,2027-01-04,Tax,2,8"}, "needs.csv, row 1: the header is missing"),
    ({"needs": "engagement,skill,level,Plan 2027-W01\nAcme,Tax,2,8"}, "is not a date"),
    ({"needs": ""}, "needs.csv is empty"),
    ({"needs": b"\x89PNG\0\0\x01"}, "needs.csv is damaged, or is not a text file"),
    ({"needs": None}, "the table needs is missing"),
    ({"skills": None}, "the table skills is missing"),
    ({"Needs ": FIRM["needs"]}, "are both the table needs"),
    ({"employees": "employee\n"}, "employees.csv lists no employees"),
    ({"employees": "location\nBonn"}, "employees.csv, row 1: the column 'employee' is missing"),
    ({"employees": "employee\nAda\nBen\nAda"}, "row 4: employee 'Ada' is already listed in row 2"),
    ({"employees": "employee,fte,FTE\nAda,1,0.5\nBen,1,1"}, "two columns are called 'FTE'"),
    (
        {"employees": "employee,regular_hours\nAda,40\nBen,8"},
        "row 2: regular_hours '40' is above the limit of 24",
    ),
    ({"employees": "employee,fte\nAda,80\nBen,1"}, "row 2: fte '80' is too large"),
    (
        {"employees": "employee,days_off\nAda,Fry\nBen,"},
        "row 2: days_off 'Fry' is not a list of weekdays",
    ),
    (
        {"skills": FIRM["skills"] + "Ben,tax,3"},
        "row 5: 'Ben' has a different level in 'tax' in row 4",
    ),
    (
        {"skills": "employee,Audit,Tax\nAda,x,\nBen,1,2"},
        "row 2, column 'Audit': level 'x' is a tick",
    ),
    (
        {"absences": "employee,start,end\nAda,2027-01-06,2027-01-05"},
        "absences.csv, row 2: end '2027-01-05' is before start '2027-01-06'",
    ),
    (
        {"holidays": "employee,date\n,2027-01-05\nAda,2027-01-06"},
        "holidays.csv, row 3: this names the employee 'Ada', but holidays are for everyone",
    ),
    ({"holidays": "name,date\nRetreat,2027-01-05\nBen,2027-01-06"}, "holidays are for everyone"),
    ({"holidays": "date,asked by\n2027-01-06,ben"}, "holidays are for everyone"),
    (
        {"employees": "employee,fte,days_off\nAda,1,Wed-Fri\nBen,1,Fri"},
        "row 2: fte '1' with days_off 'Wed-Fri' makes days of 20 regular and at most 25 hours",
    ),
    ({"distances": "Bonn,Celle,5\nBonn,Ulm,9"}, "distances.csv, row 1: the header is missing"),
    (
        {"distances": ",Bonn,Celle\nBonn,0,far\nCelle,5,0"},
        "row 2, column 'Celle': distance 'far' is not a number",
    ),
    (
        {
            "distances": "from,to,distance\nBonn,Cele,5",
            "engagements": "engagement,location\nAcme,Bonn\nBolt,",
        },
        "no distance between 'Celle' (employees.csv, row 3) "
        "and 'Bonn' (engagements.csv, row 2); did you mean 'Cele'?",
    ),
    (
        {"distances": "from,to,distance\nBonn,Celle,5\nBonn,Celle,6"},
        "row 3: 'Bonn' to 'Celle' has a different distance in row 2",
    ),
    (
        {"locations": "location,lat,lon\nBonn,95,0\nCelle,1,1"},
        "row 2: latitude '95' is above the limit of 90",
    ),
    (
        {"pins": PINS + "Ada,Bolt,2027-01-06,2027-01-08"},
        "pins.csv, row 3: 'Ada' is pinned to 'Bolt' on 2027-01-06, but also to 'Acme' in row 2",
    ),
    (
        {"pins": PINS, "bans": "employee,engagement\nBen,Acme\nAda,Acme"},
        "pins.csv, row 2: 'Ada' is pinned to 'Acme', but banned from it in bans.csv, row 3",
    ),
    (
        setting("[weights]\novertme = 1"),
        "settings.toml: unknown setting 'weights.overtme'; did you mean 'weights.overtime'?",
    ),
    (setting("max_under = 1"), "did you mean 'mismatch.max_under'?"),
    (setting("[weights]\ntravel = -1"), "weights.travel '-1' is negative"),
    (setting("[weights]\ntravel = nan"), "weights.travel 'nan' is not a finite number"),
    (setting("[weights]\ntravel = 1e12"), "weights.travel '1000000000000' is above the limit"),
    (setting("[weights]\ntravel = true"), "weights.travel 'TRUE' is not a number"),
    (setting("[weights]\ntravel = [1]"), "weights.travel takes one value"),
    (setting("[weights]\ntravel = 0,5"), "settings.toml is not valid TOML"),
    (setting("[mismatch]\nunder = []"), "mismatch.under is an empty list"),
    (
        setting("[calendar]\nend = 9027-01-04"),
        "settings.toml: calendar.end 9027-01-04 makes the calendar",
    ),
    (
        setting("[calendar]\nstart = 2027-03-01\nend = 2027-02-01"),
        "from 2027-03-01 to 2027-02-01 has no work days",
    ),
    (
        setting('[calendar]\nworkdays = ["Mon", "Thr"]'),
        "calendar.workdays 'Thr' is not a list of weekdays",
    ),
    (setting('[calendar]\nworkdays = ["-"]'), "has no work days"),
    (
        setting('[calendar]\nholidays = "DE-BEE"'),
        "calendar.holidays 'DE-BEE' is not a country or region, "
        "such as 'US' or 'DE-BE'; did you mean 'DE-BE'?",
    ),
    (setting('input.skip_totals = "maybe"'), "input.skip_totals 'maybe' is neither true nor false"),
    (setting('[input]\nencoding = "hex"'), "input.encoding 'hex' is not an encoding"),
]

WARNINGS = [
    (
        need("Acme,2027-01-04,Taxx,2,12.5"),
        "nobody has the skill 'Taxx': 12.5 hours will go unserved; did you mean 'Tax'?",
    ),
    (
        need("Acme,2027-01-04,Tax,4,6") | setting("mismatch.max_under = 1"),
        "nobody is above level 2 in 'Tax': with max_under, 6 hours",
    ),
    (
        setting("calendar.end = 2027-01-08"),
        "needs.csv, row 3: the date '2027-01-11' is outside the calendar",
    ),
    (
        {"holidays": "start,end\n2027-01-11,2027-01-15"},
        "7.5 hours are needed in weeks without a work day: 2027-01-11",
    ),
    (
        {
            "needs": RANGES
            + "Acme,Tax,2,2027-01-04,2027-01-04,8\nAcme,Tax,2,2027-01-09,2027-01-10,5"
        },
        "row 3: these dates span no work day; left out for that reason: 1 need of 5 hours",
    ),
    ({"needs": "engagement,week,skill,level,hours"}, "there are no needs"),
    (
        {"engagements": "engagement,priorty\nAcme,2\nBolt,1"},
        "the column 'priorty' is not read; did you mean 'priority'?",
    ),
    (
        {"employees": "employee,Agreed hours\nAda,20\nBen,40"},
        "the column 'Agreed hours' is not read",
    ),
    (
        {"employees": "employee\nAda\nBen\nBEN"},
        "row 4: 'BEN' looks like 'Ben' in row 3",
    ),
    (
        {"abscences": "employee,start,end"},
        "abscences.csv is not read; if it is absences, rename it",
    ),
    ({"absences": "employee,start,end\nAda,2027-01-05,9027-01-06"}, "Is the year mistyped?"),
    ({"absences": ""}, "absences.csv is empty"),
    (
        {"away": "Name,Von,Bis\nAda,5.1.2027,6.1.2027"},
        "away.csv is not read; if it is absences, re",
    ),
    ({"away": "Auditor,Out\nAda,5 Jan 2027"}, "if it is absences, rename it to absences"),
    ({"away": "Name,2027-01-04,2027-01-05\nAda,x,"}, "if it is absences, rename it to absences"),
    (
        {"sick": "employee,date\nAda,2027-01-05", "absences": "employee,date"},
        "sick.csv is not read; if it is absences, move its rows to absences.csv",
    ),
    ({"conflicts": "Auditor,Firm\nAda,Bolt"}, "conflicts.csv is not read; if it is bans, rename"),
    ({"promised": PINS}, "promised.csv is not read; if it is pins, rename it to pins"),
    ({"holidays": "Name,date\nAda,2027-01-06"}, "so it is read as absences"),
    (
        {"employees": "employee,fte,days_off\nAda,1,Thu-Fri\nBen,1,Fri"},
        "row 2: fte '1' with days_off 'Thu-Fri' makes days of 13.33 regular",
    ),
    ({"employees": "employee,Teilzeit\nAda,ja\nBen,"}, "the column 'Teilzeit' is not read"),
    ({"employees": "employee,Teilzeit\nAda,20\nBen,32"}, "the column 'Teilzeit' is not read"),
    ({"employees": "employee,Part-time\nAda,1\nBen,0"}, "the column 'Part-time' is not read"),
    (
        {"needs": "engagement,skill,level,2027-W01,2027-01-06,2027-W02\nAcme,Tax,2,8,8,8"},
        "the columns '2027-W01' and '2027-01-06' are for the same week",
    ),
    (
        {"pins": PINS + "Ben,Acme,2026-01-04,2026-01-06"},
        "pins.csv, row 3: the pin from 2026-01-04 to 2026-01-06 has no effect",
    ),
    (need("Acme,2026-01-05,Tax,2,8"), "row 4: the date '2026-01-05' is 52 weeks from all other"),
    (need("Acme,2028-01-10,Tax,2,8"), "row 4: the date '2028-01-10' is 52 weeks from all other"),
]


@pytest.mark.parametrize(("tables", "message"), PROBLEMS)
def test_a_problem_is_told_once(tables, message, tmp_path):
    with pytest.raises(InputError) as refusal:
        read_instance(write_firm(tmp_path, **tables))
    [problem] = refusal.value.problems
    assert message in problem


@pytest.mark.parametrize(("tables", "message"), WARNINGS)
def test_a_warning_is_told_once(tables, message, tmp_path):
    with pytest.warns(InputWarning) as caught:
        read_instance(write_firm(tmp_path, **tables))
    notes = check_instance(tmp_path).notes
    [warning] = (each for each in caught if str(each.message) not in notes)
    assert message in str(warning.message)
    assert warning.filename == __file__


@pytest.mark.parametrize(
    "tables",
    [
        {"milestones": "name,date\nKick-off,2027-01-05", "phones": "employee,phone\nAda,12345"},
        {"plan": "employee,date,engagement\nAda,2027-01-04,Acme", "logo": b"\x89PNG\0\0\x01"},
        {"needs": "engagement,skill,level,4.1.2027,5.1.2027,6.1.2027\nAcme,Tax,2,8,8,8"},
        {"pins": PINS + "Ben,Acme,2026-12-01,2027-01-04"},
        need("Acme,2028-01-10,Tax,2,8") | setting("calendar.end = 2028-01-14"),
        {
            "employees": "employee\n1\n2",
            "skills": "employee,Audit,Tax\n1,3,\n2,1,2",
            "holidays": "date,days\n2027-01-06,1",
        },
    ],
)
def test_what_is_ordinary_gets_no_warning(tables, tmp_path):
    warnings = []
    read_instance(write_firm(tmp_path, **tables), warn=warnings.append)
    assert warnings == check_instance(tmp_path).notes


def test_all_problems_are_listed_at_once(tmp_path):
    tables = need("Acme,9027-01-04,Tax,2,8\nZed,2027-01-04,Tax,2,-1") | setting("weights.x = 1")
    write_firm(
        tmp_path, **tables, history="employee\nAdda\n", bans=b"\0", pins=PINS + "Ben,Acme,,x"
    )
    files = [problem.split(".")[0] for problem in check_instance(tmp_path).problems]
    assert sorted(files) == ["bans", *["history"] * 2, *["needs"] * 3, *["pins"] * 2, "settings"]


def test_a_flood_of_problems_is_counted(tmp_path):
    rows = "".join(f"Client {n % 500},2027-01-04,Tax,2,8\n" for n in range(1500))
    problems = check_instance(write_firm(tmp_path, **need(rows))).problems
    assert problems[0].startswith("needs.csv, row 4 (and 2 more rows): engagement 'Client 0'")
    assert problems[20:] == ["needs.csv: 480 more bad values in engagement"]


def test_pins_that_meet_only_on_a_day_of_absence_do_not_clash(tmp_path):
    absences = "employee,date\nAda,2027-01-06"
    write_firm(tmp_path, pins=PINS + "Ada,Bolt,2027-01-06,2027-01-07", absences=absences)
    assert read_instance(tmp_path).pinned[0, :5].tolist() == [0, 0, -1, 1, -1]


def test_a_check_warns_of_weeks_that_are_short_of_staff(tmp_path):
    write_firm(tmp_path, **need("Acme,2027-01-11,Tax,2,100"))
    [warning] = check_instance(tmp_path).warnings
    assert "in 1 of 2 weeks, by 27.5 hours in all; most in the week of 2027-01-11" in warning


def test_a_formula_without_a_value_is_not_taken_for_an_empty_cell(tmp_path):
    write_firm(tmp_path, needs=None)
    with xlsxwriter.Workbook(tmp_path / "needs.xlsx") as book:
        sheet = book.add_worksheet("Demand")
        sheet.write_row("B3", ["engagement", "skill", "level", "2027-W01", "2027-W02", "2027-W03"])
        sheet.write_row("B4", ["Acme", "Tax", 2])
        sheet.write_formula("E4", "=1/0", None, "#DIV/0!")
        sheet.write_formula("F4", "=2*4", None, "")
        sheet.write_formula("G4", "=2*4", None, 8)
    assert check_instance(tmp_path).problems == [
        "needs.xlsx, sheet 'Demand', row 4, column '2027-W01': hours '#DIV/0!' "
        "is an error, not a value; correct the formula",
        "needs.xlsx, sheet 'Demand', row 4, column '2027-W02': hours '=2*4' "
        "is a formula that was never calculated; open the workbook, and save it again",
    ]


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_takes_all_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "firm.xlsx") as book:
        sheet = book.add_worksheet("needs")
        sheet.write("A1", "engagement")
        sheet.write("XFD1048576", "x")
    row = (
        '<table:table-row table:number-rows-repeated="1048576"><table:table-cell '
        'table:number-columns-repeated="16384" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )
    save_ods_xml(f'<table:table table:name="needs">{row}</table:table>', tmp_path / "firm.ods")
    for name in "firm.xlsx", "firm.ods":
        problem = check_instance(tmp_path / name).problems[0]
        assert "sheet 'needs' spans 1,048,576 rows and 16,384 columns" in problem


def test_a_workbook_that_unpacks_to_gigabytes_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "firm.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", " ")
        archive.infolist()[0].file_size = 3_000_000_000
    [problem] = check_instance(tmp_path / "firm.xlsx").problems
    assert problem == "firm.xlsx unpacks to 3.0 GB; the limit is 1 GB"


def test_input_past_the_machines_memory_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "usable_memory", lambda: 100_000)
    [problem] = check_instance(write_firm(tmp_path, needs=FIRM["needs"] * 200)).problems
    assert problem.startswith("needs.csv has")
    assert "memory" in problem


def test_too_many_employees_are_refused(tmp_path):
    names = "\n".join(map(str, range(limits.MAX_EMPLOYEES + 1)))
    [problem] = check_instance(write_firm(tmp_path, employees="employee\n" + names)).problems
    assert problem == "employees.csv has 20,001 rows; the limit is 20,000"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("frim", "does not exist; did you mean 'firm'?"),
        ("firm/needs.csv", "name the folder"),
        ("x" * 5000, "cannot be read"),
        (".", "no tables were found"),
        (7, "not int"),
        ({"needs": [1]}, "not a data frame"),
    ],
    ids=range(6),
)
def test_what_is_not_an_instance(source, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_csv({"needs": []}, tmp_path / "firm")
    assert message in check_instance(source).problems[0]


ODD_CELLS = [
    *("", "-", "0", "-1", "1e400", "1.234", "1,234", "9" * 30, "25:61", "80%", "²", "=A1", "Total"),
    *("0001-01-01", "9999-12-31", "1/2/27", "2027-W53", "Mon-", "P0", "E0", "employee", "start"),
    *(0.5, 1e300, 46391.0, date.min, date.max, date(2036, 1, 1), None, True),
]


@pytest.mark.parametrize("seed", range(3))
def test_odd_cells_are_read_or_refused(seed):
    rng, outcomes = np.random.default_rng(seed), set()
    tables = tables_of(random_firm(seed, span=9))
    day = date(2027, 1, 11)
    tables["employees"] = [["employee", "fte", "days_off", "end", "location"]]
    tables["employees"] += [[f"P{n}", "80%", "Fri", day, "Bonn"] for n in range(5)]
    tables["locations"] = [["location", "lat", "lon"], ["Bonn", 50.7, 7.1]]
    if seed:
        spread = ["start", "end", "hours"] if seed == 1 else [day, "2027-W03", "Total"]
        values = [day, day, 8] if seed == 1 else [8, 8, 16]
        tables["needs"] = [["engagement", "skill", "level", *spread], ["E0", "S0", 1, *values]]
        tables["settings"] = [["setting", "value"], ["calendar.holidays", "US"]]
    assert not check_instance(as_frames(tables)).problems
    for name in rng.choice(list(tables), 50):
        changed = deepcopy(tables)
        row = changed[name][rng.integers(len(changed[name]))]
        row[rng.integers(len(row))] = ODD_CELLS[rng.integers(len(ODD_CELLS))]
        outcomes.add(check_instance(as_frames(changed)).instance is None)
    assert outcomes == {True, False}


def mangled(data, rng):
    data = bytearray(data)
    pieces = [b"", b",", b";", b'"', b"\n", b"\0", b"\xff", b"9", b"-", b"99999", b"e9", b".", b"<"]
    for _ in range(rng.integers(1, 5)):
        at = rng.integers(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 3, 30, 10_000])] = pieces[rng.integers(len(pieces))]
    return bytes(data)


def mangled_inside(data, rng):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(packed, "w") as after:
        victim = rng.choice(before.namelist())
        for name in before.namelist():
            part = before.read(name)
            after.writestr(name, mangled(part, rng) if name == victim else part)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("save", "name", "mangle", "times"),
    [
        (save_csv, "firm", mangled, 250),
        (save_parquet, "firm", mangled, 40),
        (save_xlsx, "firm.xlsx", mangled, 20),
        (save_xlsx, "firm.xlsx", mangled_inside, 60),
        (save_ods, "firm.ods", mangled_inside, 40),
    ],
)
@pytest.mark.slow
def test_mangled_files_are_read_or_refused(save, name, mangle, times, tmp_path):
    rng = np.random.default_rng(0)
    source = save(tables_of(random_firm(0)), tmp_path / name)
    files = sorted(source.iterdir()) if source.is_dir() else [source]
    refused = 0
    for _ in range(times):
        file = files[rng.integers(len(files))]
        whole = file.read_bytes()
        file.write_bytes(mangle(whole, rng))
        reading = check_instance(source)
        assert (reading.instance is None) == bool(reading.problems)
        refused += bool(reading.problems)
        file.write_bytes(whole)
    assert refused > times / 4
