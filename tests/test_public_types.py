"""Each public type is accepted wherever its meaning is."""

import shutil
from datetime import timedelta

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.exact.prices import Bound
from parallel_ea.model.arrays import NONE
from tests.analysis.plans import result_of, small_firm
from tests.analysis.test_runs import logged
from tests.formats.tables import as_frames, assert_same, tables_of, write_firm

INSTANCES = {
    "Instance": lambda result: result.instance,
    "Result": lambda result: result,
    "Reading": lambda result: pea.check_instance(result.path),
    "result folder": lambda result: result.path,
    "folder": lambda result: str(result.path / "instance"),
    "frames": lambda result: as_frames(tables_of(result.instance)),
}
RESULTS = {
    "Result": lambda result: result,
    "folder": lambda result: result.path,
    "URI": lambda result: result.path.as_uri(),
}
PLANS = RESULTS | {
    "Plan": lambda result: result.plan,
    "frame": lambda result: result.assignment,
    "file": lambda result: result.path / "assignment.parquet",
}


def each(forms):
    return pytest.mark.parametrize("form", forms.values(), ids=forms)


@pytest.fixture
def result(tmp_path):
    return result_of(small_firm(), [[0] * 5, [NONE] * 5], tmp_path / "result")


@each(INSTANCES)
def test_an_instance_in_any_form(form, result, tmp_path):
    source = form(result)
    assert_same(pea.read_instance(source), result.instance)
    assert_same(pea.check_instance(source).instance, result.instance)
    assert pea.score(source, result).score == 380
    pea.write_instance(source, tmp_path / "copy")
    assert_same(pea.read_instance(tmp_path / "copy"), result.instance)


def test_a_check_gives_the_same_warnings_for_any_form_and_changes_none(tmp_path):
    firm = small_firm([(0, 0, 2, 200), (0, 1, 2, 8)])
    pea.write_instance(firm, tmp_path)
    reading = pea.check_instance(tmp_path)
    assert len(reading.warnings) == 2
    for source in firm, reading:
        assert pea.check_instance(source).warnings == reading.warnings
    assert len(reading.warnings) == 2


def test_a_reading_keeps_its_problems_and_its_way_to_spell_dates(tmp_path):
    with pytest.raises(pea.InputError, match="the table needs is missing"):
        pea.read_instance(pea.check_instance(write_firm(tmp_path, needs=None)))
    reading = pea.check_instance(write_firm(tmp_path, settings='input.date_order = "day-first"'))
    (tmp_path / "plan.csv").write_text("employee,date,engagement\nAda,1/4/27,Acme")
    assert "2027-04-01" in pea.score(reading, tmp_path / "plan.csv").broken[0]


@each(PLANS)
def test_a_plan_in_any_form(form, result):
    assert pea.score(result.instance, form(result)).score == 380
    shorter = result_of(result.instance, [[0, 0, 0, NONE, NONE], [NONE] * 5])
    assert pea.diff(shorter, form(result)).objectives["points"].sum() == 160
    assert pea.diff(form(result), shorter).objectives["points"].sum() == -160


def test_a_result_is_scored_as_it_was_returned(result):
    shutil.rmtree(result.path)
    other = result_of(result.instance, [[NONE] * 5] * 2, result.path)
    assert (pea.score(result, result).score, pea.score(result, other.path).score) == (380, 0)


def test_a_diff_needs_one_result(result):
    with pytest.raises(pea.InputError, match="neither the Plan nor the DataFrame is a result"):
        pea.diff(result.plan, result.assignment)


@each(RESULTS)
def test_a_result_in_any_form(form, result, tmp_path):
    source = form(result)
    for results in source, [source], (source,), iter([source]), {"a": source}:
        assert pea.compare(results)["score"].tolist() == [380]
    assert len(pea.plot_compare(source).data) == 1
    assert pea.score(source, source).score == 380
    assert pea.report(source, tmp_path / "plan.csv").read_text().count("Ada") == 5


@pytest.mark.parametrize("budget", [10, "10s", timedelta(seconds=10)])
@pytest.mark.parametrize("bound", [200, Bound(200.0, 1, 0.0, np.zeros(1), np.zeros((2, 5)), None)])
def test_a_duration_and_a_bound_in_any_form(budget, bound, tmp_path):
    runs = logged(tmp_path)
    assert pea.gap_by_run_time(runs, budget, bound).iloc[-1].tolist() == [10, 1, 60, 0.7, False]
    figure = pea.plot_gap_by_run_time(runs, budget, bound)
    assert (figure.data[0].y[-1], figure.layout.title.text[-6:]) == (0.7, "of 10s")


def test_sizes_may_come_from_numpy():
    assert_same(pea.generate(*np.array([3, 2, 4, 2, 1])), pea.generate(3, 2, 4, 2, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: pea.read_instance(r.plan), "an instance is .* not Plan"),
        (lambda r: pea.write_instance(r.assignment, "never"), "an instance is .* not DataFrame"),
        (lambda r: pea.score(r, r.instance), "a plan is .* not Instance"),
        (lambda r: pea.diff(r, r.instance), "a plan is .* not Instance"),
        (lambda r: pea.report(r.instance, "never.csv"), "a result is .* not Instance"),
        (lambda r: pea.compare(r.instance), "a result is .* not Instance"),
        (lambda r: pea.convergence([r.plan]), "a result is .* not Plan"),
        (lambda r: pea.shortfall(r.assignment), "a result is .* not DataFrame"),
        (lambda r: pea.share_beating(r, r), "target is <Result.* must be a number"),
        (lambda r: pea.gap_by_run_time(r, 10, r), "bound is <Result.* must be a number"),
    ],
)
def test_a_type_with_another_meaning_is_bad_input(call, message, result):
    with pytest.raises(pea.InputError, match=message):
        call(result)
