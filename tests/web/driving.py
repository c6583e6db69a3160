"""Starting the server and Chromium, for the page's tests and its benchmark."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

from fastapi.testclient import TestClient
from playwright.sync_api import sync_playwright

from parallel_ea.web.app import create_app

TOKEN = "a-long-enough-secret"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
]


def client_of(root):
    """In this process, and with the token."""
    headers = {"Authorization": f"Bearer {TOKEN}"}
    return TestClient(create_app(root, TOKEN), base_url="http://127.0.0.1:8765", headers=headers)


@contextmanager
def server(root, end=signal.SIGINT, **variables):
    """Gives the address that it prints, and must end cleanly on Ctrl-C."""
    command = [sys.executable, "-m", "parallel_ea", "ui", "--port", "0", root]
    command += [] if "BROWSER" in variables else ["--no-browser"]
    env = os.environ | variables
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.send_signal(end)
    assert process.returncode == (0 if end == signal.SIGINT else 128 + end)


@contextmanager
def chromium(*reachable):
    """Other hosts are unknown to it, so that it neither calls home nor asks a name server."""
    hosts = ", ".join(
        ["--host-resolver-rules=MAP * ^NOTFOUND", *(f"EXCLUDE {h}" for h in reachable)]
    )
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "chromium must be on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[*QUIET, hosts])
