"""Changes to a firm, and the probabilities of its engagements."""

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.model.arrays import NONE
from parallel_ea.scenarios.scenario import scenario_firms
from tests.formats.tables import write_firm

FIRM = pea.read_instance("practice")
BASALT, LIND = FIRM.engagements.index("Basalt Tools"), FIRM.employees.index("David Lind")
PARTNER = 'engagement = "Birch Homes", skill = "Audit", level = 5'


def changed(toml, tmp_path, notices=None):
    (tmp_path / "if.toml").write_text(f"[it]\n{toml}")
    notice = (notices if notices is not None else []).append
    firm = scenario_firms(FIRM, tmp_path / "if.toml", notice, False)["it"]
    pea.write_instance(firm, tmp_path / "stored")
    assert instance_files(pea.read_instance(tmp_path / "stored", warn=None)) == instance_files(firm)
    return firm


def weekly(firm, name):
    own = firm.all_needs.engagement == firm.engagements.index(name)
    return np.bincount(firm.all_needs.week[own], firm.all_needs.hundredths[own], 16).tolist()


def test_hires_are_like_their_peers_from_their_start(tmp_path):
    toml = 'hire = { skill = "audit", level = "Manager", count = 2, start = "2027-W05" }'
    firm = changed(toml, tmp_path)
    assert firm.employees[30:] == ("New hire 1", "New hire 2")
    assert (firm.levels[-1].tolist(), firm.hourly[-1], firm.cost[-1]) == ([4, NONE, NONE], True, 85)
    assert firm.absent[-1].tolist() == [True] * 20 + [False] * 60
    assert len(FIRM.employees) == len(FIRM.absent) == 30


def test_a_hire_may_differ_from_the_one_they_are_like(tmp_path):
    details = 'level = "Senior", booking = "day", regular_hours = 6, location = "Frankfurt"'
    firm = changed(f'hire = {{ employee = "Jo", like = "David Lind", {details} }}', tmp_path)
    assert (firm.levels[-1, 0], firm.hourly[-1], firm.max_hours[-1]) == (3, False, 7.5)
    assert firm.travel.homes[firm.travel.home[-1]] == "Frankfurt"
    assert FIRM.hourly[LIND]


def test_a_ban_holds_from_its_start(tmp_path):
    ban = 'employee = "David Lind", engagement = "Birch Homes", start = 2027-02-08'
    firm = changed(f"ban = {{ {ban} }}", tmp_path)
    banned = firm.is_banned(LIND, FIRM.engagements.index("Birch Homes"), firm.calendar.dates)
    assert banned.tolist() == [False] * 25 + [True] * 55


def test_a_leavers_roles_are_handed_over(tmp_path):
    firm = changed('lose = { employee = "David Lind", start = 2027-02-08 }', tmp_path)
    assert firm.absent[LIND, 25:].all()
    cover, weeks = firm.role_cover, firm.all_needs.week
    assert weeks[cover.last_need[cover.named == LIND]].max() < 5
    assert np.diff(cover.first_cover).max() == 1
    assert cover.is_covered.tolist() == FIRM.role_cover.is_covered.tolist()


def test_work_is_won_moved_changed_and_dropped(tmp_path):
    toml = """
    win = { engagement = "Acme", like = "Basalt Tools", start = 2027-01-06, priority = 2 }
    move = { engagement = "Birch Homes", weeks = 1 }
    drop = ["Cedar Tools"]
    need = { engagement = "Acme", skill = "Tax", level = 2, start = 2027-04-12, weekly_hours = 5 }
    """
    firm, old = changed(toml, tmp_path), np.trim_zeros(weekly(FIRM, "Basalt Tools"))
    assert weekly(firm, "Acme") == [*old, *[0] * (14 - len(old)), 500, 0]
    assert weekly(firm, "Birch Homes") == [0, *weekly(FIRM, "Birch Homes")[:-1]]
    assert (sum(weekly(firm, "Cedar Tools")), firm.priority[-1]) == (0, 2)


def test_hours_that_leave_the_calendar_are_told_of(tmp_path):
    changed('move = { engagement = "Basalt Tools", weeks = 3 }', tmp_path, notices := [])
    assert notices[0].endswith(
        "[it]: 29 hours of Basalt Tools fall outside the calendar, and are left out"
    )


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("", "is a table with any of"),
        ('drop = " "', "engagement is empty"),
        ("hire = 3", "it must be a table"),
        ("hirre = {}", "did you mean 'hire'"),
        ('hire = { skill = "Audit", level = "Boss" }', "level 'Boss' is unknown.*Partner"),
        ('hire = { level = "Senior" }', "skill is missing"),
        ('hire = { like = "David Lind", count = 0 }', "count is 0"),
        ('hire = { like = "David Lind", employee = "anna meyer" }', "already has the employee"),
        ('hire = { like = "David Lind", location = "Oslo" }', "has no distances"),
        ('hire = { like = "David Lind", start = 2028-01-01 }', "no work day lies from 2028"),
        ('hire = { like = "David Lind", strat = 2027-02-01 }', "did you mean 'start'"),
        ('lose = "David Lynd"', "did you mean 'David Lind'"),
        ('lose = { employee = "David Lind", start = "May" }', "start is 'May': it must be a date"),
        ('absence = { employee = "Anna Meyer", start = 2027-02-01, hours = 2 }', "by the day"),
        ('win = "Birch Homes"', "is in the plan already"),
        ('win = "Acme"', "needs like or needs"),
        ('move = { engagement = "Birch Homes" }', "give either weeks"),
        ('move = { engagement = "Birch Homes", weeks = 40 }', "outside the calendar"),
        (f'role = {{ {PARTNER}, employee = "Anna Meyer" }}', "cannot hold"),
        ("weights = { overtime = -1 }", "weight overtime is -1"),
        ("weights = { speed = 1 }", "speed"),
        ("drop = 'Birch Homes'\n['../up']\ndrop = 'Birch Homes'", "also a folder's"),
        ("drop = 'Birch Homes'\n[Base]\ndrop = 'Birch Homes'", "choose another name"),
        ("drop = 5", "such as { engagement"),
        ("hire = {", "is not valid TOML"),
    ],
)
def test_a_wrong_scenario_is_refused_by_file_and_name(toml, message, tmp_path):
    with pytest.raises(pea.InputError, match=rf"if\.toml.*{message}"):
        changed(toml, tmp_path)


def with_probability(tmp_path, *cells):
    rows = [f"{name},{cell}" for name, cell in zip(["Acme", "Bolt"], cells, strict=True)]
    return pea.check_instance(
        write_firm(tmp_path, engagements="\n".join(["engagement,probability", *rows]))
    )


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["0.6", ""], [0.6, 1]),
        (["60%", "0"], [0.6, 0]),
        (["60", "100"], [0.6, 1]),
        (["-", "25"], [1, 0.25]),
    ],
)
def test_probabilities_are_read(cells, expected, tmp_path):
    assert with_probability(tmp_path, *cells).instance.probability.tolist() == expected


@pytest.mark.parametrize("cells", [["1.5", "1"], ["0.5", "60"], ["-0.1", ""], ["3", "2"]])
def test_a_number_that_is_no_probability_is_refused(cells, tmp_path):
    assert "engagements.csv, row" in with_probability(tmp_path, *cells).problems[0]


def test_a_word_for_a_probability_stops_only_samples(tmp_path):
    reading = with_probability(tmp_path, "0.5", "High")
    assert reading.instance.probability.tolist() == [1, 1]
    with pytest.raises(pea.InputError, match="row 3: probability 'High' is not a number"):
        pea.sweep(reading, samples=2)
