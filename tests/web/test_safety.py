import base64
import shutil
import socket

import pytest
from click.testing import CliRunner
from fastapi.testclient import TestClient

from parallel_ea.cli import cli
from parallel_ea.web import guard
from parallel_ea.web.app import create_app

TOKEN = "a long enough secret"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example:8765"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_foreign_requests_are_refused(client, plan, root, headers):
    assert client.get("/api/plans", headers=headers).status_code == 403
    naming = {"plan": "plan", "name": "other"}
    assert client.post("/api/plans/rename", json=naming, headers=headers).status_code == 403
    assert plan.path.exists()


@pytest.mark.parametrize("host", ["localhost:9000", "127.0.0.1:8765", "[::1]:8765"])
def test_this_machine_is_served(client, host):
    answer = client.get("/", headers={"Host": host, "Origin": f"http://{host}"})
    assert answer.status_code == 200
    assert "default-src 'self'" in answer.headers["content-security-policy"]


def test_nothing_outside_is_read(client, plan, root, tmp_path):
    outside = plan.save(tmp_path / "outside").path
    (root / "link").symlink_to(outside)
    for name, linked in {"file": "assignment.parquet", "table": "instance/needs.csv"}.items():
        plan.save(root / name)
        (root / name / linked).unlink()
        (root / name / linked).symlink_to(outside / linked)
    for name in "../outside", str(outside), "plan/../../outside", "link", "file", "table":
        answers = [
            client.get("/api/draft", params={"plan": name}),
            client.get("/api/plans", params={"weights_of": name}),
            client.get("/api/plans/download", params={"plan": name, "kind": "csv"}),
            client.get("/api/plans/diff", params={"before": "plan", "after": name}),
            client.get("/api/firms/check", params={"firm": name}),
            client.post("/api/plans/copy", json={"plan": name, "name": "copy"}),
            client.post("/api/solves", json={"firm": name, "name": "new", "time": "1s"}),
        ]
        assert {answer.status_code for answer in answers} == {403}, name
    statuses = {row["name"]: row["status"] for row in client.get("/api/plans").json()}
    assert statuses == {"plan": "finished", "file": "damaged", "table": "damaged"}
    assert client.get("/%2e%2e/app.py").status_code == 404


@pytest.mark.parametrize(
    "name", ["../new.csv", "..", "a\\b.csv", "~", "s3://x/y", "", "a\0", "plan"]
)
def test_a_new_name_is_plain_and_free(client, plan, tmp_path, name):
    before = sorted(tmp_path.rglob("*"))
    answers = [
        client.post("/api/plans/rename", json={"plan": "plan", "name": name}),
        client.post("/api/plans/copy", json={"plan": "plan", "name": name}),
        client.post("/api/solves", json={"name": name, "time": "1s"}),
        client.post("/api/firms", json=[{"name": name, "content": ""}]),
    ]
    assert {answer.status_code for answer in answers} == {400}
    assert sorted(tmp_path.rglob("*")) == before


def test_uploads_are_limited(client, root, monkeypatch):
    monkeypatch.setattr(guard, "MOST_SENT", 1000)
    upload = [{"name": "big.xlsx", "content": base64.b64encode(bytes(1000)).decode()}]
    assert client.post("/api/firms", json=upload).status_code == 413
    assert client.post("/api/firms", content=iter([b"[]"])).status_code == 411
    assert list(root.iterdir()) == []


def test_a_token_is_traded_for_a_cookie(root):
    client = TestClient(create_app(root, token=TOKEN), base_url="http://planning.example")
    assert client.get("/api/plans").status_code == 401
    assert client.get("/", params={"token": "a guess"}).status_code == 401
    assert client.get("/", params={"token": TOKEN}).url == "http://planning.example/"
    assert client.get("/api/plans").status_code == 200
    assert client.get("/api/plans", headers={"Origin": "http://other.example"}).status_code == 403


@pytest.mark.parametrize("token", [[], ["--token", "short"]])
def test_other_machines_need_a_token(root, token, monkeypatch):
    monkeypatch.delattr(socket, "create_server")  # were the check missing, nothing would be opened
    ran = CliRunner().invoke(cli, ["ui", str(root), "--host", "0.0.0.0", *token])
    assert ran.exit_code == 2 and "needs a --token" in ran.stderr


@pytest.mark.servers
def test_a_taken_port_is_bad_input(root):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = CliRunner().invoke(cli, ["ui", str(root), "--port", str(taken.getsockname()[1])])
    assert ran.exit_code == 2 and "cannot listen on port" in ran.stderr


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("summary.json", None),
        ("summary.json", "[]"),
        ("summary.json", '{"format": 1, "status": 3, "objectives": null, "score": NaN}'),
        ("assignment.parquet", None),
        ("assignment.parquet", "PAR1"),
        ("instance", None),
        ("instance/settings.toml", "["),
        ("instance/needs.csv", None),
        ("instance/needs.csv", "engagement,week,skill,level,hours\nWho,2027-01-04,Tax,1,8\n"),
    ],
)
def test_a_damaged_result_harms_nothing_else(client, plan, root, file, content):
    path = plan.save(root / "torn").path / file
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    if content:
        path.write_text(content)
    assert client.get("/api/draft", params={"plan": "torn"}).json()["problems"]
    assert client.get("/api/draft", params={"plan": "plan"}).status_code == 200
    statuses = {row["name"]: row["status"] for row in client.get("/api/plans").json()}
    assert statuses == {"plan": "finished", "torn": "damaged"}
