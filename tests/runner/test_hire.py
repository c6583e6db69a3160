from types import SimpleNamespace

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.analysis.hires import estimate_hires
from parallel_ea.model.arrays import NONE
from tests.analysis.plans import result_of, small_firm
from tests.scripted import scripted_solve
from tests.solving import Watcher

# Two auditors for 40 hours of audit, and nobody for 32 hours of tax.
FIRM = small_firm([(0, 0, 2, 40), (1, 1, 3, 32)])


def test_a_hire_earns_what_is_left_above_the_prices():
    weeks = estimate_hires(FIRM, need_prices=np.array([9.0, 0.0]))
    assert weeks[["skill", "level", "estimate"]].values.tolist() == [
        ["Audit", 2, 40],
        ["Tax", 3, 320],
    ]


def test_the_missing_skill_is_advised_and_the_advice_is_checked(compiled, monkeypatch):
    monkeypatch.setattr("parallel_ea.runner.hire.solve", scripted_solve)
    best, other = pea.hire(result_of(FIRM, [[0] * 5, [NONE] * 5]), check_time=2).hires.itertuples()
    assert (best.skill, best.level) == ("Tax", 3)
    assert best.checked == pytest.approx(320 - 10 - 2 * 5)
    assert other.estimate < best.estimate
    assert np.isnan(other.checked)


def test_checked_hires_are_ranked_by_the_check(compiled, monkeypatch):
    scores = iter([100, 110, 150])
    monkeypatch.setattr(
        "parallel_ea.runner.hire.solve",
        lambda *_, **__: SimpleNamespace(status="finished", score=next(scores)),
    )
    hires = pea.hire(result_of(FIRM, [[0] * 5, [NONE] * 5]), check=2).hires
    assert hires[["skill", "checked"]].values.tolist() == [["Audit", 50], ["Tax", 10]]


def test_a_warning_about_time_names_the_option_that_hire_has(compiled, monkeypatch):
    def late_solve(firm, listener, **_):
        listener.notice("--time is too short")
        return SimpleNamespace(status="finished", score=0)

    monkeypatch.setattr("parallel_ea.runner.hire.solve", late_solve)
    pea.hire(result_of(FIRM, [[0] * 5, [NONE] * 5]), listener=(watcher := Watcher()))
    assert set(watcher.notices) == {"--check-time is too short"}
