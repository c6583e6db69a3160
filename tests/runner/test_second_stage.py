"""The bound's second stage in a solve, a replan and on its own."""

import io

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.cli.summary import show_result
from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.exact.bound.links.pieces import CrewsPiece, RoundsPiece
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.generator import generate
from parallel_ea.model.arrays import NONE
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.bound import run_bound
from parallel_ea.runner.replan import replanner
from parallel_ea.runner.work import SolveLinkPiece
from tests.brute_force import score_of
from tests.scripted import (
    DIES,
    FAILS,
    FREEZES,
    ScriptedWorkers,
    environment,
    nth_piece,
    scripted_solve,
)
from tests.solving import Watcher, assert_sound


@pytest.fixture(scope="module")
def tiny(compiled):
    instance = generate(employees=4, weeks=2, engagements=3, skills=2, seed=1)
    return instance, score_of(instance, solve_mip(instance).bookings)


@pytest.fixture(scope="module")
def firm(compiled):
    return generate(employees=10, weeks=6, engagements=8, skills=3, seed=2)


def pieces(workers, kind):
    given = (work.piece for work in workers.given if isinstance(work, SolveLinkPiece))
    return [piece for piece in given if isinstance(piece, kind)]


def test_a_solve_that_meets_its_bound_ends_early_and_says_so(tiny, tmp_path, capsys):
    instance, optimum = tiny
    result = scripted_solve(instance, time="5m", out=tmp_path / "out")
    assert (result.summary.ended_by, result.score) == ("optimal", pytest.approx(optimum))
    assert result.summary.wall_seconds < 100
    show_result(result)
    assert "proven to be the best possible" in capsys.readouterr().out
    watcher = Watcher()
    scripted_solve(instance, listener=watcher, time="10m", out=tmp_path / "out", resume=True)
    assert watcher.heard("its plan is the best possible")


def test_the_gap_on_screen_falls_and_never_rises(firm):
    watcher = Watcher()
    result = scripted_solve(firm, listener=watcher, time=15)
    gaps = [progress.gap for progress in watcher.seen if progress.gap is not None]
    assert gaps == sorted(gaps, reverse=True)
    assert result.score <= result.bound < 0.995 * compute_bound(CompiledFirm.of(firm)).value


@pytest.mark.parametrize("limit", [{"budget": 20}, {"time": 10, "runs": 8}, {"time": 1.5}])
def test_counted_work_and_a_short_time_go_to_the_search_alone(small_firm, limit):
    workers = ScriptedWorkers()
    scripted_solve(small_firm, workers, **limit)
    assert not pieces(workers, RoundsPiece)


@pytest.mark.parametrize("kind", [RoundsPiece, CrewsPiece])
@pytest.mark.parametrize("fates", [[DIES], [DIES] * 3, [FREEZES], [FAILS]])
def test_whatever_is_lost_the_solve_ends_on_time_with_a_true_bound(tiny, kind, fates):
    instance, optimum = tiny
    workers = ScriptedWorkers(script=nth_piece(kind, dict(enumerate(fates, 3))))
    watcher = Watcher()
    result = scripted_solve(instance, workers, watcher, time=8)
    assert_sound(result)
    assert result.bound >= optimum
    assert workers.now < 8.5
    assert watcher.heard("The bound stays as it is") == (fates in ([DIES] * 3, [FAILS]))


@pytest.mark.parametrize("seconds", [1.0, 1.55, 2.3, 3.15])
def test_an_interrupt_leaves_a_true_bound(tiny, seconds):
    instance, optimum = tiny
    result = scripted_solve(instance, stop_at=seconds, time=20)
    assert result.status == "interrupted"
    assert result.bound >= optimum


def bound_of(source, seconds, listener=None):
    workers = ScriptedWorkers()
    found = run_bound(source, SolveOptions.of(time=seconds), environment(workers, listener))
    return found.value, workers


def test_a_resume_and_a_bound_go_on_from_the_stored_prices(firm, tmp_path):
    result = scripted_solve(firm, time=12, out=tmp_path / "out")
    copy = result.save(tmp_path / "copy")
    afresh, _ = bound_of(firm, 1.5)
    for source in result, copy.path:
        assert bound_of(source, 1.5)[0] < min(afresh, 1.002 * result.bound)
    workers = ScriptedWorkers()
    again = scripted_solve(firm, workers, time=16, out=tmp_path / "out", resume=True)
    assert len(pieces(workers, RoundsPiece)[0].linking.links) > 0
    assert again.bound <= result.bound


def changed(name, change):
    def damage(data):
        arrays, file = dict(np.load(io.BytesIO(data))), io.BytesIO()
        np.savez(file, **arrays | {name: change(arrays[name])})
        return file.getvalue()

    return damage


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-50],
        lambda data: b"",
        changed("hours", lambda hours: hours[1:]),
        changed("hours", lambda hours: hours - 1e9),
        changed("days", lambda days: days * np.nan),
        changed("wages", lambda multipliers: multipliers + 1e6),
        changed("tolls", lambda multipliers: multipliers[:, :2]),
        changed("seated", lambda linked: np.where(linked == NONE, linked, linked + 4)),
        changed("seated", lambda linked: linked.astype(float)),
    ],
)
def test_damaged_prices_are_left_aside_with_a_warning(tiny, tmp_path, damage):
    instance, optimum = tiny
    path, watcher = scripted_solve(instance, time=3, out=tmp_path / "out").path, Watcher()
    (path / "prices.npz").write_bytes(damage((path / "prices.npz").read_bytes()))
    assert bound_of(path, 2, watcher)[0] >= optimum
    assert watcher.heard("prices.npz")


def test_a_replan_has_a_gap_that_lasts_through_a_resume(firm, tmp_path):
    old = scripted_solve(firm, iterations=3000)
    absent = firm.absent.copy()
    absent[:3, 15:22] = True
    source = replanner(firm.replace(absent=absent), old, firm.calendar.dates[12].item(), None)
    first = scripted_solve(source, time=10, out=tmp_path / "new")
    assert first.summary.changes > 0
    assert first.score <= first.bound < 1.01 * first.score
    again = scripted_solve(source, time=14, out=tmp_path / "new", resume=True)
    assert 0 <= again.bound - again.score <= first.bound - first.score + 1e-6
    assert pea.load(tmp_path / "new").bound == again.bound
    assert scripted_solve(source, time=60, gap="3%").summary.ended_by == "gap"


@pytest.mark.slow
def test_real_workers_lower_the_bound_with_more_time(firm):
    assert pea.bound(firm, time=4, workers=2).value < pea.bound(firm).value
