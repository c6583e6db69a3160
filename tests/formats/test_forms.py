"""Each form that planners keep gives what the clean form gives."""

from collections import defaultdict
from datetime import date, time, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter

from parallel_ea import check_instance, read_instance
from parallel_ea.model.calendar import Calendar
from tests.formats.tables import (
    as_frames,
    assert_same,
    save_csv,
    save_xlsx,
    tables_of,
    workbook_firm,
    write_firm,
)

WORDS = ["Associate", "Senior", "Manager", "Partner"]
seeds = pytest.mark.parametrize("seed", range(6))


def read(source):
    return read_instance(source, warn=None)


def read_saved(tables, seed, folder):
    return read(save_xlsx(tables, folder / "firm.xlsx") if seed % 2 else save_csv(tables, folder))


def widened(rows, column, heading=lambda key: key):
    """The last column spread out under the values of another."""
    at = rows[0].index(column)
    keys = sorted({row[at] for row in rows[1:]})
    wide = defaultdict(dict)
    for row in rows[1:]:
        wide[(*row[:at], *row[at + 1 : -1])][row[at]] = row[-1]
    header = [*rows[0][:at], *rows[0][at + 1 : -1], *map(heading, keys), "Total", "Notes"]
    body = [
        [*ids, *(by.get(k, "") for k in keys), sum(by.values()), "x"] for ids, by in wide.items()
    ]
    return [header, *body]


@seeds
@pytest.mark.parametrize("heading", [lambda day: day, lambda day: f"{day:%G-W%V}"])
def test_a_column_for_each_week_and_each_skill(heading, seed, tmp_path):
    firm = workbook_firm(seed)
    tables = tables_of(firm)
    tables["needs"] = widened(tables["needs"], "week", heading)
    tables["skills"] = widened(tables["skills"], "skill", str.lower)
    assert_same(read_saved(tables, seed, tmp_path), firm)


@seeds
def test_ranges_are_spread_over_work_days_with_the_remainder_first(seed, tmp_path):
    rng, firm = np.random.default_rng(seed), workbook_firm(seed, span=40)
    calendar = firm.calendar
    ranges = [["engagement", "skill", "level", "start", "end", "hours"]]
    weekly = [["engagement", "skill", "level", "week", "hours"]]
    for _ in range(12):
        start = calendar.start + timedelta(int(rng.integers(-9, 40)))
        end, total = start + timedelta(int(rng.integers(25))), int(rng.integers(9000))
        need = [f"E{rng.integers(4)}", "S1", 2.0]
        ranges.append([*need, start, end, total / 100])
        days = Calendar(start, end, calendar.workdays, calendar.holidays).dates.tolist()
        for nth, day in enumerate(days):
            weekly.append([*need, day, (total // len(days) + (nth < total % len(days))) / 100])
    expected = read(as_frames(tables_of(firm) | {"needs": weekly}))
    assert len(expected.needs)
    assert_same(read_saved(tables_of(firm) | {"needs": ranges}, seed, tmp_path), expected)


@seeds
def test_grades_in_words_instead_of_skills(seed, tmp_path):
    firm = workbook_firm(seed, skills=1)
    firm = firm.replace(skills=("general",), levels=np.clip(firm.levels, 1, 4))
    tables = tables_of(firm)
    grades = ["Grade", *(WORDS[int(row[2]) - 1].upper() for row in tables.pop("skills")[1:])]
    tables["employees"] = [[*row, g] for row, g in zip(tables["employees"], grades, strict=True)]
    tables["needs"] = [row[:2] + row[3:] for row in tables["needs"]]
    tables["settings"].append(
        ["levels.names", *WORDS] if seed % 2 else ["levels.names", ", ".join(WORDS)]
    )
    assert_same(read_saved(tables, seed, tmp_path), firm.replace(level_names=WORDS))


@seeds
def test_joining_leaving_and_days_off_are_absences(seed, tmp_path):
    firm = workbook_firm(seed)
    dates, tables = firm.calendar.dates.tolist(), tables_of(firm)
    extra = [["start", "end", "days off"], [dates[2], "", ""], ["", dates[-3], ""]]
    extra += [["", "", "Tue, thursday"], ["", "", "Sat-Mon"], ["", date.max, "-"]]
    tables["employees"] = [a + b for a, b in zip(tables["employees"], extra, strict=True)]
    absent = firm.absent.copy()
    absent[0, :2] = absent[1, -2:] = True
    absent[2] |= [day.weekday() in (1, 3) for day in dates]
    absent[3] |= [day.weekday() in (5, 6, 0) for day in dates]
    expected = firm.replace(absent=absent, pinned=np.where(absent, -1, firm.pinned))
    assert_same(read_saved(tables, seed, tmp_path), expected)


@pytest.mark.parametrize(
    ("fte", "days_off", "hours"),
    [("0.95", "", 7.6), ("80%", "", 6.4), ("0.8", "Fri", 8), ("60", "Mo/Fr", 8), ("0.5", "Sun", 4)],
)
def test_fte(fte, days_off, hours, tmp_path):
    employees = f"employee,fte,days_off\nAda,{fte},{days_off}\nBen,,Fri\n"
    firm = read(write_firm(tmp_path, employees=employees))
    assert firm.regular_hours.tolist() == [hours, 8]
    assert firm.max_hours.tolist() == [hours * 1.25, 10]


def test_coordinates_stand_in_where_distances_have_no_entry(tmp_path):
    locations = "place,lat,lon\nBonn,0,0\nCelle,0,90\nDessau,-90,0\n"
    engagements = "engagement,location\nAcme,Dessau\nBolt,celle\n"
    distances = "from,to,distance\nDessau,Celle,12\n"
    firm = read(
        write_firm(tmp_path, locations=locations, engagements=engagements, distances=distances)
    )
    travel = firm.travel.distance(np.c_[:2], np.arange(2))
    np.testing.assert_allclose(travel, [[10_007.54, 10_007.54], [12, 0]], atol=0.01)


def test_the_way_from_home_counts(tmp_path):
    firm = read(write_firm(tmp_path, distances="from,to,distance\nBonn,Celle,5\nCelle,Bonn,7\n"))
    assert firm.travel.distances.tolist() == [[0, 5], [7, 0]]


def test_public_holidays_add_to_the_firms_own(tmp_path):
    settings = '[calendar]\nend = 2027-03-27\nholidays = "de-be"'
    holidays = "name,start,end\nRetreat,2027-02-01,2027-02-02\n"
    firm = read(write_firm(tmp_path, settings=settings, holidays=holidays))
    assert [f"{day:%m-%d}" for day in firm.calendar.holidays] == [
        "02-01",
        "02-02",
        "03-08",
        "03-26",
    ]


def test_the_calendar_spans_the_needs_and_equal_needs_add_up(tmp_path):
    needs = "engagement,week,skill,level,hours\nAcme,2027-01-06,Tax,2,4.375\n"
    firm = read(
        write_firm(tmp_path, needs=needs + "Acme,2027-01-10,Tax,2,5\nBolt,2027-W03,Tax,1,0")
    )
    assert (firm.calendar.start, firm.calendar.end) == (date(2027, 1, 4), date(2027, 1, 24))
    assert firm.needs.hundredths.tolist() == [937]


def test_other_tables_may_refer_to_a_lists_numbers(tmp_path):
    employees = "Name,Employee ID\nAda Berg,Ada\nBen Costa,Ben\n"
    assert read(write_firm(tmp_path, employees=employees)).employees == ("Ada", "Ben")


def test_a_list_of_names_is_not_split_at_commas(tmp_path):
    firm = read(write_firm(tmp_path, employees="employee\nAda\nBen\nMüller, Jörg\n"))
    assert firm.employees[2] == "Müller, Jörg"


def test_bare_sums_and_subtotals_are_left_out(tmp_path):
    needs = "engagement,week,skill,level,hours\nAcme,2027-01-04,Tax,2,8\nAcme Total,,,,8\n,,,,8\n"
    assert read(write_firm(tmp_path, needs=needs)).needs.hundredths.tolist() == [800]


def test_what_excel_makes_of_times_and_of_names_with_zeros(tmp_path):
    write_firm(tmp_path, employees="employee\n00017\n", skills=None, needs=None)
    save_xlsx({"Sheet1": [["employee", "Tax"], [17.0, 2.0]]}, tmp_path / "Skills 2027.xlsx")
    with xlsxwriter.Workbook(tmp_path / "needs.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["engagement", "skill", "level", 46391, 46398])
        sheet.write_row(1, 0, ["Acme", "Tax", 2])
        sheet.write(1, 3, time(7, 20), book.add_format({"num_format": "h:mm"}))
        sheet.write(1, 4, timedelta(hours=40), book.add_format({"num_format": "[h]:mm"}))
    firm = read(tmp_path)
    assert firm.levels.tolist() == [[2]]
    assert firm.needs.hundredths.tolist() == [733, 4000]
    assert firm.calendar.start == date(2027, 1, 4)


def test_frames_of_any_type_with_settings_as_a_dict():
    needs = pd.DataFrame(
        {
            "engagement": [4711],
            "week": pd.to_datetime(["2027-01-04 00:30+02:00"]),
            "level": pd.array([2], "Int64"),
            "hours": np.float32([7.6]),
        }
    )
    staff = pd.DataFrame({"employee": ["Ada"], "grade": pd.Categorical([2]), "end": [pd.NaT]})
    tables = {"employees": staff.set_index("employee"), "needs": needs}
    tables["engagements"] = pa.table({"engagement": ["4711"], "priority": [None], "tags": [[1]]})
    firm = read(tables | {"settings": {"weights": {"overtime": 7}, "mismatch.under": [2, 5]}})
    assert (firm.employees, firm.calendar.start) == (("Ada",), date(2027, 1, 4))
    assert firm.needs.hundredths.tolist() == [760]
    assert (firm.weights.overtime, firm.mismatch.under) == (7, (2, 5))


def test_a_folder_with_one_workbook_and_its_lock_file(tmp_path):
    firm = workbook_firm(0)
    save_xlsx(tables_of(firm), tmp_path / "staff.xlsx")
    (tmp_path / "~$staff.xlsx").write_bytes(b"locked")
    assert_same(read(tmp_path), firm)


@pytest.mark.parametrize(
    ("setting", "needs", "week", "hundredths"),
    [
        ('date_order = "day-first"', "Acme;1/2/27;Tax;2;8", date(2027, 2, 1), 800),
        ('date_order = "month-first"', "Acme;1/4/27;Tax;2;8", date(2027, 1, 4), 800),
        ('decimal_mark = ","', "Acme;01.02.2027;Tax;2;1.250", date(2027, 2, 1), 125_000),
        ('decimal_mark = "."', "Acme;2/2/27;Tax;2;1.250", date(2027, 2, 1), 125),
    ],
)
def test_a_setting_settles_what_is_ambiguous(setting, needs, week, hundredths, tmp_path):
    write_firm(tmp_path, needs="engagement;week;skill;level;hours\n" + needs)
    [problem] = check_instance(tmp_path).problems
    assert "input." + setting.split()[0] in problem
    firm = read(write_firm(tmp_path, needs=None, settings="[input]\n" + setting))
    assert (firm.calendar.start, firm.needs.hundredths[0]) == (week, hundredths)


def test_a_date_in_another_table_settles_the_order(tmp_path):
    needs = "engagement,week,skill,level,hours\nAcme,1/2/27,Tax,2,8\n"
    write_firm(tmp_path, needs=needs, holidays="date\n24/12/27\n")
    assert read(tmp_path).calendar.start == date(2027, 2, 1)


def test_another_code_page_is_named_by_a_setting(tmp_path):
    write_firm(tmp_path, employees="employee\nAda\nBen\nЮлия\n".encode("cp1251"))
    [problem] = check_instance(tmp_path).problems
    assert "employees.csv, row 4" in problem
    assert "input.encoding" in problem
    write_firm(tmp_path, employees=None, settings='input.encoding = "cp1251"')
    assert read(tmp_path).employees[2] == "Юлия"


@pytest.mark.parametrize("name", ["Holidays", "Urlaubsplan", "Leave plan"])
def test_leave_under_other_names(name, tmp_path):
    firm = read(write_firm(tmp_path, **{name: "Name,From,To\nBen,2027-01-05,2027-01-06"}))
    assert firm.calendar.holidays == ()
    assert np.argwhere(firm.absent).tolist() == [[1, 1], [1, 2]]


def test_leave_called_holidays_adds_to_the_absences(tmp_path):
    leave = "employee,date\n{},2027-01-05".format
    firm = read(write_firm(tmp_path, absences=leave("Ada"), holidays=leave("Ben")))
    assert np.argwhere(firm.absent).tolist() == [[0, 1], [1, 1]]


@pytest.mark.parametrize("shares", [("0.5", ""), ("50%", "-"), ("50", "100")])
@pytest.mark.parametrize("heading", ["Teilzeit", "Part-time"])
def test_part_time_shares(heading, shares, tmp_path):
    employees = "employee,{}\nAda,{}\nBen,{}".format(heading, *shares)
    assert read(write_firm(tmp_path, employees=employees)).regular_hours.tolist() == [4, 8]


@pytest.mark.parametrize(
    ("matrix", "back"),
    [
        (",Bonn,Celle\nBonn,0,7.5\nCelle,9,0", 9),
        ("From,Celle,Bonn\nBonn,7.5,-\nCelle,-,9", 9),
        ("Distances;;\nAs of;2026-12-01;\n;;\nkm;Bonn;Celle\nBonn;;7,5\nCelle;;", 7.5),
        ("Distances,,,,\n,,Ulm,Bonn,Celle\n,Ulm,,,\n,Bonn,3,,\n,Celle,4,7.5,", 7.5),
    ],
)
def test_a_matrix_of_distances(matrix, back, tmp_path):
    travel = read(write_firm(tmp_path, distances=matrix)).travel
    assert travel.padded[np.ix_(travel.home, travel.site)].tolist() == [[0, 7.5], [back, 0]]
