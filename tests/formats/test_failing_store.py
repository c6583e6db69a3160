"""Solves whose S3 server stalls or dies, and commands that are given its URIs."""

import json
import os
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, suppress
from functools import partial
from uuid import uuid4

import pytest
from pyarrow import fs

import parallel_ea as pea
from parallel_ea.formats.results import lock, mirror
from parallel_ea.formats.results.locations import open_store
from parallel_ea.formats.results.remote import RemoteStore
from tests.solving import (
    COMMAND,
    PATIENCE,
    Watcher,
    assert_sound,
    run_command,
    wait_until,
)

pytestmark = [pytest.mark.servers, pytest.mark.seaweedfs]
KEY, SECRET = "a-made-up-key", "not-a-real-secret"
SERVICES = "master", "volume", "filer", "s3"


class Server:
    def __init__(self, folder):
        identity = {"name": "tester", "credentials": [{"accessKey": KEY, "secretKey": SECRET}]}
        identity["actions"] = ["Admin", "Read", "Write", "List"]
        (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
        with ExitStack() as stack:
            sockets = [
                stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(8)
            ]
            ports = [each.getsockname()[1] for each in sockets]
        names = [f"{service}.port{kind}" for kind in (".grpc", "") for service in SERVICES]
        flags = [f"-{name}={port}" for name, port in zip(names, ports, strict=True)]
        flags += ["-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-dir=."]
        flags += ["-s3", "-s3.config=s3.json", "-s3.port.iceberg=0", "-master.volumeSizeLimitMB=50"]
        self._port = ports[-1]
        with (folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                ["weed", "server", *flags], cwd=folder, stdout=log, stderr=log
            )

    def uri(self, path):
        query = f"region=us-east-1&scheme=http&endpoint_override=127.0.0.1:{self._port}"
        return f"s3://{KEY}:{SECRET}@plans/{path}?{query}"

    def is_ready(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self._port)):
            fs.FileSystem.from_uri(self.uri("") + "&allow_bucket_creation=true")[0].create_dir(
                "plans"
            )
            for name in "first", "second":  # it takes a first file before its volumes are up
                open_store(self.uri("ready")).write(name, os.urandom(500))
            return True
        return False


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        server = Server(tmp_path_factory.mktemp("s3"))
        with server.process:
            try:
                wait_until(server.is_ready)
                yield server
            finally:
                server.process.kill()


@pytest.fixture
def home(small_firm, server, tmp_path, monkeypatch):
    pea.write_instance(small_firm, tmp_path / "firm")
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    server.process.send_signal(signal.SIGCONT)


def solving(server, name, limit):
    """Returns once the search has stored a run."""
    out = server.uri(name)
    command = [*COMMAND, "solve", "firm", "--time", limit, "--run-time", "0.2", "--out", out]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    wait_until(lambda: process.poll() is not None or open_store(out).names("runs.parquet")[1:])
    assert process.poll() is None, process.stdout.read()
    return process


def assert_kept(process, home, name):
    output, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1, output
    assert f"The result is in {home / 'results' / name}" in output
    assert not any(word in output for word in ("Traceback", SECRET, KEY))
    assert_sound(result := pea.load(home / "results" / name))
    return result


def test_a_store_that_stalls_and_comes_back_gets_the_whole_result(server, home):
    process = solving(server, "back", "6s")
    server.process.send_signal(signal.SIGSTOP)
    assert "For now, the result goes to" in next(x for x in process.stdout if "cannot write" in x)
    server.process.send_signal(signal.SIGCONT)
    output, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, output
    assert_sound(result := pea.load(server.uri("back")))
    assert result.status == "finished"
    assert result.runs.run.tolist() == list(range(result.summary.runs))
    assert [path.name for path in home.iterdir()] == ["firm"]


def test_a_solve_ends_though_its_store_is_frozen(server, home):
    process = solving(server, "frozen", "6s")
    server.process.send_signal(signal.SIGSTOP)
    assert assert_kept(process, home, "frozen").status == "finished"


def test_ctrl_c_is_obeyed_though_the_store_is_frozen(server, home):
    process = solving(server, "deaf", "1h")
    server.process.send_signal(signal.SIGSTOP)
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    assert assert_kept(process, home, "deaf").summary.ended_by == "SIGINT"


@pytest.mark.parametrize("command", [pea.solve, partial(pea.sweep, vary="overtime=1,2")])
def test_a_resume_goes_on_from_what_the_store_did_not_take(server, home, monkeypatch, command):
    out, options = server.uri(name := uuid4().hex), {"iterations": 1000, "workers": 1, "runs": 2}

    def refuse(*_):
        raise OSError("no answer")

    with monkeypatch.context() as patch:
        patch.setattr(RemoteStore, "write_all", refuse)
        patch.setattr(mirror, "PATIENCE", 0)
        with pytest.raises(pea.SolveError, match="The result is in"):
            command("firm", out=out, no_bound=True, **options)
    kept = home / "results" / name
    (kept / "notes.csv").write_text("mine")
    logs = {str(p.relative_to(kept)): p.read_bytes() for p in kept.glob("**/runs.parquet/*")}
    monkeypatch.chdir(home / "firm")
    assert command(".", out=out, resume=True, **options).status == "finished"
    store = open_store(out)
    assert len(logs) > 1
    assert {log: store.read(log) for log in logs} == logs
    assert "notes.csv" not in store.names()


def test_a_resume_makes_a_plan_that_was_half_uploaded(server, home):
    options = {"out": server.uri("half"), "vary": "overtime=1,2", "iterations": 1000, "workers": 1}
    pea.sweep("firm", **options)
    open_store(options["out"]).delete("overtime-2/summary.json")
    pea.sweep("firm", resume=True, **options)
    assert_sound(pea.load(options["out"])["overtime-2"])


def test_a_retried_job_waits_for_a_dead_writers_lease_but_not_a_live_ones(
    server, home, monkeypatch
):
    out, options = server.uri("retried"), {"iterations": 1000, "workers": 1, "resume": True}
    pea.solve("firm", out=out, runs=1, **options)
    store = open_store(out)

    def sign():
        writer = {"host": "elsewhere", "updated": time.time()}
        summary = json.loads(store.read("summary.json")) | {"status": "running", "writer": writer}
        store.write("summary.json", json.dumps(summary).encode())

    monkeypatch.setattr(lock, "LEASE_SECONDS", 3)
    alive = Watcher()
    alive.notice = lambda _: sign()
    sign()
    with pytest.raises(pea.InputError, match="another solve"):
        pea.solve("firm", out=out, runs=2, listener=alive, **options)
    sign()
    result = pea.solve("firm", out=out, runs=2, listener=(listener := Watcher()), **options)
    assert listener.heard("Waiting to see")
    assert result.runs.run.tolist() == [0, 1]


def test_uris_work_where_paths_do_and_their_keys_are_never_shown(server, home):
    uri, short = server.uri, ("--iterations", 1000, "--workers", 1)
    pea.write_instance("firm", uri("team@home/firm"))
    firm, plan = uri("team@home/firm"), uri("team@home/plan")
    good = [
        ("init", uri("blank.xlsx")),
        ("check", uri("blank.xlsx")),
        ("solve", firm, "--out", plan, *short),
        ("report", plan, "--out", uri("plan.csv")),
        ("score", firm, uri("plan.csv")),
        ("diff", plan, uri("plan.csv")),
        ("solve", plan, "--start", uri("plan.csv"), *short),
    ]
    bad = [
        ("check", uri("nothing")),
        ("score", firm, uri("nothing.csv")),
        ("report", plan, "--out", uri("plan.csv")),
        ("report", plan, "--out", uri("plan.doc")),
        ("check", firm, firm),
        ("solve", "firm", "--config", uri("config.toml")),
        ("ui", plan, "--no-browser"),
        ("shortfall", firm.replace(SECRET, f"x/{SECRET}")),
    ]
    for status, arguments in [*((0, each) for each in good), *((2, each) for each in bad)]:
        done = run_command(*arguments)
        assert done.returncode == status, done.stderr
        assert not any(word in done.stdout + done.stderr for word in (SECRET, KEY, "Traceback"))
    assert pea.load(plan).path == "s3://plans/team@home/plan"
    assert pea.load("results/plan").summary.options["start"] == "s3://plans/plan.csv"
    for path in home.rglob("*"):
        assert SECRET not in str(path)
        assert path.is_dir() or SECRET.encode() not in path.read_bytes()


def test_a_solve_outlives_its_store(server, home):
    """Last, since the server stays dead."""
    process = solving(server, "dead", "6s")
    server.process.kill()
    assert assert_kept(process, home, "dead").status == "finished"
