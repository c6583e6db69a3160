"""Starting a private Ray that stays on loopback, or attaching to a running one."""

import logging
import os
import secrets
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import ray

from parallel_ea.cgroups import usable_cpus, usable_memory
from parallel_ea.errors import InputError, SolveError
from parallel_ea.runner.workers import ray_sweeper
from parallel_ea.runner.workers.executor import CODE_VARIABLE
from parallel_ea.runner.workers.ray_internals import replaced, reread_settings

PACKAGE = Path(__file__).parents[2]
LONGEST_TEMP_FOLDER = 20
"""Ray's sockets lie some 80 characters below it, and a socket's path ends at 107."""
MOST_STORED_BYTES = 1 << 30
"""Room for the largest firm and its prices. Only what is used of it takes memory."""
PRIVATE_ENVIRONMENT = {
    "RAY_AUTH_MODE": "token",  # else any account on the machine could join
    "RAY_AUTH_TOKEN": secrets.token_hex(32),  # one for the process, since Ray remembers it
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # else it asks a public address for its own
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "disabled",
}
NO_METRICS = {"RAY_enable_metrics_collection": "0", "RAY_enable_open_telemetry": "0"}
"""Ray's exporters outlive its shutdown, and can crash the process as it exits."""


def check_address(address: str) -> None:
    """Ray itself retries a wrong address for minutes."""
    if address == "local" and ray.is_initialized():
        raise InputError('this process already uses Ray: pass ray="auto" to share it')
    if address in ("local", "auto"):
        return
    try:
        url = urlsplit(address if "://" in address else f"//{address}")
        host, port = url.hostname, url.port
    except ValueError:
        host = port = None
    if not host or not port or url.scheme not in ("", "ray"):
        raise InputError(
            f"--ray is {address!r}: it must be local, auto or HOST:PORT of a cluster's head. "
            "An http:// address is for `parallel-ea submit`"
        )
    try:
        socket.create_connection((host, port), timeout=10).close()
    except OSError as error:
        raise SolveError(f"no Ray answers at {address}: {error}") from None


@contextmanager
def ray_session(address: str, cpus: int | None = None) -> Iterator[None]:
    """A session that the caller's process already has is used, and left open."""
    if ray.is_initialized():
        yield
        return
    with ExitStack() as stack:
        # Ray would abort on SIGTERM, and under `uv run` upload the current folder.
        stack.enter_context(replaced("ray_constants:RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True))
        stack.enter_context(replaced("ray_constants:RAY_ENABLE_UV_RUN_RUNTIME_ENV", False))
        settings = _private(stack, cpus) if address == "local" else _attached()
        stack.callback(reread_settings)  # the caller's own, for a later Ray of theirs
        stack.callback(ray.shutdown)
        with _environment(NO_METRICS | (PRIVATE_ENVIRONMENT if address == "local" else {})):
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **settings)
        yield


def worker_settings() -> dict[str, Any]:
    """By default, each node would get a job's whole upload, and keep it."""
    code = os.environ.get(CODE_VARIABLE)
    return {"runtime_env": {"working_dir": code}} if code else {}


@contextmanager
def _environment(variables: dict[str, str]) -> Iterator[None]:
    """Ray's processes inherit it as they start. Without a token, Ray would store one in HOME."""
    before = dict(os.environ)
    os.environ.update(variables)
    try:
        reread_settings()
        yield
    finally:
        for name in {name for name in (*os.environ, *before) if name.startswith("RAY_")}:
            if name in before:
                os.environ[name] = before[name]
            else:
                del os.environ[name]


def _private(stack: ExitStack, cpus: int | None) -> dict[str, Any]:
    stack.enter_context(replaced("ray_constants:ENABLE_RAY_CLUSTER", False))
    # This server probes the clouds' metadata addresses, even with the dashboard off.
    stack.enter_context(replaced("node:Node.start_api_server", lambda *_, **__: None))
    return {
        "num_cpus": cpus or usable_cpus(),
        "num_gpus": 0,
        "resources": {"TPU": 0},
        "include_dashboard": False,
        "object_store_memory": int(min(MOST_STORED_BYTES, usable_memory() / 4)),
        "_temp_dir": stack.enter_context(_swept_folder()),
    }


@contextmanager
def _swept_folder() -> Iterator[str]:
    parent = None if len(os.fsencode(tempfile.gettempdir())) <= LONGEST_TEMP_FOLDER else "/tmp"
    folder = os.path.realpath(tempfile.mkdtemp(prefix="ray", dir=parent))
    command = [sys.executable, "-I", ray_sweeper.__file__, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True):
        yield folder


def _attached() -> dict[str, Any]:
    """The nodes get this very package, unless a submitted job has brought it along."""
    if "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ:
        return {}
    return {"runtime_env": {"py_modules": [str(PACKAGE)], "excludes": ["__pycache__"]}}
