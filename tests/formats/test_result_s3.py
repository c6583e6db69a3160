"""Results on a real S3-compatible server, on loopback."""

import json
import logging
import pickle
import time

import pandas as pd
import pytest
from moto.server import ThreadedMotoServer
from pyarrow import fs

import parallel_ea as pea
from parallel_ea.formats.results.locations import open_store
from tests.solving import Watcher, assert_same_plan, assert_sound

SECRET = "not-a-real-secret"
pytestmark = pytest.mark.servers


@pytest.fixture(scope="module")
def uri():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    query = (
        f"region=us-east-1&scheme=http&endpoint_override=127.0.0.1:{server.get_host_and_port()[1]}"
    )

    def make(path):
        return f"s3://tester:{SECRET}@{path}?{query}"

    files, bucket = fs.FileSystem.from_uri(make("plans") + "&allow_bucket_creation=true")
    files.create_dir(bucket)
    yield make
    server.stop()


@pytest.fixture(scope="module")
def solved(small_firm, uri):
    return pea.solve(small_firm, runs=2, iterations=5000, workers=1, out=uri("plans/first"))


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """A solve that fails leaves its local copy in the current folder."""
    monkeypatch.chdir(tmp_path)


def sign(location, **changes):
    store = open_store(location)
    summary = json.loads(store.read("summary.json")) | changes
    store.write("summary.json", json.dumps(summary).encode())


def test_a_solve_is_stored_loaded_and_resumed(small_firm, solved, uri):
    out = uri("plans/first")
    assert_same_plan(pea.load(out), solved)
    assert solved.path == "s3://plans/first"
    assert SECRET.encode() not in open_store(out).read("summary.json")

    copy = solved.save(out := uri("plans/resumed"))
    pea.solve(small_firm, runs=3, workers=1, out=out, resume=True)
    with pytest.raises(pea.InputError, match="s3://plans/resumed has changed"):
        len(copy.runs)
    assert_sound(pea.load(out))
    files, root = fs.FileSystem.from_uri(out)
    assert pd.read_parquet(f"{root}/runs.parquet", filesystem=files).run.tolist() == [0, 1, 2]


def test_a_writer_on_another_machine_holds_a_lease(solved, uri):
    out = uri("plans/leased")
    solved.save(out)
    sign(out, status="running", writer={"host": "elsewhere", "updated": time.time()})
    assert pea.load(out).status == "running"
    with pytest.raises(pea.InputError, match="another solve"):
        solved.save(out, force=True)
    sign(out, writer={"host": "elsewhere", "updated": time.time() - 3600})
    assert pea.load(out).status == "interrupted"
    solved.save(out, force=True)
    assert pea.load(out).status == "finished"


def test_a_solve_that_was_taken_over_stops_writing(small_firm, uri):
    out = uri("plans/taken")
    # At every report, since a summary that is just being uploaded undoes a single one.
    listener = Watcher()
    listener.progress = lambda _: sign(out, writer={"id": "another"})
    with pytest.raises(pea.SolveError, match="taken over"):
        pea.solve(small_firm, out=out, time="10m", no_bound=True, workers=1, listener=listener)


@pytest.mark.parametrize("path", ["no-such-bucket/firm", "plans/nothing"])
def test_a_missing_result_is_named_without_its_keys(uri, path):
    with pytest.raises(pea.InputError, match=f"s3://{path}") as refusal:
        pea.load(uri(path))
    assert SECRET not in str(refusal.value)


def test_a_missing_bucket_is_refused(solved, uri):
    with pytest.raises(pea.InputError, match="cannot write to s3://no-such-bucket/firm"):
        solved.save(uri("no-such-bucket/firm"))


def test_a_sweep_is_stored_resumed_and_overwritten(small_firm, uri, tmp_path):
    options = {"out": uri("plans/sweep"), "iterations": 2000, "no_bound": True, "workers": 1}
    pea.sweep(small_firm, vary={"overtime": [1, 9]}, **options)
    open_store(options["out"]).delete("overtime-9")
    assert list(pea.load(options["out"])) == ["overtime-1"]
    resumed = pea.sweep(small_firm, resume=True, **options)
    assert resumed.table.equals(pea.load(options["out"]).table)
    assert_sound(resumed["overtime-9"])
    assert_sound(pea.load(uri("plans/sweep/overtime-9")))
    assert list(pea.sweep(small_firm, vary="travel=0", force=True, **options)) == ["travel-0"]
    assert list(pea.load(options["out"]).save("copy")) == ["travel-0"]
    assert SECRET.encode() not in open_store(options["out"]).read("sweep.json")
    assert [path.name for path in tmp_path.iterdir()] == ["copy"]


def unpickled(value):
    data = pickle.dumps(value)
    assert SECRET.encode() not in data and b"tester" not in data
    return pickle.loads(data)


@pytest.mark.parametrize("origin", ["load", "save", "solve"])
def test_a_pickled_result_has_its_logs_and_no_keys(small_firm, solved, uri, tmp_path, origin):
    out = uri(f"plans/pickled-{origin}")
    if origin == "solve":
        result = pea.solve(small_firm, runs=2, iterations=5000, workers=1, out=out)
    else:
        result = solved.save(out)
    result = pea.load(out) if origin == "load" else result
    open_store(out).write("report.xlsx", b"none of the result's")
    copy = unpickled(unpickled(result))
    runs, trace = result.runs, result.trace
    open_store(out).delete("")
    assert copy.path == result.path
    assert copy.runs.equals(runs) and copy.trace.equals(trace) and len(runs) == 2
    assert_same_plan(pea.load(copy.save(tmp_path / "copy").path), result)


@pytest.mark.parametrize("origin", ["load", "sweep"])
def test_a_pickled_sweep_has_its_plans_and_no_keys(small_firm, uri, tmp_path, origin):
    out, options = uri(f"plans/pickled-{origin}-sweep"), {"iterations": 2000, "no_bound": True}
    sweep = pea.sweep(small_firm, vary={"overtime": [1, 9]}, out=out, workers=1, **options)
    sweep = pea.load(out) if origin == "load" else sweep
    plan = sweep["overtime-9"]
    assert b"overtime-1" not in pickle.dumps(plan)
    copy, copy_of_plan, runs = unpickled(sweep), unpickled(plan), plan.runs
    open_store(out).delete("")
    assert copy.table.equals(sweep.table)
    assert copy["overtime-9"].runs.equals(runs) and copy_of_plan.runs.equals(runs)
    assert_same_plan(copy.save(tmp_path / "copy")["overtime-9"], plan)
