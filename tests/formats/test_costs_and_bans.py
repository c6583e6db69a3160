"""Costs, bans with dates and `max_over`, as planners type them."""

from datetime import date

import pytest

import parallel_ea as pea

TABLES = {
    "employees": "employee,cost\nAda,40\nBob,\n",
    "skills": "employee,skill,level\nAda,Audit,3\nBob,Audit,3\n",
    "engagements": "engagement\nNord\n",
    "needs": "engagement,week,skill,level,hours\nNord,2027-01-04,Audit,1,16\n",
}


def read(folder, settings="", warn=None, **tables):
    for name, text in (TABLES | tables).items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    (folder / "settings.toml").write_text(settings)
    return pea.read_instance(folder, warn=warn)


@pytest.mark.parametrize("heading", ["cost", "Cost rate", "Hourly cost (EUR)"])
@pytest.mark.parametrize("cell", ["42.5", "€42.50", "42.50 €", "$ 42.5", "42.5 EUR/h", '"42,5"'])
def test_a_cost_is_read_with_or_without_its_currency(tmp_path, heading, cell):
    firm = read(tmp_path, employees=f"employee,{heading}\nAda,{cell}\nBob,\n")
    assert firm.cost.tolist() == [42.5, 0]


def test_either_date_of_a_ban_may_be_empty(tmp_path):
    bans = (
        "employee,engagement,from,until\nAda,Nord,,2027-01-04\nAda,Nord,2027-01-07,\nBob,Nord,,\n"
    )
    firm = read(tmp_path, bans=bans)
    assert firm.is_banned(0, 0, firm.calendar.dates).tolist() == [True, False, False, True, True]
    assert firm.bans.employee.tolist() == [1]
    assert firm.is_banned(0, 0, date(2030, 1, 1))


@pytest.mark.parametrize(
    ("tables", "problem"),
    [
        ({"employees": "employee,cost\nAda,1\nBob,-3\n"}, "employees.csv, row 3: cost .* negative"),
        (
            {"bans": "employee,engagement,start,end\nAda,Nord,2027-01-06,2027-01-05\n"},
            "bans.csv, row 2: end .* is before start",
        ),
        (
            {
                "bans": "employee,engagement,start\nAda,Nord,2027-02-01\nAda,Nord,2027-01-06\n",
                "pins": "employee,engagement,start,end\nAda,Nord,2027-01-04,2027-01-05\n"
                "Ada,Nord,2027-01-07,2027-01-07\n",
            },
            "^[^\n]*pins.csv, row 3: .* but banned from it in .*bans.csv, row 3$",
        ),
    ],
)
def test_a_contradiction_is_refused_with_its_rows(tmp_path, tables, problem):
    with pytest.raises(pea.InputError, match=problem):
        read(tmp_path, **tables)


def test_work_that_is_too_junior_for_everyone_is_warned_of(tmp_path):
    warnings = []
    read(tmp_path, "[mismatch]\nmax_over = 2", warnings.append)
    assert warnings == []
    read(tmp_path, "[mismatch]\nmax_over = 1", warnings.append)
    assert warnings == [
        "nobody is near enough to level 1 in 'Audit': with max_over, 16 hours will go unserved"
    ]


def test_a_firm_without_costs_may_grow_without_naming_them(tmp_path):
    firm = read(tmp_path, employees="employee\nAda\nBob\n")
    assert firm.replace(cost=[0, 0, 0]).cost.tolist() == [0, 0]
    with pytest.raises(pea.InputError, match="cost has the shape"):
        firm.replace(cost=[1, 2, 3])


def test_a_ban_may_be_for_one_date(tmp_path):
    firm = read(tmp_path, bans="employee,engagement,date\nAda,Nord,2027-01-05\nBob,Nord,\n")
    assert firm.is_banned([[0], [1]], 0, firm.calendar.dates[:3]).tolist() == [[0, 1, 0], [1, 1, 1]]


@pytest.mark.parametrize(
    ("settings", "tables", "warning"),
    [
        ("", {"bans": "employee,engagement,edn\nAda,Nord,2027-01-05\n"}, "'edn' are not read"),
        ("[weights]\ncost = 0.1", {}, "employees.csv, row 3: cost is empty"),
    ],
)
def test_what_would_change_the_plan_unseen_is_warned_of(tmp_path, settings, tables, warning):
    warnings = []
    read(tmp_path, settings, warnings.append, **tables)
    assert warning in warnings[0]
