import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from parallel_ea.web.app import create_app
from tests.analysis.plans import result_of
from tests.web.driving import chromium, server
from tests.web.firm import BOOKINGS, odd_firm

PATIENCE = 120_000  # milliseconds: a first solve compiles, and the machine may be loaded
KEEP_TOASTS = """
const schedule = window.setTimeout;
window.setTimeout = (action, delay) => (delay >= 4000 ? 0 : schedule(action, delay));
"""
"""A message that left by itself could be missed on a busy machine."""


@pytest.fixture
def root(tmp_path):
    (tmp_path / "root").mkdir()
    return tmp_path / "root"


@pytest.fixture
def plan(root):
    return result_of(odd_firm(), BOOKINGS, root / "plan")


@pytest.fixture
def client(root):
    with TestClient(create_app(root), base_url="http://127.0.0.1:8765") as client:
        yield client


@pytest.fixture
def address(root):
    with server(root) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, address):
    """Fails the test on a script error, or on a request to anywhere but the server."""
    faults = []
    with browser.new_context(base_url=address, viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(PATIENCE)
        context.add_init_script(KEEP_TOASTS)
        # Playwright carries the requests: before a connection of its own, even to loopback,
        # Chromium looks for a route to a public IPv6 address.
        context.route(f"{address}**", lambda route: route.fulfill(response=route.fetch()))
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: address in request.url or faults.append(request.url))
        yield page
        page.goto("about:blank")  # ends the polling
        context.unroute_all(behavior="wait")
    assert faults == []
