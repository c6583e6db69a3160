"""Replans that earlier releases stored, each made from the result of its format."""

import json
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import parallel_ea as pea
from tests.replanning.office import hours_of, replanned

pytestmark = pytest.mark.parametrize(
    "folder", [Path(__file__).parents[1] / "formats" / f"replan-format-{n}" for n in (1, 2, 3)]
)


def test_it_opens_whole(folder):
    result, stored = pea.load(folder), json.loads((folder / "summary.json").read_text())
    assert hours_of(result) == hours_of(pd.read_parquet(folder / "assignment.parquet"))
    assert (result.score, result.bound) == pytest.approx((stored["score"], stored["bound"]))
    for key in "changes", "change_cost", "replan":
        assert result.summary[key] == stored[key]
    assert len(result.runs) == 1
    assert result.instance.past.since == date(2027, 1, 6)
    assert pea.score(folder / "instance", folder).score == pytest.approx(stored["score"])


def test_its_report_and_the_next_replan_keep_its_hours(folder, tmp_path, compiled_for_practices):
    old = pea.load(folder)
    assert pea.budget(old)["worked"].sum() == pytest.approx(sum(hours_of(old, end=2).values()))
    for plan in folder, pea.report(old, tmp_path / "plan.xlsx"):
        new = replanned(folder / "instance", plan, 8, iterations=500)
        assert hours_of(new, end=8) == hours_of(old, end=8)
