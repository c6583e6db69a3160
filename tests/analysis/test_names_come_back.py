"""Whatever people, engagements and skills are called, a report reads back as the plan it shows."""

import random
from datetime import date

import numpy as np
import openpyxl
import pytest

import parallel_ea as pea
from parallel_ea.formats.decisions import decisions_in_report, decisions_of
from parallel_ea.formats.names import distinct_names
from parallel_ea.formats.plan_reader import read_plan, read_rows
from parallel_ea.formats.results.writer import write_result
from parallel_ea.formats.template import write_template
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import Instance, Pairs, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.plan import Plan
from tests.formats.tables import assert_same

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

KINDS = [
    ["-", "\u2013", "\u2014", "--", "x", "n/a", "?", "0", "None", "nan", "free"],
    ["A", "B", "A | B", "A|B", "|", "A |", "| B", "A | B | A", "A\nB", "A B", "||", "B | A"],
    ["A", '"A"', '""A""', '"', '""', '"A" | "B"', '"A', 'A"', '"-"', "-", "B"],
    ["Employee", "Date", "Engagement", "Hours", "Skill", "Level", "Name", "Plan", "Week 1"],
    ["Total", "Sum", "Grand total", "Kim Sum", "17", "0", "* note", "See: this", "50%", "=1"],
    ["17", "017", "17.0", "1E3", "1,5", "2027-01-04", "4.1.2027", "2027-W01", "2027", "TRUE"],
    ["=A1", "'=A1", "''=A1", "+1", "-1", "@a", "'a", "'", "#N/A", "#REF!", "{=A1}", "mailto:a"],
    ["a,b", "b, a", "a b", "a;b", "a\tb", "a\rb", "a\r\nb", "sep=;", "a\\", "a\x01b", "a\u2028b"],
    [
        "<r>a</r>",
        "<r>",
        "&amp;",
        "_x0041_",
        "A",
        "_x000D_",
        "_x005F_",
        "Zoë",
        "漢",
        "😀",
        "a" * 300,
    ],
]


def firm_of(people, engagements, skills, hourly, days=3):
    size, (engagement, skill) = len(people), np.indices((len(engagements), len(skills)))
    count = engagement.size
    return Instance(
        employees=people,
        engagements=engagements,
        skills=skills,
        calendar=Calendar(date(2027, 1, 4), date(2027, 1, 3 + days)),
        regular_hours=np.full(size, 8.0),
        max_hours=np.full(size, 10.0),
        levels=np.ones((size, len(skills)), int),
        priority=np.ones(len(engagements)),
        needs=Needs.of([0] * count, engagement.ravel(), skill.ravel(), [1] * count, [99] * count),
        absent=np.zeros((size, days), bool),
        pinned=np.full((size, days), NONE),
        travel=Travel(
            (), (), np.full(size, NONE), np.full(len(engagements), NONE), np.zeros((0, 0))
        ),
        hourly=np.array(hourly),
    )


def result_of(firm, rows):
    """Each row is an employee, a day, an engagement and a skill, and has an hour."""
    who, day, where, skill = np.array(rows, int).reshape(-1, 4).T
    ones = np.ones(len(who), int)
    return write_result(
        None, firm, Plan(who, firm.calendar.dates[day], where, skill, ones, 1.0 * ones)
    )


def drawn_result(seed):
    rng = random.Random(seed)
    pool = distinct_names(KINDS[seed % len(KINDS)] + rng.choice([[], *KINDS]))
    people, engagements, skills = (rng.sample(pool, rng.randint(1, most)) for most in (4, 7, 2))
    hourly = [rng.random() < 0.5 for _ in people]
    firm = firm_of(people, engagements, skills, hourly, rng.randint(1, 5))
    rows = [
        (who, day, where, rng.randrange(len(skills)))
        for who, day in np.ndindex(firm.absent.shape)
        for where in rng.sample(range(len(engagements)), len(engagements))[
            : rng.randint(0, 3) if hourly[who] else rng.random() < 0.8
        ]
    ]
    free = set(np.ndindex(len(people), len(engagements))) - {(row[0], row[2]) for row in rows}
    bans = Pairs.of(*np.array(sorted(free)[:3], int).reshape(-1, 2).T)
    return result_of(firm.replace(bans=bans), rows)


def rows_of(plan, *more):
    columns = "employee", "date", "engagement", *more
    return {*zip(*(getattr(plan, name).tolist() for name in columns), strict=True)}


@pytest.mark.parametrize("seed", range(10 * len(KINDS)))
def test_any_names_come_back(seed, tmp_path):
    result = drawn_result(seed)
    firm, book = result.instance, pea.report(result, tmp_path / "plan.xlsx")
    assert rows_of(read_plan(firm, book)) == rows_of(result.plan)
    assert decisions_in_report(book) == decisions_of(result)
    old = read_rows(firm, book)
    assert (rows_of(old.plan), old.names.engagements) == (rows_of(result.plan), firm.engagements)

    table = read_plan(firm, pea.report(result, tmp_path / "plan.csv"))
    assert rows_of(table, "skill", "hours") == rows_of(result.plan, "skill", "hours")

    for name in "firm.xlsx", "firm":
        write_template(tmp_path / name, firm)
        assert_same(pea.read_instance(tmp_path / name, warn=None), firm)


def grid_with(cell, path):
    """As a planner types it, and as release 0.4 wrote it: with no quotation marks."""
    book = openpyxl.Workbook()
    book.active.append(["Employee", date(2027, 1, 4)])
    book.active.append(["Ada", cell])
    book.save(path / "plan.xlsx")
    return path / "plan.xlsx"


@pytest.mark.parametrize(
    ("engagements", "is_hourly", "cell", "meant"),
    [
        (["-", "B"], False, "-", ["-"]),
        (["-", "B"], True, "- | B", ["-", "B"]),
        (["-", '"-"'], False, "-", ["-"]),
        (["A", "B"], False, "-", []),
        (["A | T", "B"], True, "A | T | B", ["A | T", "B"]),
        (["A | T", "A", "T"], False, "A | T", ["A | T"]),
        (["A | T", "A", "T"], True, '"A | T"', ["A | T"]),
        (["A | T", "A", "T"], True, '"A" | "T"', ["A", "T"]),
        (['"A"', "A"], True, '"A"', ['"A"']),
        (["A", "B"], True, "a|b |", ["A", "B"]),
        (["A", "B"], True, "A\nB", ["A", "B"]),
        (["A", "B"], False, "A | B", ["A", "B"]),
    ],
)
def test_a_cell_without_the_reports_marks_is_read(engagements, is_hourly, cell, meant, tmp_path):
    firm = firm_of(["Ada"], engagements, ["S"], [is_hourly])
    plan = read_plan(firm, grid_with(cell, tmp_path))
    assert sorted({engagements[each] for each in plan.engagement}) == meant


def test_a_cell_with_two_readings_is_refused(tmp_path):
    firm = firm_of(["Ada"], ["A | T", "A", "T"], ["S"], [True])
    with pytest.raises(pea.InputError, match=r"row 2, column '2027-01-04': 'A \| T' can be") as e:
        read_plan(firm, grid_with("A | T", tmp_path))
    assert """type '"A" | "T"' or '"A | T"'""" in str(e.value)


@pytest.mark.parametrize("gone", ["-", "A | T"])
@pytest.mark.parametrize("is_hourly", [False, True])
def test_an_engagement_that_has_gone_is_not_taken_for_another(gone, is_hourly, tmp_path):
    result = result_of(firm_of(["Ada"], [gone], ["S"], [is_hourly]), [(0, 0, 0, 0)])
    now = firm_of(["Ada"], ["A", "T"], ["S"], [is_hourly])
    old = read_rows(now, pea.report(result, tmp_path / "plan.xlsx"))
    assert (old.plan.engagement.tolist(), old.names.engagements[2:]) == ([2], (gone,))
