"""Nobody gets data or changes any without the token, and no other account can come by it."""

import json
import shlex
import signal
import socket
import stat
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener, url2pathname

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from parallel_ea.cli import cli
from parallel_ea.web import routes
from tests.solving import wait_until
from tests.web.driving import TOKEN, server

BROWSER = """
import json, os, pathlib, sys
draft = pathlib.Path(sys.argv[1] + ".new")
draft.write_text(json.dumps({"arguments": sys.argv[2:], "environment": dict(os.environ)}))
draft.rename(sys.argv[1])
"""


def recording_browser(folder):
    """A value for $BROWSER, and a call that waits for what it was started with."""
    program, record = folder / "browser.py", folder / "record.json"
    program.write_text(BROWSER)
    command = shlex.join([sys.executable, str(program), str(record)]) + " %s"
    return command, lambda: wait_until(lambda: record.exists() and json.loads(record.read_text()))


def every_route():
    modules = (each for each in vars(routes).values() if hasattr(each, "router"))
    return [(*route.methods, route.path) for each in modules for route in each.router.routes]


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer a-guess", f"Bearer {TOKEN}x", "%ff%00"])
def test_every_route_needs_the_token(client, plan, header):
    assert {("GET", "/api/plans/download"), ("POST", "/api/plans/delete")} < {*every_route()}
    asked = {"plan": "plan", "kind": "firm", "name": "other"}
    for method, path in every_route():
        answer = client.request(
            method, path, params=asked, json=asked, headers={"Authorization": header}
        )
        assert answer.status_code == 401, path
        assert "Open the whole address" in answer.text
    assert plan.path.exists()


@pytest.mark.parametrize("path", ["/docs", "/redoc", "/openapi.json"])
def test_the_routes_are_not_published(client, path):
    assert client.get(path).status_code == 404


@pytest.mark.servers
def test_the_default_command_needs_a_token(address, plan):
    with pytest.raises(HTTPError, match="401") as refusal:
        download = address.partition("?")[0] + "api/plans/download?plan=plan&kind=firm"
        build_opener(ProxyHandler({})).open(download)
    refusal.value.close()


@pytest.mark.parametrize(
    ("arguments", "token", "cause"),
    [([], "short", "must have 16"), (["--token", TOKEN], None, "No such option")],
)
def test_a_token_that_is_no_secret_is_refused(root, arguments, token, cause, monkeypatch):
    monkeypatch.delattr(socket, "create_server")  # were the check missing, nothing would be opened
    ran = CliRunner().invoke(cli, ["ui", str(root), *arguments], env={"PARALLEL_EA_TOKEN": token})
    assert ran.exit_code == 2 and cause in ran.stderr


@pytest.mark.servers
@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGTERM])
def test_the_browser_is_started_without_the_token(root, tmp_path, end):
    command, started = recording_browser(tmp_path)
    with server(root, end, BROWSER=command, PARALLEL_EA_TOKEN=TOKEN) as address:
        assert address.endswith(f"/?token={TOKEN}")
        assert TOKEN not in json.dumps(started())
        [uri] = started()["arguments"]
        file = Path(url2pathname(urlsplit(uri).path))
        assert address in file.read_text()
        assert [stat.S_IMODE(each.stat().st_mode) for each in (file, file.parent)] == [0o600, 0o700]
    assert not file.parent.exists()


@pytest.mark.browser
@pytest.mark.servers
def test_two_pages_survive_reloads_and_new_tabs_without_a_cookie(context, address, plan, tmp_path):
    def expect_plan(tab, name):
        expect(tab.locator(".plans a.cut")).to_have_text([name])

    command, started = recording_browser(tmp_path)
    plan.save(tmp_path / "other" / "second")
    odd = {"BROWSER": command, "PARALLEL_EA_TOKEN": 'größer & 100%25 "geheim" +#'}
    with server(tmp_path / "other", **odd):
        tabs = {"plan": context.new_page(), "second": context.new_page()}
        tabs["plan"].goto(address)
        tabs["second"].goto(*started()["arguments"], wait_until="commit")
        for name, tab in tabs.items():
            expect_plan(tab, name)
        for name, tab in tabs.items():
            assert "token" not in tab.url
            tab.reload()
            expect_plan(tab, name)
            (new := context.new_page()).goto(tab.url)
            expect_plan(new, name)
        assert context.cookies() == []
        for tab in context.pages:
            tab.goto("about:blank")
        context.unroute_all(behavior="wait")


@pytest.mark.browser
@pytest.mark.servers
def test_without_the_token_the_page_says_what_to_do(context, address, plan):
    tab, other = context.new_page(), context.new_page()
    tab.goto("#/detail?plan=plan")
    expect(tab.get_by_role("alert")).to_contain_text("Open the whole address")
    other.goto(address)
    expect(tab.locator(".score")).to_have_text("220.0")

    other.goto("?token=that-of-an-earlier-start")
    expect(other.locator("body")).to_contain_text("Open the whole address")
    tab.reload()
    expect(tab.locator(".score")).to_have_text("220.0")
