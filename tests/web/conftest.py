import pytest
from playwright.sync_api import expect

from tests.analysis.plans import result_of
from tests.web.driving import chromium, client_of, server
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
    with client_of(root) as client:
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
def context(browser, address):
    """A browser that has never seen the page. Playwright carries its requests: before a connection
    of its own, even to loopback, Chromium looks for a route to a public IPv6 address.
    """
    base = address.partition("?")[0]
    with browser.new_context(base_url=base, viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(PATIENCE)
        context.add_init_script(KEEP_TOASTS)
        context.route("http://127.0.0.1:*/**", lambda route: route.fulfill(response=route.fetch()))
        yield context
        for page in context.pages:
            page.goto("about:blank")  # ends the polling
        context.unroute_all(behavior="wait")


@pytest.fixture
def page(context, address):
    """Has the token. Fails the test on a script error, or a request to anywhere but the server."""
    faults, base, page = [], address.partition("?")[0], context.new_page()
    page.goto(address)
    page.wait_for_url(base)
    page.locator("main h1").wait_for()
    page.goto("about:blank")
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: base in request.url or faults.append(request.url))
    yield page
    assert faults == []
