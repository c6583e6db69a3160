"""Ctrl-C and SIGTERM as requests to stop, rather than as exceptions at any point."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def caught_signals() -> Iterator[list[str]]:
    """Collects their names. Only the main thread gets signals; on others the list stays empty."""
    caught: list[str] = []
    on_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if on_main else ()
    before = {
        number: signal.signal(number, lambda got, _: caught.append(signal.Signals(got).name))
        for number in numbers
    }
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
