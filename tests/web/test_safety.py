import base64
import os
import shutil
import socket
import stat

import pytest
from click.testing import CliRunner

from parallel_ea.cli import cli
from parallel_ea.formats.instance_workbook import instance_workbook
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.web import guard
from parallel_ea.web.routes import plans
from tests.solving import wait_until
from tests.web.firm import odd_firm


@pytest.mark.parametrize(
    "headers",
    [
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


@pytest.mark.parametrize("host", ["localhost:9000", "127.0.0.1:8765", "[::1]:8765", "planning"])
def test_the_page_is_served_under_any_name(client, host):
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


@pytest.fixture
def generous_umask(monkeypatch):
    """And no chmod, which would come after the first byte."""
    for name in "chmod", "fchmod":
        monkeypatch.setattr(os, name, lambda *_, **__: None)
    before = os.umask(0)
    yield
    os.umask(before)


def encoded(name, content):
    return {"name": name, "content": base64.b64encode(content).decode()}


def modes(*paths):
    return {stat.S_IMODE(path.stat().st_mode) for path in paths}


def test_uploads_are_for_their_owner_only(client, root, generous_umask):
    for files in {"firm.xlsx": instance_workbook(odd_firm())}, instance_files(odd_firm()):
        upload = [encoded(*file) for file in files.items()]
        assert client.post("/api/firms", json=upload).json()["firm"]
    uploads = root / "uploads"
    assert modes(uploads, uploads / "tables") == {0o700}
    assert modes(uploads / "firm.xlsx", *uploads.glob("tables/*")) == {0o600}


@pytest.mark.slow
def test_plans_from_an_upload_are_for_their_owner_only(client, root, compiled, generous_umask):
    upload = [encoded("firm.xlsx", instance_workbook(odd_firm()))]
    firm = client.post("/api/firms", json=upload).json()["firm"]
    client.post("/api/solves", json={"firm": firm, "name": "new", "time": "1s", "workers": 1})
    wait_until(lambda: client.get("/api/solves").json()[0]["status"] != "running")
    edits = {"plan": "new", "stamp": client.get("/api/draft/stamp?plan=new").json()["stamp"]}
    client.post("/api/plans/copy", json={"plan": "new", "name": "copy"})
    client.post("/api/draft/save", json=edits | {"name": "saved"})
    assert modes(root / "new", root / "copy", root / "saved") == {0o700}


def test_a_plan_that_is_being_loaded_is_for_its_owner_only(
    client, plan, root, generous_umask, monkeypatch
):
    seen, read_plan = [], plans.read_plan

    def watched(instance, file):
        seen.extend([modes(file.parent), modes(file)])
        return read_plan(instance, file)

    monkeypatch.setattr(plans, "read_plan", watched)
    file = encoded("new.parquet", (plan.path / "assignment.parquet").read_bytes())
    client.post("/api/plans/load", json={"plan": "plan", "name": "new", "file": file})
    assert seen == [{0o700}, {0o600}]
    assert sorted(path.name for path in root.iterdir()) == ["new", "plan"]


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
