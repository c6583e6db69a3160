"""Clears up after a private Ray once its driver has gone, even by `kill -9`.

Ray's agents outlive a killed driver by a minute or more, and its folder would stay for ever.
This runs as a script, with that folder as its argument and a pipe from the driver as its input.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path


def main(folder: Path) -> None:
    sys.stdin.read()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if _belongs_to(folder, process):
                os.kill(int(process.name), signal.SIGKILL)
    shutil.rmtree(folder, ignore_errors=True)


def _belongs_to(folder: Path, process: Path) -> bool:
    """An agent is started with its Ray's folder, then renames itself and keeps a log open there."""
    arguments = (process / "cmdline").read_bytes().split(b"\0")
    if not arguments[0].startswith(b"ray::"):
        return os.fsencode(f"--temp-dir={folder}") in arguments
    return any(file.resolve().is_relative_to(folder) for file in (process / "fd").iterdir())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
