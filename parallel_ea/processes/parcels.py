"""A message as bytes. Large arrays stay outside its pickle, which saves a copy at each end."""

import os
import pickle
import weakref
from contextvars import ContextVar
from typing import Any, NamedTuple

LARGE_BYTES = 1 << 16


class OpenFile:
    """Closed when dropped. In a message, it arrives as the same file, open in the other process."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        weakref.finalize(self, os.close, descriptor)

    def __reduce__(self) -> tuple[Any, ...]:
        files = _files.get()
        files.append(self)
        return _enclosed_file, (len(files) - 1,)


_files: ContextVar[list[OpenFile]] = ContextVar("files")  # of the parcel at hand


def _enclosed_file(number: int) -> OpenFile:
    return _files.get()[number]


class Parcel(NamedTuple):
    blocks: list[Any]  # buffers of bytes: the pickle, and then the large arrays
    files: list[OpenFile]

    def opened(self) -> Any:
        token = _files.set(self.files)
        try:
            return pickle.loads(self.blocks[0], buffers=self.blocks[1:])
        finally:
            _files.reset(token)


def packed(message: object) -> Parcel:
    """Its blocks are the message's own arrays, so it must be sent before they change."""
    arrays, files = list[memoryview](), list[OpenFile]()

    def stays_inside(buffer: pickle.PickleBuffer) -> bool:
        if is_large := len(content := buffer.raw()) >= LARGE_BYTES:
            arrays.append(content)
        return not is_large

    token = _files.set(files)
    try:
        return Parcel([pickle.dumps(message, 5, buffer_callback=stays_inside), *arrays], files)
    finally:
        _files.reset(token)


def serialised(message: object) -> Parcel:
    """The message as it is now, to be sent at any time."""
    blocks, files = packed(message)
    return Parcel([bytes(block) for block in blocks], files)
