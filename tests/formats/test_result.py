import json
import time
from pathlib import Path

import pandas as pd
import pytest

import parallel_ea as pea
from parallel_ea.formats.results.summary import FORMAT
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.hours import best_hours
from parallel_ea.model.objectives import OBJECTIVES
from tests.firms import random_bookings, random_firm


def write(path, seed=0, **facts):
    firm = random_firm(seed)
    return write_result(path, firm, best_hours(firm, random_bookings(firm, seed)), **facts)


def edit_summary(folder, **changes):
    file = folder / "summary.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))


@pytest.mark.parametrize("name", ["plain", "with space/Übung ☃", "deep/" * 40 + "end"])
def test_a_written_result_loads_equal(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    written = write(name, bound=1e6)
    loaded = pea.load(name)
    assert (loaded.status, loaded.path) == ("finished", tmp_path / name)
    assert loaded.objectives == pytest.approx(written.objectives)
    assert loaded.gap == pytest.approx(1 - written.score / 1e6)
    assert loaded.assignment.equals(pd.read_parquet(Path(name, "assignment.parquet")))


def test_empty_logs_open_with_their_columns(tmp_path):
    write(tmp_path.as_uri())
    runs, trace = (pd.read_parquet(tmp_path / f"{log}.parquet") for log in ("runs", "trace"))
    contract = ["run", "seed", "status", "score", *OBJECTIVES, "iterations", "seconds", "node"]
    assert list(runs)[: len(contract)] == contract
    assert list(trace) == ["run", "seconds", "iterations", "score"]


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_each_format_still_loads(number):
    folder = Path(__file__).parent / f"result-format-{number}"
    result, stored = pea.load(folder), json.loads((folder / "summary.json").read_text())
    firm = result.instance
    uses = firm.cost.any(), len(firm.dated_bans) > 0, firm.mismatch.max_over is not None
    assert (stored["format"], *uses) == (number, *[number > 1] * 3)
    parts = firm.hourly.any(), len(firm.roles), len(firm.windows), len(firm.part_days)
    assert [bool(part) for part in parts] == [number > 2] * 4
    assert result.score == pytest.approx(stored["score"])
    assert result.score == pytest.approx(result.runs.score.max())
    assert set(result.trace.run) == {0, 1}


def test_a_result_is_overwritten_only_by_force_which_spares_other_files(tmp_path):
    first = write(tmp_path)
    (tmp_path / "report.xlsx").write_text("mine")
    with pytest.raises(pea.InputError, match="--force"):
        write(tmp_path, seed=1)
    assert pea.load(tmp_path).score == pytest.approx(first.score)
    assert write(tmp_path, seed=1, force=True).score == pytest.approx(pea.load(tmp_path).score)
    assert (tmp_path / "report.xlsx").read_text() == "mine"


@pytest.mark.parametrize("name", ["thesis.txt", "summary.json", "instance/needs.csv"])
def test_anything_else_is_never_overwritten(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("{}")
    with pytest.raises(pea.InputError, match="something other than a result"):
        write(tmp_path, force=True)
    with pytest.raises(pea.InputError, match="not a folder"):
        write(tmp_path / name, force=True)
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [tmp_path / name]


def test_load_recounts_the_plan_and_sees_that_its_writer_died(tmp_path):
    written = write(tmp_path, bound=1e6)
    edit_summary(tmp_path, status="running", score=1.0, gap=0.9)
    loaded = pea.load(tmp_path)
    assert loaded.status == "interrupted"
    assert (loaded.score, loaded.gap) == pytest.approx((written.score, written.gap))


def test_a_copy_of_a_running_result_is_running_while_it_is_fresh(tmp_path):
    write(tmp_path)
    (tmp_path / ".lock").unlink()
    edit_summary(tmp_path, status="running")
    assert pea.load(tmp_path).status == "running"
    edit_summary(tmp_path, writer={"updated": time.time() - 3600})
    assert pea.load(tmp_path).status == "interrupted"


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("summary.json", "{", "cannot read .*summary.json"),
        ("summary.json", "[]", "not the summary of a result"),
        ("summary.json", '{"format": 5, "status": 0, "objectives": 0}', "upgrade"),
        ("assignment.parquet", "PAR1", "cannot read .*assignment.parquet"),
        ("runs.parquet/000000.parquet", "", "cannot read .*runs.parquet"),
    ],
)
def test_damage_is_named(tmp_path, name, content, words):
    write(tmp_path)
    (tmp_path / name).write_text(content)
    with pytest.raises(pea.InputError, match=words):
        len(pea.load(tmp_path).runs)


def test_a_notebook_shows_a_path_as_text(tmp_path):
    assert "&lt;b&gt;" in write(tmp_path / "<b>")._repr_html_()
