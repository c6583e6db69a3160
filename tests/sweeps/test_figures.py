"""What is worked out from a sweep's plans: holes, dominance, differences, plots and reports."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

import parallel_ea as pea
from parallel_ea.analysis.sweeps.overview import explanation, overview
from parallel_ea.formats.results.sweep_table import ROW, SIGNS, dominated
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.runner.sweeps.front import Front
from tests.scripted import scripted_sweep

COVERAGE, OVERTIME = (list(OBJECTIVES).index(name) for name in ("coverage", "overtime"))
STORED = Path(__file__).parents[1] / "formats" / "sweep-format-3"


@pytest.mark.parametrize("at_once", [1, 4, 100])
def test_a_front_fills_its_widest_hole(at_once):
    """With coverage 2 * sqrt(overtime), the best overtime at weight w is 1 / w squared."""
    corners, rows = np.zeros((2, len(OBJECTIVES))), np.zeros(17, ROW)
    corners[:, COVERAGE], corners[:, OVERTIME] = 1, [0.1, 1000]
    front = Front(["coverage", "overtime"], corners, len(rows), rows)
    while wave := [v for _ in range(at_once) if (v := front.next_variant())]:
        for number, _, weights, *_ in wave:
            rows["weights"][number], hours = weights, weights[OVERTIME] ** -2
            rows["amounts"][number, [COVERAGE, OVERTIME]] = 2 * hours**0.5, hours
            front.take(number, rows)
    points = np.sort(rows["amounts"][:, [COVERAGE, OVERTIME]], axis=0) / [20, 100]
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    assert steps.max() < 2.2 * steps.min()


@pytest.mark.parametrize("seed", range(5))
def test_only_a_better_plan_for_the_same_firm_dominates(seed):
    rng, rows = np.random.default_rng(seed), np.zeros(40, ROW)
    rows["amounts"][:, 2:6], rows["firm"] = rng.integers(3, size=(40, 4)), rng.integers(4, size=40)
    net_scores = rows["amounts"] * SIGNS
    beats = (net_scores[:, None] >= net_scores).all(axis=2) & (
        net_scores[:, None] > net_scores
    ).any(axis=2)
    expected = (beats & (rows["firm"][:, None] == rows["firm"])).any(axis=0)
    assert dominated(rows).tolist() == expected.tolist()


@pytest.fixture(scope="module")
def firm(compiled):
    firm = pea.generate(employees=5, weeks=6, engagements=5, skills=2, seed=4)
    return firm.replace(probability=[1, 1, 0.5, 0.5, 0.5], level_names=["A", "B", "C", "D", "E"])


@pytest.fixture(scope="module")
def everything(firm):
    scenarios = {"bigger": {"hire": {"like": firm.employees[0], "count": 3}}}
    return scripted_sweep(
        firm, scenarios=scenarios, vary="overtime=1,30", samples=3, iterations=3000
    )


def test_a_difference_within_the_gaps_is_not_proven(firm):
    scenarios = {"tiny": {"weights": {"travel": 0.021}}, "half": {"lose": list(firm.employees[:3])}}
    sweep = scripted_sweep(firm, scenarios=scenarios, iterations=5000)
    found, table = sweep.differences().set_index("name"), sweep.table.set_index("name")
    assert found.proven.to_dict() == {"tiny": False, "half": True}
    assert found.difference["half"] == pytest.approx(table.score["half"] - table.score["base"])
    assert found.margin["half"] == (table.bound - table.score)[["base", "half"]].max()
    assert "(not proven)" in sweep.plot().data[0].text[1]
    assert sweep.differences("half").against.tolist() == ["half"] * 2
    unbounded = scripted_sweep(firm, scenarios=scenarios, iterations=100, no_bound=True)
    assert not unbounded.differences().proven.any()


def test_the_table_and_the_heat_map_judge_samples_by_their_means(everything, monkeypatch):
    found = everything.differences()
    # One sample in three is proven, and so is their mean.
    found["difference"], found["margin"] = np.where(found.name.str[-1] == "1", 90.0, 0.0), 10.0
    found["proven"] = found.difference > found.margin
    monkeypatch.setattr(everything, "differences", lambda: found)
    assert overview(everything).proven.dropna().tolist() == [True, True]
    assert "≈" not in str(everything.plot_grid().data[0].text)


def test_shortfall_and_load_are_those_of_the_plans(everything):
    plans = [everything[f"base_overtime-30_sample-{n}"] for n in (1, 2, 3)]
    weekly = [pea.shortfall(plan).groupby("week").missing.sum() for plan in plans]
    risk = everything.shortfall("week").query("case == 'base_overtime-30'").set_index("week")
    for week, row in risk.iterrows():
        hours = np.array([each.get(week, 0) for each in weekly])
        assert (row.chance, row["mean"], row.most) == pytest.approx(
            ((hours > 0).mean(), hours.mean(), hours.max())
        )
    assert risk["mean"].sum() == pytest.approx(sum(each.sum() for each in weekly) / 3)
    load = everything.expected_load(weekly=True).query("case == 'base_overtime-30'")
    assert load.hours.sum() == pytest.approx(
        sum(p.assignment.hours.sum() for p in plans) / 3, abs=0.2
    )


def test_plots_and_reports_show_the_plans(everything, tmp_path):
    assert np.shape(everything.plot_grid("overtime").data[0].z) == (2, 2)
    assert len(everything.plot_front("coverage", "overtime").data[-1].x) == 12
    assert len(everything.plot_scenarios().data[0].y) == 4
    assert len(everything.plot_shortfall(level="B").data) == 3 * 4
    assert "bigger_overtime-30" in everything._repr_html_()
    folder = pea.report(everything, tmp_path / "all")
    assert (folder / "sweep.html").read_text().count('class="plotly-graph-div"') == 4
    book = openpyxl.load_workbook(folder / "sweep.xlsx")
    assert book.sheetnames == ["Sweep", "Plans", "Differences", "Shortfall", "Load"]
    assert (book["Plans"].max_row, book["Shortfall"]["C2"].value in "ABCDE") == (13, True)


def test_a_table_says_what_its_differences_are_and_where_a_front_is_none(everything, firm):
    assert "means over the samples. The difference is to base" in explanation(everything)
    front = scripted_sweep(firm, front="coverage,overtime", plans=3, iterations=10)
    front.table[["coverage", "overtime"]] = [[10, 0], [30, 5], [20, 1]]
    assert explanation(front) == ""
    front.table[["coverage", "overtime"]] = [[10, 0], [30, 5], [20, 5]]
    assert "another plan beats plan-3." in explanation(front)


def test_a_front_joins_labels_and_its_line_leaves_out_beaten_plans(firm):
    front = scripted_sweep(firm, front="coverage,overtime", plans=4, iterations=10)
    front.table[["coverage", "overtime"]] = [[10, 0], [10, 0], [30, 5], [20, 9]]
    line, points = front.plot_front().data
    assert (list(line.x), list(points.text)) == ([0, 0, 5], ["1, 2", "", "4", "3"])
    assert list(points.marker.symbol) == ["circle", "circle", "x", "circle"]


def test_what_a_sweep_lacks_is_said(firm, tmp_path):
    sweep = scripted_sweep(firm, front="coverage,overtime", plans=2, iterations=10)
    for call in sweep.shortfall, sweep.plot_grid, sweep.plot_scenarios, lambda: sweep["plan-3"]:
        with pytest.raises(pea.InputError, match="has no "):
            call()
    with pytest.raises(pea.InputError, match="no calendars"):
        pea.report(sweep, tmp_path / "all.ics")


def test_a_stored_sweep_of_format_3_opens():
    sweep = pea.load(STORED)
    assert (sweep.status, list(sweep)) == ("finished", ["sample-1", "sample-2"])
    assert [plan.score for plan in sweep.values()] == sweep.table.score.tolist()
    assert sweep.expected_load().hours.sum() > 0
