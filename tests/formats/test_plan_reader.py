import pickle
import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow.parquet as pq
import pytest

from parallel_ea import InputError, read_instance
from parallel_ea.formats.export import escape_formula, unescape_formula
from parallel_ea.formats.grid import GRID_CORNER, GRID_SHEET
from parallel_ea.formats.named_plan import PlanNames
from parallel_ea.formats.plan_reader import read_plan, read_rows
from parallel_ea.formats.plan_table import plan_to_table
from parallel_ea.formats.results.writer import write_result
from parallel_ea.formats.tables.context import Spelling
from parallel_ea.model.hours import best_hours
from tests.firms import random_bookings, random_firm
from tests.formats.tables import save_csv, save_xlsx, write_firm

FORMULAS = ("=A1", "+49", "@home", "-", "'=A1")


@pytest.fixture(params=range(3))
def booked(request):
    firm = random_firm(request.param).replace(
        employees=("00017", "NA", "Müller, Jörg", "=A1", "Sum"),
        engagements=("4711", "Total", "@home", "Süd"),
    )
    return firm, best_hours(firm, random_bookings(firm, request.param))


@pytest.fixture
def firm(tmp_path):
    return read_instance(write_firm(tmp_path, settings="calendar.end = 2027-04-30"))


def plan_file(folder, text):
    (folder / "plan.csv").write_text(text)
    return folder / "plan.csv"


def assert_reads_as(source, firm, plan):
    assert plan_to_table(firm, read_plan(firm, source)) == plan_to_table(firm, plan)


def test_a_result_folder_a_table_and_a_frame(booked, tmp_path):
    table = plan_to_table(*booked)
    pq.write_table(table, tmp_path / "assignment.parquet")
    table.to_pandas().to_csv(tmp_path / "plan.csv")
    for source in tmp_path, str(tmp_path / "plan.csv"), table, table.to_pandas():
        assert_reads_as(source, *booked)


def test_a_booking_without_hours_has_null_skill_and_level(booked):
    table = plan_to_table(*booked)
    idle = np.count_nonzero(booked[1].hours == 0)
    assert table["skill"].null_count == table["level"].null_count == idle > 0


def test_an_escaped_export_as_german_excel_saves_it(booked, tmp_path):
    table = plan_to_table(*booked)
    rows = [
        [escape_formula(c) if isinstance(c, str) else c for c in row.values()]
        for row in table.to_pylist()
    ]
    tables = {"plan": [["Bookings"], [name.title() for name in table.column_names], *rows]}
    number, day = lambda n: str(n).replace(".", ","), lambda day: f"{day:%d.%m.%y}"
    save_csv(tables, tmp_path, ";", "cp1252", number, day)
    assert_reads_as(tmp_path / "plan.csv", *booked)


def test_bare_bookings_get_their_best_hours(booked):
    frame = plan_to_table(*booked).to_pandas().sample(frac=1, random_state=0)
    assert_reads_as(frame[["date", "engagement", "employee"]], *booked)
    assert_reads_as(frame.assign(skill=None, level=None, hours=None), *booked)


def test_a_reports_grid(booked, tmp_path):
    firm, plan = booked
    names = np.array([*firm.engagements, ""], object)[plan.bookings(firm)]
    rows = [[who, "Berlin", *days] for who, days in zip(firm.employees, names, strict=True)]
    grid = [[GRID_CORNER, "", "January"], ["", "Office", *firm.calendar.dates.tolist()], *rows]
    sheets = {"Teams": [["employee"]], GRID_SHEET: grid}
    assert_reads_as(save_xlsx(sheets, tmp_path / "r.xlsx", [(GRID_SHEET, 0, 0, 1, 0)]), *booked)


@pytest.mark.parametrize("text", [*FORMULAS, "plain", "'quoted'", "\tx"])
def test_escaping_is_undone_exactly(text):
    assert escape_formula(text)[0] not in "=+-@\t"
    assert unescape_formula(escape_formula(text)) == text


def test_levels_may_be_the_instances_words(firm, tmp_path):
    text = "employee,date,engagement,skill,level,hours\nBen,2027-01-11,Bolt,tax,senior,7:30"
    plan = read_plan(firm, plan_file(tmp_path, text), Spelling(level_names=("Junior", "Senior")))
    assert (plan.level.tolist(), plan.hours.tolist()) == ([2], [7.5])


def test_no_bookings_are_an_empty_plan(firm, tmp_path):
    assert len(read_plan(firm, plan_file(tmp_path, "employee,date,engagement\n"))) == 0


def test_the_calendar_or_a_setting_settles_the_order_of_a_date(firm, tmp_path):
    source = plan_file(tmp_path, "employee,date,engagement\nAda,1/5/27,Acme")
    assert read_plan(firm, source).date.tolist() == [date(2027, 1, 5)]
    source = plan_file(tmp_path, "employee,date,engagement\nAda,1/4/27,Acme")
    with pytest.raises(InputError, match="row 2: date '1/4/27' may be day-first or month-first"):
        read_plan(firm, source)
    assert read_plan(firm, source, Spelling("day-first")).date.tolist() == [date(2027, 4, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "plan.csv is empty"),
        ("employee,engagement\nAda,Acme", "row 1: the column 'date' is missing"),
        ("employee,date,engagement\nAdda,2027-01-04,Acme", "row 2: employee 'Adda' .* mean 'Ada'"),
        ("employee,2027-01-04\nAda,Acne", "row 2, column '2027-01-04': engagement 'Acne'"),
    ],
)
def test_a_bad_plan_is_refused(text, message, firm, tmp_path):
    with pytest.raises(InputError, match=message):
        read_plan(firm, plan_file(tmp_path, text))


def test_what_is_not_a_plan(firm, tmp_path):
    for source in tmp_path, tmp_path / "nothing.csv", "x" * 5000, 7:
        with pytest.raises(InputError):
            read_plan(firm, source)


def test_an_old_plan_keeps_the_place_of_each_booking_whose_names_are_gone(firm, tmp_path):
    rows = [
        "employee,date,engagement,skill,level,hours",
        "Zoe,2027-01-04,Acme,Audit,3,8",
        "Ada,2027-01-05,Acme,Audit,3,8",
        "Ada,2027-01-06,Gone,Audit,3,8",
        "Ben,2027-01-07,Bolt,Latin,1,8",
    ]
    source = plan_file(tmp_path, "\n".join(rows))
    rows = read_rows(firm, source)
    new = [names[len(own) :] for names, own in zip(rows.names, PlanNames.of(firm), strict=True)]
    assert new == [("Zoe",), ("Gone",), ("Latin",)]
    assert (rows.plan.hours.tolist(), len(rows.of_firm(firm))) == ([8] * 4, 2)


def test_a_plan_and_a_result_are_read_from_memory(booked, tmp_path):
    firm, plan = booked
    result = write_result(tmp_path / "result", firm, plan)
    shutil.rmtree(tmp_path / "result")
    for source in plan, result:
        assert_reads_as(source, *booked)
        assert plan_to_table(firm, read_rows(firm, source).plan) == plan_to_table(*booked)


def test_a_result_is_matched_by_names(booked):
    firm, plan = booked
    result = write_result(None, firm, plan)
    assert_reads_as(result, *booked)
    turned = firm.replace(employees=firm.employees[::-1])
    assert read_plan(turned, result).employee.tolist() == (4 - plan.employee).tolist()
    without = firm.replace(employees=("Zoe", *firm.employees[1:]))
    assert read_rows(without, result).names.employees == (*without.employees, "00017")
    with pytest.raises(InputError, match=r"the plan, row 1 .*: employee '00017' is not in"):
        read_plan(without, result)


@pytest.mark.parametrize(
    ("column", "values", "message"),
    [
        ("employee", [0, 5], "row 2: employee 5 is not an index into the instance's 5 employees"),
        ("employee", [-1, 0], "row 1: employee -1 is not an index"),
        ("engagement", [0, 4], "row 2: engagement 4 is not an index"),
        ("skill", [-2, 0], "row 1: skill -2 is not an index"),
        ("skill", [0.5, 0], "skill must hold whole numbers"),
        ("level", [1], "level must be an array with one value for each row"),
        ("hours", [1, np.nan], "row 2: hours is nan"),
        ("date", np.array(["NaT", "2027-01-04"], "datetime64[D]"), "row 1: date is NaT"),
    ],
)
@pytest.mark.parametrize("read", [read_plan, read_rows])
def test_a_plan_that_does_not_fit_the_instance_is_refused(read, column, values, message):
    firm = random_firm(0)
    plan = best_hours(firm, random_bookings(firm, 0)).rows(np.arange(2))
    with pytest.raises(InputError, match=message):
        read(firm, replace(plan, **{column: np.array(values)}))


def test_so_is_its_plan_and_what_is_made_of_that(booked):
    firm, plan = booked
    turned = firm.replace(employees=firm.employees[::-1])
    given = write_result(None, firm, plan).plan
    first = np.arange(len(given)) < 2
    halves = given.rows(first).joined(given.rows(~first))
    for each in given, halves, replace(given, hours=plan.hours), pickle.loads(pickle.dumps(given)):
        assert read_plan(turned, each).employee.tolist() == (4 - plan.employee).tolist()
    strangers = firm.replace(employees=[f"new {name}" for name in firm.employees])
    with pytest.raises(InputError, match="is not in the instance's employees"):
        read_plan(strangers, given)
    with pytest.raises(InputError, match="in another order"):
        given.joined(write_result(None, turned, plan).plan)
