"""What holds for any instance, any plan and any text in a cell."""

from copy import deepcopy
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import parallel_ea as pea
from parallel_ea.analysis.text import csv_text
from parallel_ea.formats import limits
from parallel_ea.formats.cells import as_cell
from parallel_ea.formats.names import fold
from parallel_ea.formats.plan_reader import PlanRows, read_plan, read_rows
from parallel_ea.formats.plan_table import plan_to_table
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import Instance, Mismatch, Pairs, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import MAX_WEIGHT, OBJECTIVES
from parallel_ea.model.plan import Plan
from tests.firms import random_firm
from tests.formats.tables import as_frames, assert_same, save_csv, tables_of
from tests.strategies import dated_bans

LOOKALIKES = (
    *("Total", "Sum", "employee", "engagement", "skill", "date", "name", "from", "to", "level"),
    *("-", "0", "17", "017", "1E3", "nan", "NA", "TRUE", "2027-01-04", "=A1", "'=A1", "#REF!"),
    *("a,b", 'a"b', "a\nb", "a\rb", "a;b", "sep=;", "```", "* note", "general", "x"),
)
LETTERS = st.characters(codec="utf-8", exclude_characters="\0")
NAMES = (st.sampled_from(LOOKALIKES) | st.text(LETTERS, min_size=1, max_size=6)).filter(
    lambda name: as_cell(name) == name  # a cell has no blanks at its ends
)
LEVELS = st.integers(0, limits.MAX_LEVEL)
FACTORS = st.floats(0, limits.MAX_FACTOR) | st.integers(0, 9999).map(lambda n: n / 1000)


def names(key=str):
    return st.lists(NAMES, min_size=1, max_size=3, unique_by=key).map(tuple)


def indices(shape, count, least=0):
    return arrays(np.int64, shape, elements=st.integers(least, count - 1))


@st.composite
def calendars(draw):
    start = draw(st.dates(limits.EARLIEST, limits.LATEST - timedelta(20)))
    end = start + timedelta(draw(st.integers(0, 20)))
    workdays = draw(st.sets(st.integers(0, 6), min_size=1))
    holidays = draw(st.sets(st.dates(start, end), max_size=3))
    calendar = Calendar(start, end, tuple(sorted(workdays)), tuple(sorted(holidays)))
    assume(calendar.days)
    return calendar


@st.composite
def travels(draw, employees, engagements):
    places = draw(names(fold))
    distances = draw(arrays(float, (len(places),) * 2, elements=FACTORS))
    home, site = (draw(indices(count, len(places), NONE)) for count in (employees, engagements))
    return Travel(places, places, home, site, distances)


@st.composite
def instances(draw):
    employees, engagements, skills = draw(names()), draw(names()), draw(names(fold))
    calendar, people, clients = draw(calendars()), len(employees), len(engagements)
    sizes = calendar.weeks, clients, len(skills), limits.MAX_LEVEL + 1
    rows = draw(st.integers(0, 5))
    hours = draw(indices(rows, 100 * limits.MAX_NEED_HOURS // 5, 1)) / 100
    regular, most = np.sort(draw(arrays(float, (2, people), elements=st.floats(0, 24))), axis=0)
    history, bans = (Pairs.of(*draw(arrays(bool, (people, clients))).nonzero()) for _ in range(2))
    absent = draw(arrays(bool, (people, calendar.days)))
    pinned = draw(indices(absent.shape, clients, NONE))
    dated = draw(dated_bans(people, clients, calendar))
    pinned[dated.has(np.c_[:people], pinned, calendar.dates)] = NONE
    penalties = st.lists(FACTORS, min_size=1, max_size=3).map(tuple)
    return Instance(
        employees=employees,
        engagements=engagements,
        skills=skills,
        calendar=calendar,
        regular_hours=regular,
        max_hours=most,
        levels=draw(indices((people, len(skills)), limits.MAX_LEVEL + 1, NONE)),
        priority=draw(arrays(float, clients, elements=FACTORS)),
        needs=Needs.of(*(draw(indices(rows, size)) for size in sizes), hours=hours),
        absent=absent,
        pinned=np.where(absent | bans.has(np.c_[:people], pinned), NONE, pinned),
        travel=draw(travels(people, clients)),
        history=history,
        bans=bans,
        weights=pea.Weights(**{name: draw(st.floats(0, MAX_WEIGHT)) for name in OBJECTIVES}),
        mismatch=Mismatch(
            draw(penalties), draw(penalties), *(draw(st.none() | LEVELS) for _ in range(2))
        ),
        cost=draw(arrays(float, people, elements=FACTORS)),
        dated_bans=dated,
    )


@st.composite
def plans(draw):
    """With its instance. It need not be valid, but each row has hours."""
    firm = random_firm(0, employees=3, engagements=3)
    # In a CSV file, '=A1 may be that name or the escaped =A1, so the two cannot be told apart.
    three = st.lists(NAMES, min_size=3, max_size=3, unique_by=lambda n: n.lstrip("'")).map(tuple)
    firm = firm.replace(employees=draw(three), engagements=draw(three), skills=draw(three))
    rows = draw(st.integers(0, 5))
    employee, engagement, skill = (draw(indices(rows, 3)) for _ in range(3))
    dates = firm.calendar.dates[0] + draw(indices(rows, 1000, -1000))
    level, hours = draw(indices(rows, limits.MAX_LEVEL + 1)), draw(indices(rows, 2401, 1)) / 100
    return firm, Plan(employee, dates, engagement, skill, level, hours)


def read_back(firm):
    with TemporaryDirectory() as folder:
        pea.write_instance(firm, folder)
        return pea.read_instance(folder, warn=None)


@settings(max_examples=50)
@given(instances())
def test_an_instance_reads_back_the_same(firm):
    assert_same(read_back(firm), firm)


@settings(max_examples=50)
@given(plans())
def test_a_plan_reads_back_the_same(planned):
    firm, plan = planned
    table = plan_to_table(firm, plan)
    with TemporaryDirectory() as folder:
        file = Path(folder, "plan.csv")
        file.write_bytes(csv_text(table.to_pandas()).encode("utf-8-sig"))
        for source in plan, table, table.to_pandas(), file:
            assert plan_to_table(firm, read_plan(firm, source)) == table


PIECES = (
    *("0", "1", "7", "12", "31", "53", "99", "2027", "9999", "0000", "46391", "9" * 20, "9" * 400),
    *(
        "-",
        "+",
        ".",
        ",",
        "/",
        ":",
        " ",
        "%",
        "h",
        "e",
        "E",
        "W",
        "T",
        "Z",
        "'",
        '"',
        "(",
        ")",
        "_",
    ),
    *("Jan", "Mon", "Fri", "KW", "am", "inf", "nan", "²", "٣", "½", "\n", "\0", "P0", "E0", "S0"),
)
TEXTS = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=7).map("".join),
    st.sampled_from(LOOKALIKES),
    st.text(max_size=8),
)
CELLS = TEXTS | st.floats() | st.integers() | st.dates() | st.timedeltas() | st.booleans()
FIRM = random_firm(1, employees=2, engagements=2, span=9)
MONDAY = date(2027, 1, 11)
CLEAN = tables_of(FIRM)
WIDE = CLEAN | {
    "employees": [
        ["employee", "fte", "days_off", "start", "location"],
        *([name, "80%", "Fri", MONDAY, "Bonn"] for name in FIRM.employees),
    ],
    "skills": [["employee", "S0", "S1"], ["P0", "Senior", 1.0]],
    "needs": [["engagement", "skill", "level", MONDAY, "2027-W03"], ["E0", "S0", 1.0, 8.0, "7:30"]],
    "locations": [["location", "lat", "lon"], ["Bonn", 50.7, 7.1]],
    "holidays": [["start", "end"], [MONDAY, MONDAY]],
    "settings": [
        ["setting", "value"],
        ["calendar.holidays", "US"],
        ["levels.names", "Junior, Senior"],
        ["input.encoding", "cp1250"],
    ],
}
SPANS = CLEAN | {
    "needs": [
        ["engagement", "skill", "level", "start", "end", "hours"],
        ["E0", "S0", 1.0, MONDAY, MONDAY, 8.0],
    ],
    "settings": [["setting", "value"]],
}
PLANS = [
    [
        ["employee", "date", "engagement", "skill", "level", "hours"],
        ["P0", MONDAY, "E0", "S0", 1.0, 8.0],
    ],
    [["employee", "date", "engagement"], ["P0", MONDAY, "E0"]],
    [["employee", MONDAY, MONDAY + timedelta(1)], ["P0", "E0", "E1"]],
]


def with_a_cell_changed(data, tables):
    tables = deepcopy(tables)
    rows = tables[data.draw(st.sampled_from(list(tables)), label="table")]
    row = rows[data.draw(st.integers(0, len(rows) - 1), label="row")]
    row[data.draw(st.integers(0, len(row) - 1), label="column")] = data.draw(CELLS, label="cell")
    return tables


def outcome(read, *arguments):
    try:
        return read(*arguments)
    except pea.InputError as error:
        return error


def test_the_tables_to_be_changed_are_good():
    for tables in CLEAN, WIDE, SPANS:
        assert pea.check_instance(as_frames(tables)).problems == []
    for rows in PLANS:
        assert len(read_plan(FIRM, as_frames({"plan": rows})["plan"])) > 0


@settings(max_examples=100)
@given(st.sampled_from([CLEAN, WIDE, SPANS]), st.data())
def test_any_cell_gives_an_instance_or_problems(tables, data):
    tables = with_a_cell_changed(data, tables)
    with TemporaryDirectory() as folder:
        for source in as_frames(tables), save_csv(tables, Path(folder)):
            reading = pea.check_instance(source)
            assert (reading.instance is None) == bool(reading.problems)


@settings(max_examples=50)
@given(TEXTS)
@example("Audit\0\0")
def test_a_name_that_was_read_can_be_stored_and_read_again(text):
    tables = CLEAN | {"engagements": [*CLEAN["engagements"], [f"New {text}", "", 1.0]]}
    firm = pea.read_instance(as_frames(tables), warn=None)
    assert_same(read_back(firm), firm)


@settings(max_examples=100)
@given(st.sampled_from(PLANS), st.data())
def test_any_cell_gives_a_plan_or_an_input_error(rows, data):
    tables = with_a_cell_changed(data, {"plan": rows})
    with TemporaryDirectory() as folder:
        for source in as_frames(tables)["plan"], save_csv(tables, Path(folder)) / "plan.csv":
            assert isinstance(outcome(pea.score, FIRM, source), pea.Scorecard | pea.InputError)
            assert isinstance(outcome(read_rows, FIRM, source), PlanRows | pea.InputError)
