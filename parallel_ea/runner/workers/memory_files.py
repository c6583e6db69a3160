"""Published values on this machine: files without a name, which every worker maps.

Only a process that is handed such a file can reach it, and it vanishes with its last user.
"""

import mmap
import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from parallel_ea.processes import CAN_SEND_FILES, OpenFile
from parallel_ea.runner.workers.publications import Storage

ALIGNMENT = 64


class MemoryFile(NamedTuple):
    file: OpenFile
    spans: list[slice]

    def read(self) -> list[memoryview]:
        content = memoryview(mmap.mmap(self.file.descriptor, 0, access=mmap.ACCESS_READ))
        return [content[span] for span in self.spans]


class Copies(NamedTuple):
    """Where files cannot be handed over, each worker gets the blocks themselves."""

    blocks: list[bytes]

    def read(self) -> list[bytes]:
        return self.blocks


def stored(blocks: Sequence[np.ndarray]) -> Storage:
    if not CAN_SEND_FILES:
        return Copies([block.tobytes() for block in blocks])
    file, spans = _nameless_file(), []
    with os.fdopen(file.descriptor, "wb", closefd=False) as stream:
        for block in blocks:
            start = stream.tell()
            spans.append(slice(start, start + stream.write(block.data)))
            stream.write(bytes(-len(block) % ALIGNMENT))
    return MemoryFile(file, spans)


def _nameless_file() -> OpenFile:
    with suppress(AttributeError, OSError):  # Linux alone has it, and it needs no /dev/shm
        return OpenFile(os.memfd_create("parallel-ea"))
    with tempfile.TemporaryFile() as file:
        return OpenFile(os.dup(file.fileno()))
