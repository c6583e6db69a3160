"""Programs that were written for a release keep working: nothing of its surface is lost."""

import json
from pathlib import Path

import click
import pytest

import parallel_ea as pea
from parallel_ea.cli import COMMANDS, report
from parallel_ea.web.routes import firms
from tests.released.surface import command_surface, losses, python_surface, route_surface, surface

SNAPSHOTS = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}
CHANGELOG = Path(__file__).parents[2] / "CHANGELOG.md"


def test_nothing_that_was_released_is_lost(compiled, tmp_path):
    present = surface(tmp_path)
    lost = {version: losses(released, present) for version, released in SNAPSHOTS.items()}
    assert lost == {version: [] for version in ["0.1.0", *SNAPSHOTS]}


def test_each_version_is_in_the_changelog_and_each_earlier_one_has_a_snapshot():
    lines = CHANGELOG.read_text().splitlines()
    newest, *earlier = [line.removeprefix("## ") for line in lines if line.startswith("## ")]
    assert newest == pea.__version__
    assert set(earlier) == set(SNAPSHOTS) - {newest}


def lost_from(present):
    """Of one part of the surface, so without the owners that belong to other parts."""
    return losses({o: facts for o, facts in SNAPSHOTS["0.1.0"].items() if o in present}, present)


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
    monkeypatch.setattr("parallel_ea.analysis.report.report", function)
    assert lost_from(python_surface()) == [f"report() {each}" for each in lost]


def test_a_lost_name_method_and_unlisted_option_are_noticed(monkeypatch):
    solve = pea.solve

    def without_weights(instance, *, listener=None, stop=None, **options):
        return solve(
            instance, **{name.replace("weights", "gone"): v for name, v in options.items()}
        )

    monkeypatch.setattr(f"{solve.__module__}.solve", without_weights)
    monkeypatch.setattr(pea, "__all__", [name for name in pea.__all__ if name != "hire"])
    monkeypatch.delattr(pea.Result, "save")
    assert sorted(lost_from(python_surface())) == [
        "Result lost attribute save",
        "parallel_ea lost name hire",
        "solve() lost keyword weights",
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


def test_a_lost_route_is_noticed(monkeypatch, tmp_path):
    before = route_surface(tmp_path)
    kept = [route for route in firms.router.routes if route.path != "/api/firms/check"]
    monkeypatch.setattr(firms.router, "routes", kept)
    assert losses(before, route_surface(tmp_path)) == ["GET /api/firms/check is gone"]


def test_a_new_required_key_is_a_loss_only_where_programs_already_send_something():
    released = ["body.file"]
    added = ["requires body.name", "requires body.file.name", "requires body.rules[].name"]
    assert losses({"POST /": released}, {"POST /": released + added}) == [
        "POST / now requires body.file.name",
        "POST / now requires body.name",
    ]
