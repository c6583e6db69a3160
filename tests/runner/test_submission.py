"""What goes wrong before a job has begun, and on the way to it. tests/cluster has the rest."""

import json
import socket
import sys
import threading
import zipfile
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.metadata import version
from io import BytesIO

import pytest

import parallel_ea as pea
from parallel_ea.cli.jobs import show_status
from parallel_ea.errors import KEPT_IN
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.hours import best_hours
from parallel_ea.model.plan import pinned_bookings
from parallel_ea.submission import cluster_job, dashboard, entry
from tests.solving import Watcher, run_command

TOKEN = "open-sesame"


class Handler(BaseHTTPRequestHandler):
    """Gives the server's `answers` for a path in turn, and the last one from then on."""

    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append((self.path, self.headers["Authorization"], body))
        answers = self.server.answers.get(self.path, [(200, {})])
        status, content = answers.pop(0) if len(answers) > 1 else answers[0]
        if self.server.token and self.headers["Authorization"] != f"Bearer {self.server.token}":
            status = 403 if self.headers["Authorization"] else 401
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    do_GET = do_PUT = do_POST = answer

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def no_settings(monkeypatch, tmp_path):
    for name in ("RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH", "RAY_API_SERVER_ADDRESS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.answers = {"/api/version": [(200, {"ray_version": version("ray")})]}
        server.seen, server.token = [], None
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held


def job_details(status, **more):
    details = {"submission_id": "pea-1", "start_time": 0, "metadata": {"parallel-ea": "0.1.0"}}
    return 200, details | {"status": status, **more}


def test_an_unreachable_address_gets_one_line(small_firm_folder, port, tmp_path):
    address = f"http://127.0.0.1:{port.getsockname()[1]}"
    done = run_command("submit", small_firm_folder, "--address", address, cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr == f"Error: no Ray dashboard answers at {address}: Connection refused\n"
    assert not (tmp_path / "results").exists()


def test_the_port_of_rays_nodes_is_told_from_the_dashboards(server, monkeypatch):
    monkeypatch.setattr(Handler, "do_GET", lambda handler: handler.wfile.write(b"\0\0\x18\4"))
    with pytest.raises(pea.SolveError, match="does not speak HTTP"):
        pea.cluster_jobs(server.address)


def test_a_server_that_never_answers_is_given_up(port, monkeypatch):
    monkeypatch.setattr(dashboard, "ANSWER_SECONDS", 0.1)
    port.listen()
    with pytest.raises(pea.SolveError, match="timed out"):
        pea.cluster_jobs(f"127.0.0.1:{port.getsockname()[1]}")


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((200, {"ray_version": "2.9.3"}), "runs Ray 2.9.3, and this parallel-ea needs"),
        ((200, "<html>"), "not the dashboard of a Ray cluster"),
        ((404, "nothing here"), "not the dashboard of a Ray cluster"),
        ((502, "Bad gateway"), "answered 502"),
    ],
)
def test_nothing_is_uploaded_to_the_wrong_server(small_firm, server, answer, words):
    server.answers["/api/version"] = [answer]
    with pytest.raises(pea.SolveError, match=words):
        pea.submit(small_firm, server.address)
    assert [path for path, _, _ in server.seen] == ["/api/version"]


@pytest.mark.parametrize(
    "address",
    [None, "ray://head:10001", "http://", "head:port", "http://a..b", f"http://me:{TOKEN}@head"],
)
def test_a_bad_address_is_refused(address):
    with pytest.raises(pea.InputError, match="--address") as refusal:
        pea.ClusterJob("pea-1", address)
    assert TOKEN not in str(refusal.value)


def test_a_bare_host_gets_the_dashboards_port():
    assert pea.ClusterJob("pea-1", "head").address == "http://head:8265"
    assert pea.ClusterJob("pea-1", "https://head/ray/").address == "https://head/ray"


def test_bad_input_is_found_at_home(small_firm, server, tmp_path):
    taken = tmp_path / "taken"
    write_result(taken, small_firm, best_hours(small_firm, pinned_bookings(small_firm)))
    for source, options, words in [
        (tmp_path / "nowhere", {}, "nowhere"),
        (small_firm, {"time": "soon"}, "--time"),
        (small_firm, {"weight": {"overtim": 1}}, "overtim"),
        (small_firm, {"start": tmp_path / "no.csv"}, "no.csv"),
        (small_firm, {"out": taken}, "--force"),
        (small_firm, {"out": taken, "resume": True}, "not made by a search"),
        (small_firm, {"ray": "local"}, "unknown option 'ray'"),
    ]:
        with pytest.raises(pea.InputError, match=words):
            pea.submit(source, server.address, **options)
    assert server.seen == []


@pytest.mark.parametrize("place", ["RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH", "home"])
def test_the_token_travels_only_in_its_header(small_firm, server, monkeypatch, tmp_path, place):
    file = tmp_path / (".ray/auth_token" if place == "home" else "token")
    file.parent.mkdir(exist_ok=True)
    file.write_text(f"{TOKEN}\n")
    if place != "home":
        monkeypatch.setenv(place, TOKEN if place == "RAY_AUTH_TOKEN" else str(file))
    server.token = TOKEN
    pea.submit(small_firm, server.address)
    *_, (_, _, upload), (_, header, request) = server.seen
    assert header == f"Bearer {TOKEN}"
    assert TOKEN.encode() not in request + zipfile.ZipFile(BytesIO(upload)).read("request.json")


def test_a_server_that_asks_for_no_token_gets_none(small_firm, server, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", TOKEN)
    pea.submit(small_firm, server.address)
    assert {header for _, header, _ in server.seen} == {None}


@pytest.mark.parametrize(
    ("token", "words"),
    [("", "asks for a token"), ("sesame", "refused the token"), ("sesame\nx", "one line")],
)
def test_a_bad_token_is_not_repeated(server, monkeypatch, token, words):
    monkeypatch.setenv("RAY_AUTH_TOKEN", token)
    server.token = TOKEN
    with pytest.raises(pea.SolveError, match=words) as refusal:
        pea.cluster_jobs(server.address)
    assert "sesame" not in str(refusal.value)


def test_following_outlasts_a_short_outage_but_not_a_long_one(server, monkeypatch):
    monkeypatch.setattr(cluster_job, "RETRY_SECONDS", 0.01)
    job, listener = pea.ClusterJob("pea-1", server.address), Watcher()
    server.answers["/api/jobs/pea-1"] = [(503, ""), (503, ""), job_details("SUCCEEDED")]
    assert job.wait(listener).state == "finished"
    assert len(listener.notices) == 1

    monkeypatch.setattr(cluster_job, "GIVE_UP_SECONDS", 0.05)
    server.answers["/api/jobs/pea-1"] = [(503, "")]
    with pytest.raises(pea.SolveError, match="503"):
        job.wait(listener)


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"message": "logs:\nsh: python: not found\n", "driver_exit_code": 127}, "not found$"),
        ({"message": "logs:\nAll well", "driver_exit_code": -9}, "ended by signal 9"),
    ],
)
def test_a_job_that_died_says_why(server, details, words):
    server.answers["/api/jobs/pea-1"] = [job_details("FAILED", **details)]
    with pytest.raises(pea.SolveError, match=words):
        pea.ClusterJob("pea-1", server.address).fetch()


def test_a_result_that_the_head_has_kept_is_to_be_fetched(capsys):
    error = f"cannot write to s3://plans/a: no answer\n{KEPT_IN} /on/the/head\nTo copy it: save"
    progress = pea.SweepProgress(seconds=5, share=1, plans=2, planned=2, workers=0)
    status = pea.JobStatus(
        "job", "failed", datetime.now(), None, {}, error, "s3://plans/a", sweep=progress
    )
    show_status(pea.ClusterJob("job", "http://127.0.0.1:8265"), status)
    assert capsys.readouterr().out.splitlines()[1:] == [
        "It failed: cannot write to s3://plans/a: no answer",
        "To get the result: parallel-ea fetch job --address http://127.0.0.1:8265",
    ]


def test_someone_elses_job_is_not_stopped(server):
    server.answers["/api/jobs/pea-1"] = [job_details("RUNNING", metadata={})]
    with pytest.raises(pea.InputError, match="no parallel-ea job"):
        pea.ClusterJob("pea-1", server.address).stop()
    assert len(server.seen) == 1


def test_the_head_refuses_another_numba_and_an_old_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (request := tmp_path / "request.json").write_text('{"numba": "0.1.0", "options": {}}')
    with pytest.raises(SystemExit, match=r"the cluster has Numba .* needs 0\.1\.0"):
        entry.main("pea-1")
    assert not request.exists()
    request.write_text('{"numba": "0.1.0", "options": {}}')
    monkeypatch.setattr(entry, "OLDEST_PYTHON", (3, sys.version_info.minor + 1))
    with pytest.raises(SystemExit, match="the cluster has Python"):
        entry.main("pea-1")
