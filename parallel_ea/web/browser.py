"""Opening the page in the user's browser."""

import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory

from parallel_ea.web.private import write_private

REDIRECT = """<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={address}">
<title>parallel-ea</title>
<a href="{address}">Open parallel-ea</a>
"""


@contextmanager
def opened_in_browser(address: str) -> Iterator[None]:
    """Every account can read a browser's arguments, so it gets a file that leads to the address."""
    with TemporaryDirectory(prefix="parallel-ea-", ignore_cleanup_errors=True) as folder:
        file = Path(folder, "open.html")
        with suppress(OSError):  # the printed address still works
            write_private(file, REDIRECT.format(address=escape(address)).encode())
            # A text browser would block until it is closed.
            threading.Thread(target=webbrowser.open, args=(file.as_uri(),), daemon=True).start()
        yield
