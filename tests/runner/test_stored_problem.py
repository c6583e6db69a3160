"""A stored result knows its problem: whatever changes before a resume, no bound is false."""

import json
import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.model.arrays import NONE
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.hours import best_hours
from parallel_ea.model.plan import idle_rows
from parallel_ea.runner.replan import replanner
from parallel_ea.web.removal import remove
from tests.brute_force import best_score, is_settled, plan_of
from tests.changes import CHANGES, shuffled
from tests.firms import firm_with_a_gap, random_bookings, random_firm
from tests.scripted import scripted_solve, scripted_sweep
from tests.solving import Watcher, assert_sound

FIXTURES = Path(__file__).parents[1] / "formats"
RUNS = {"runs": 1, "iterations": 3000}
MORE = {"resume": True, "runs": 2}
VARY = {"vary": {"overtime": [1, 9]}}
OPTIONS = [{"keep_idle": True}, {"keep_idle": False}, {"no_bound": True}, {"seed": 5}, {}]
OPTIONS += [{"weight": {"coverage": 30}}, {"config": "stable-teams"}, {"search": "paper"}]


def tiny_firm(seed):
    """Few enough plans to try them all, with a day that only an idle booking can bridge."""
    firm = random_firm(seed, employees=1, engagements=1, span=3, skills=1)
    gap = firm_with_a_gap(np.random.default_rng(seed).choice([6, 16, 20], 3) * [1, 0, 1])
    absent = gap.absent.copy()
    absent[:, [0, 1, 2, 8, 9, 10]] = True
    return gap.replace(absent=absent, weights=replace(firm.weights, continuity=3))


def optimum(firm, keeps_idle, baseline=None):
    def allows(bookings):
        plan = plan_of(firm, bookings, baseline)
        is_open = ~is_settled(firm, baseline, plan) if baseline else True
        return keeps_idle or not (idle_rows(firm, plan) & is_open).any()

    return best_score(firm, baseline, allows)


def assert_true_bound(result, firm, baseline=None):
    assert_sound(result, lost_idle=True)
    assert result.instance.weights == firm.weights
    paid = (result.summary.changes or 0) * (result.summary.change_cost or 0)
    best = optimum(firm, result.summary.options["keep_idle"], baseline)
    assert result.bound is None or result.bound - paid >= best - 1e-6


def changed_firms(firm):
    for part, change in CHANGES.items():
        with suppress(pea.InputError, IndexError):  # such as part days where nobody is hourly
            yield part, change(firm)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["solve", "replan", "sweep"])
def test_after_any_one_change_a_resume_is_refused_or_its_bound_is_true(
    compiled, tmp_path, kind, seed
):
    firm, since = tiny_firm(seed), date(2027, 1, 11)
    old = best_hours(firm, np.where(firm.absent | (np.arange(11) > 4), NONE, 0).astype(np.int16))
    as_begun = {"firm": firm, "old": old, "since": since, "cost": 7}

    def run(out, firm, old, since, cost, **options):
        if kind == "sweep":
            return [*scripted_sweep(firm, out=out, **VARY, **options).values()]
        source = replanner(firm, old, since, cost) if kind == "replan" else firm
        return [scripted_solve(source, out=out, **options)]

    run(tmp_path / "first", **as_begun, **RUNS, keep_idle=bool(seed % 2))
    bridged = best_hours(firm, np.where(firm.absent, NONE, 0).astype(np.int16))
    changes = [*OPTIONS, {"start": bridged}, {"old": bridged}, {"cost": 0}]
    changes += [{"since": date(2027, 1, 4)}, *({"firm": f} for _, f in changed_firms(firm))]
    accepted = 0
    for number, change in enumerate(changes):
        now, out = as_begun | change, shutil.copytree(tmp_path / "first", tmp_path / str(number))
        try:
            results = run(out, **now, **MORE)
        except pea.InputError:
            continue
        accepted += 1
        for result in results:
            overtime = {"overtime": result.instance.weights.overtime} if kind == "sweep" else {}
            past = np.broadcast_to(firm.calendar.dates < np.datetime64(now["since"]), (1, 11))
            baseline = Baseline(now["old"], past, now["cost"])
            wanted = now["firm"].replace(weights=overtime | now.get("weight", {}))
            assert_true_bound(result, wanted, baseline if kind == "replan" else None)
    assert 3 <= accepted < len(changes) / 2


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def without_fingerprint(folder):
    """As format 3 stored it."""
    summary = json.loads((folder / "summary.json").read_text()) | {"format": 3}
    del summary["fingerprint"]
    (folder / "summary.json").write_text(json.dumps(summary))


@pytest.mark.parametrize(
    "change", [("settings.toml", "coverage = 10", "coverage = 20"), ("needs.csv", ",16", ",30")]
)
@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.slow
def test_an_edit_to_the_stored_tables_takes_the_bound_away(compiled, tmp_path, change, is_old):
    scripted_solve(firm_with_a_gap((16, 0, 16)), out=tmp_path, **RUNS)
    edit(tmp_path / "instance" / change[0], *change[1:])
    if is_old:
        without_fingerprint(tmp_path)
    assert pea.load(tmp_path).bound is None
    if is_old:
        resumed = scripted_solve(tmp_path, out=tmp_path, **MORE)
        assert resumed.bound >= optimum(resumed.instance, False) - 1e-6
    else:
        with pytest.raises(pea.InputError, match="instance has been changed since"):
            scripted_solve(tmp_path, out=tmp_path, **MORE)


@pytest.mark.parametrize("is_old", [False, True])
def test_a_replan_is_resumed_only_from_its_own_old_plan(small_firm, tmp_path, is_old):
    firm = small_firm
    one, other = (best_hours(firm, random_bookings(firm, seed)) for seed in (1, 2))
    scripted_solve(replanner(firm, one, firm.calendar.start, None), out=tmp_path, **RUNS)
    if is_old:
        without_fingerprint(tmp_path)
    with pytest.raises(pea.InputError, match="the same PLAN"):
        scripted_solve(replanner(firm, other, firm.calendar.start, None), out=tmp_path, **MORE)
    assert_sound(
        scripted_solve(replanner(firm, one, firm.calendar.start, None), out=tmp_path, **MORE)
    )


def test_sorting_the_tables_changes_nothing_about_a_resume(small_firm, tmp_path):
    unbroken = scripted_solve(small_firm, runs=2, iterations=3000)
    scripted_solve(small_firm, out=tmp_path, **RUNS)
    resumed = scripted_solve(shuffled(small_firm, 1), out=tmp_path, **MORE)
    assert resumed.assignment.equals(unbroken.assignment)
    assert pea.load(tmp_path).bound == unbroken.bound


def test_sorting_the_tables_changes_no_draw_of_a_resumed_sweep(small_firm, tmp_path):
    firm = small_firm.replace(probability=np.linspace(0.2, 0.8, 14))
    unbroken = scripted_sweep(firm, samples=4, iterations=300)
    scripted_sweep(firm, samples=2, iterations=300, out=tmp_path)
    resumed = scripted_sweep(shuffled(firm, 1), samples=4, out=tmp_path, resume=True)
    assert resumed.table.score.tolist() == unbroken.table.score.tolist()


@pytest.mark.parametrize("number", [1, 2, 3, 4])
@pytest.mark.parametrize("source", ["instance", "shuffled"])
def test_each_format_resumes(compiled, tmp_path, number, source):
    out = shutil.copytree(FIXTURES / f"result-format-{number}", tmp_path / "out")
    before = pea.load(out)
    firm = out / "instance" if source == "instance" else shuffled(before.instance, 1)
    resumed = scripted_solve(firm, out=out, resume=True, runs=before.summary.runs + 1)
    assert_sound(resumed)
    assert (resumed.summary.runs, resumed.score >= before.score) == (before.summary.runs + 1, True)


def test_from_the_middle_of_a_week_the_bound_covers_a_free_colleague(compiled):
    firm = firm_with_a_gap((40, 0, 0), people=2)
    old = best_hours(firm, np.array([[0] * 4 + [NONE] * 7, [NONE] * 11], np.int16))
    old = replace(old, hours=np.minimum(old.hours, [2, 2, 8, 8]))
    result = scripted_solve(replanner(firm, old, "2027-01-06", 0), **RUNS)
    better = old.joined(best_hours(firm, np.array([[NONE] * 4 + [0] + [NONE] * 6] * 2, np.int16)))
    better = replace(better, hours=np.minimum(better.hours, 10))
    assert_sound(result, lost_idle=True)
    assert result.bound >= pea.score(firm, better).score


@pytest.mark.parametrize("number", [3, 4])
def test_each_format_of_a_sweep_takes_more_samples_of_its_own_firm(compiled, tmp_path, number):
    out = shutil.copytree(FIXTURES / f"sweep-format-{number}", tmp_path / "out")
    before = pea.load(out).table
    firm = pea.read_instance(out / "sample-2").replace(probability=[1, 0.5, 0])
    with pytest.raises(pea.InputError, match="changed"):
        scripted_sweep(CHANGES["priority"](firm), out=out, resume=True, samples=3)
    more = scripted_sweep(shuffled(firm, 1), out=out, resume=True, samples=3)
    assert more.table.score.tolist()[:2] == before.score.tolist()
    assert (list(more)[2:], pea.load(out).summary.format) == (["sample-3"], 4)


def test_a_sweep_with_another_idle_rule_is_refused(compiled, tmp_path):
    scripted_sweep(firm_with_a_gap(), out=tmp_path, **VARY, **RUNS)
    with pytest.raises(pea.InputError, match="Leave out --keep-idle"):
        scripted_sweep(firm_with_a_gap(), out=tmp_path, keep_idle=True, **MORE)


def test_a_bound_that_a_plan_beats_is_dropped_and_ends_nothing(small_firm, monkeypatch):
    def too_low(*arguments, **keywords):
        return replace(compute_bound(*arguments, **keywords), value=1.0)

    monkeypatch.setattr("tests.scripted.compute_bound", too_low)
    result = scripted_solve(small_firm, listener=(listener := Watcher()), time=3, gap="1%")
    assert (result.bound, result.gap, result.summary.ended_by) == (None, None, "time")
    assert listener.heard("a valid plan beat it")


def test_a_users_own_start_file_stays_and_is_not_the_results(tmp_path):
    firm, out = tiny_firm(0), tmp_path / "out"
    start = scripted_solve(firm, out=out, **RUNS).assignment
    (mine := out / "start.parquet").write_bytes(b"mine")
    scripted_solve(firm, out=out, force=True, **RUNS)
    resumed = scripted_solve(firm, out=out, **MORE)
    assert not (resumed.save(tmp_path / "copy").path / mine.name).exists()
    with pytest.raises(pea.InputError, match=r"start\.parquet is no part of what is stored"):
        scripted_solve(firm, out=out, force=True, start=start, **RUNS)
    assert pea.load(out).summary.runs == 2
    remove(out)
    assert mine.read_bytes() == b"mine"
    scripted_solve(firm, out=tmp_path / "b", start=start, **RUNS)
    scripted_solve(firm, out=tmp_path / "b", **MORE)
    scripted_solve(firm, out=tmp_path / "b", force=True, **RUNS)
    assert not (tmp_path / "b" / mine.name).exists()


def test_a_resume_with_another_weight_blames_no_file(compiled, tmp_path):
    scripted_solve(firm := firm_with_a_gap(), out=tmp_path, weight="overtime=2", **RUNS)
    with pytest.raises(pea.InputError, match="weights differ: overtime was 2, and is now 99") as e:
        scripted_solve(firm, out=tmp_path, weight="overtime=99", **MORE)
    assert "settings.toml" not in str(e.value)
