"""Programs that were written for a release keep working: nothing of its surface is lost."""

import json
from pathlib import Path

import click
import pytest

import parallel_ea as pea
from parallel_ea.cli import COMMANDS, report
from tests.released.surface import command_surface, losses, python_surface, surface

[SNAPSHOT] = Path(__file__).parent.glob("*.json")
RELEASED = json.loads(SNAPSHOT.read_text())
BREAKS = ["parallel-ea ui lost --token VALUE"]
"""Each has its upgrade step in the changelog."""
CHANGELOG = Path(__file__).parents[2] / "CHANGELOG.md"


def test_nothing_that_was_released_is_lost(compiled, tmp_path):
    assert losses(RELEASED, surface(tmp_path)) == BREAKS


def test_the_snapshot_is_of_the_last_release():
    lines = CHANGELOG.read_text().splitlines()
    versions = [line.removeprefix("## ") for line in lines if line.startswith("## ")]
    assert versions[:2] == [pea.__version__, SNAPSHOT.stem]


def test_the_snapshot_has_only_what_the_manual_showed():
    assert {"keyword no_bound", "keyword run_time"} < set(RELEASED["solve()"])
    assert "keyword weights" not in RELEASED["solve()"]
    assert "attribute wall_seconds" in RELEASED["Summary"]
    assert "attribute to_bytes" not in RELEASED["Summary"]


def lost_from(present):
    """Of one part of the surface, so without the owners that belong to other parts."""
    return losses({owner: facts for owner, facts in RELEASED.items() if owner in present}, present)


@pytest.mark.parametrize(
    ("function", "lost"),
    [
        (lambda result, out, *, force=False, extra=None: None, []),
        (lambda result, out=None, force=False: None, []),
        (lambda result, out: None, ["lost keyword force"]),
        (lambda result, out, *, force: None, ["now requires force"]),
        (lambda result, *, out, force=False: None, ["lost position 1 out"]),
        (lambda result, /, out, *, force=False: None, ["lost keyword result"]),
    ],
)
def test_a_changed_signature_is_noticed(function, lost, monkeypatch):
    monkeypatch.setattr(pea, "report", function)
    assert lost_from(python_surface()) == [f"report() {each}" for each in lost]


def test_a_lost_name_and_method_are_noticed(monkeypatch):
    monkeypatch.setattr(pea, "__all__", [name for name in pea.__all__ if name != "hire"])
    monkeypatch.delattr(pea.Result, "save")
    assert sorted(lost_from(python_surface())) == [
        "Result lost attribute save",
        "parallel_ea lost name hire",
    ]


def test_a_lost_flag_and_command_are_noticed(monkeypatch):
    before = command_surface()
    monkeypatch.setattr("parallel_ea.cli.COMMANDS", [name for name in COMMANDS if name != "init"])
    parameters = [click.Argument(["result"]), click.Argument(["out"]), click.Option(["--out"])]
    monkeypatch.setattr(report.command, "params", parameters)
    assert losses(before, command_surface()) == [
        "parallel-ea init is gone",
        "parallel-ea report lost --force",
        "parallel-ea report now requires argument 1",
    ]
