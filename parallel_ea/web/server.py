"""Listen, say where, and serve until Ctrl-C."""

import os
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

import uvicorn

from parallel_ea.errors import InputError
from parallel_ea.web.app import create_app

USUAL_PORTS = range(8765, 8785)
"""A browser keeps unsaved edits by port, so the page returns to the same one where it can."""
TOKEN_VARIABLE, SHORTEST_TOKEN = "PARALLEL_EA_TOKEN", 16


def serve(
    root: Path,
    host: str,
    port: int | None,
    ray: str | None,
    announce: Callable[[str], None],
) -> None:
    token = _token()
    with _listen(host, port) as listener, suppress(KeyboardInterrupt):
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{root} cannot be a folder: {error.strerror}") from None
        app = create_app(root, token, ray)
        announce(_address(host, listener.getsockname()[1], token))
        uvicorn.Server(uvicorn.Config(app, log_level="warning", ws="none")).run([listener])


def _token() -> str:
    """Never from an argument, which every account can read. No child process inherits it."""
    token = os.environ.pop(TOKEN_VARIABLE, "") or secrets.token_hex(24)
    if len(token) < SHORTEST_TOKEN or not token.isprintable():
        raise InputError(
            f"{TOKEN_VARIABLE} must have {SHORTEST_TOKEN} printable characters or more. "
            "Unset it to get a random token"
        )
    return token


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for number in USUAL_PORTS if port is None else [port]:
        try:
            listener = socket.create_server((host, number), family=family)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        else:
            # Else a small answer on an open connection waits 40 ms for an acknowledgement.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            return listener
    raise InputError(f"cannot listen on port {number} of {host} ({cause}): see --port and --host")


def _address(host: str, port: int, token: str) -> str:
    name = socket.gethostname() if host in ("0.0.0.0", "::", "") else host
    query = urlencode({"token": token})
    return f"http://{f'[{name}]' if ':' in name else name}:{port}/?{query}"
