from itertools import combinations

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.analysis.compare import heights
from parallel_ea.formats.results.folder import ResultFolder
from parallel_ea.formats.results.locations import open_store
from parallel_ea.formats.results.tables import RunRow
from parallel_ea.model.arrays import NONE
from tests.analysis.plans import result_of, small_firm

SCORES = [40, 100, 60, 80]


def logged(path, seconds=10.0, **options):
    """Four runs, one after another. Each has half of its score until half time."""
    options = {"search": "paper", "strategy": "independent"} | options
    result_of(small_firm(), [[0] * 5, [NONE] * 5], path, options=options, bound=400)
    rows = [RunRow(4, 4, "failed", "here", 0.0, 0.0)]
    for run, score in enumerate(SCORES):
        trace = np.array([0.1, 0.5]) * seconds, np.array([1, 2]), np.array([0.5, 1]) * score
        rows.append(
            RunRow(run, run, "finished", "here", run * seconds, seconds, 2, score, trace=trace)
        )
    with ResultFolder(open_store(path)) as folder:
        folder.reopen(print)
        folder.write_runs(rows)
    return path


def test_convergence_follows_the_clock_of_the_solve(tmp_path):
    frame = pea.convergence(logged(tmp_path / "a"))
    assert frame.values.tolist() == [
        ["a", 1, 20], ["a", 5, 40], ["a", 11, 50], ["a", 15, 100], ["a", 35, 100]
    ]  # fmt: skip


def test_best_of_n_is_the_mean_over_all_choices_of_runs(tmp_path):
    expected = [np.mean([max(some) for some in combinations(SCORES, n)]) for n in range(1, 5)]
    assert pea.best_of_n(logged(tmp_path))["score"].tolist() == pytest.approx(expected)
    assert pea.score_spread(tmp_path)["score"].tolist() == SCORES


def test_share_beating_cuts_off_the_papers_runs(tmp_path):
    frame = pea.share_beating(logged(tmp_path), target=50)
    assert (frame["share"] == np.where(frame["seconds"] < 5, 0.25, 0.75)).all()
    assert frame["seconds"].agg(["min", "max"]).tolist() == [1, 10]


def test_gap_by_run_time_spends_one_budget(tmp_path):
    frame = pea.gap_by_run_time(logged(tmp_path), budget="10s")
    assert frame.iloc[0].tolist() == [1, 10, 50, 0.875, True]
    assert frame.iloc[-1].tolist() == [10, 1, 60, 0.85, False]


def test_annealed_runs_are_never_cut_off(tmp_path):
    short, long = (logged(tmp_path / str(t), t, search="anneal") for t in (2.0, 8.0))
    with pytest.raises(pea.InputError, match="annealed"):
        pea.share_beating(long, 50)
    assert pea.share_beating([long, short], 50).values.tolist() == [[2, 4, 0.75], [8, 4, 0.75]]


def test_cooperative_runs_are_not_a_sample(tmp_path):
    with pytest.raises(pea.InputError, match="strategy='independent'"):
        pea.best_of_n(logged(tmp_path, strategy="cooperative"))


def test_better_is_always_higher():
    one, two = [[0] * 5, [NONE] * 5], [[0] + [NONE] * 4] * 2
    plans = pea.compare({"one": result_of(small_firm(), one), "two": result_of(small_firm(), two)})
    assert plans["score"].tolist() == [380, 120]
    shown = heights(plans)[["coverage", "team_size", "travel"]]
    assert shown.values.tolist() == [[1, 1, 0.5], [0, 0, 0.5]]


@pytest.mark.parametrize(
    ("name", "arguments", "column"),
    [
        ("convergence", (), "score"),
        ("score_spread", (), "score"),
        ("best_of_n", (), "score"),
        ("share_beating", (50,), "share"),
        ("gap_by_run_time", (20,), "gap"),
    ],
)
def test_a_figure_draws_its_frame(name, arguments, column, tmp_path):
    results = {"<b>": logged(tmp_path)}
    [trace] = getattr(pea, f"plot_{name}")(results, *arguments).data
    assert list(trace.y) == getattr(pea, name)(results, *arguments)[column].tolist()
    assert trace.name != "<b>"
