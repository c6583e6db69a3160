"""A child process as its parent sees it, and the parent as the child sees it."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

from parallel_ea.processes.channels import Channel, Piece, copied, framed, pair
from parallel_ea.processes.parcels import Parcel, packed


class Exited(NamedTuple):
    """The last message about a child."""

    status: int
    last_error_line: str

    def __str__(self) -> str:
        how = (
            f"was killed by signal {-self.status}"
            if self.status < 0
            else f"exited with {self.status}"
        )
        return ": ".join(filter(None, [f"its process {how}", self.last_error_line]))


class ChildProcess:
    """Runs a module. Each channel has a thread, so that a frozen child never blocks its parent."""

    def __init__(
        self,
        module: str,
        on_message: Callable[[Any], None],
        variables: Mapping[str, str] | None = None,
        own_session: bool = False,
    ) -> None:
        """With `own_session`, the terminal's Ctrl-C does not reach the child at all."""
        self._on_message = on_message
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._outbox: SimpleQueue[deque[Piece] | None] = SimpleQueue()
        self._unwritten, self._sending = 0, threading.Lock()
        folders = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
        with ExitStack() as theirs, ExitStack() as ours:
            its_input, writing = pair()
            theirs.callback(os.close, its_input)
            self._output = ours.enter_context(closing(Channel(writing)))
            reading, its_output = pair()
            theirs.callback(os.close, its_output)
            self._input = ours.enter_context(closing(Channel(reading)))
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module],
                stdin=its_input,
                stdout=its_output,
                stderr=self._errors,
                env={**os.environ, **(variables or {}), "PYTHONPATH": folders},
                start_new_session=own_session,
            )
            ours.pop_all()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, message: object) -> None:
        """It may be a parcel already. What fits goes out at once, without a copy."""
        pieces = framed(message if isinstance(message, Parcel) else packed(message))
        with self._sending:
            if not self._unwritten:
                self._output.write_what_fits(pieces)
            if pieces:
                self._unwritten += 1
                self._outbox.put(copied(pieces))

    def close_input(self) -> None:
        with self._sending:
            self._unwritten += 1
            self._outbox.put(None)

    def kill(self) -> None:
        self._process.kill()
        self.close_input()

    def end(self, seconds: float = 0.0) -> int:
        """Wait up to so long for it to exit, and then kill it. Returns its status."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        self.kill()
        return self._process.wait()

    def _write(self) -> None:
        with suppress(OSError), closing(self._output):
            while pieces := self._outbox.get():
                self._output.write(pieces)
                with self._sending:
                    self._unwritten -= 1

    def _read(self) -> None:
        with suppress(EOFError), closing(self._input):
            while True:
                self._on_message(self._input.read().opened())
        status = self.end(seconds=5)
        with self._errors as errors:
            errors.seek(0)
            last_lines = errors.read().decode(errors="replace").strip().splitlines()[-1:]
        self._on_message(Exited(status, "".join(last_lines)))


class ParentProcess:
    """The other end, for the module that a `ChildProcess` runs."""

    def __init__(self) -> None:
        # A terminal or a scheduler signals the whole group, and the parent decides what follows.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        # Whatever a library prints must not end up among the messages.
        self._input, self._output = Channel(os.dup(0)), Channel(os.dup(1))
        os.dup2(2, 1)
        self._writing = threading.Lock()

    def receive(self) -> Any:
        return self._input.read().opened()

    def send(self, message: object) -> None:
        with suppress(OSError), self._writing:  # `listen` sees that the parent has gone
            self._output.write(framed(packed(message)))

    def listen(
        self,
        on_message: Callable[[Any], None] = lambda _: None,
        on_close: Callable[[], None] = lambda: os._exit(1),
    ) -> None:
        """From now on, receive on a thread."""

        def receive_all() -> None:
            try:
                while True:
                    on_message(self.receive())
            except EOFError:
                pass
            except Exception as error:
                print(repr(error), file=sys.stderr, flush=True)
            on_close()

        threading.Thread(target=receive_all, daemon=True).start()
