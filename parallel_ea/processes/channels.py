"""One direction between two processes: a pair of Unix sockets, or a pipe where there are none.

A socket can carry open files, and gives a block of any size in one call. A pipe gives 64 kB,
and after each call the reading thread must wait for the interpreter's lock again.
"""

import os
import socket
import struct
import sys
from collections import deque
from contextlib import suppress

import numpy as np

from parallel_ea.processes.parcels import LARGE_BYTES, OpenFile, Parcel

CAN_SEND_FILES = hasattr(socket, "send_fds")
BUFFER_BYTES = 4 << 20
MARK = b"\0PEA"
HEADER = struct.Struct("4sQII")  # the mark, the pickle's size, the numbers of arrays and of files

Piece = bytes | memoryview | OpenFile


def pair() -> tuple[int, int]:
    """The descriptors of a new channel: to read from, and to write to."""
    if not CAN_SEND_FILES:
        return os.pipe()
    reading, writing = socket.socketpair()
    with suppress(OSError):  # Linux gives what it can, and others refuse
        writing.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, BUFFER_BYTES)
    return reading.detach(), writing.detach()


class Channel:
    """One end. It owns its descriptor."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._socket = socket.socket(fileno=descriptor) if CAN_SEND_FILES else None
        if self._socket:
            self._socket.setblocking(True)  # whatever default the program has set

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        else:
            os.close(self._descriptor)

    def write(self, pieces: deque[Piece]) -> None:
        while pieces:
            self._write_some(pieces, 0)

    def write_what_fits(self, pieces: deque[Piece]) -> None:
        """Never waits, and leaves the rest in `pieces`."""
        if sys.platform == "linux":  # macOS may wait in spite of the flag
            with suppress(OSError):
                while pieces:
                    self._write_some(pieces, socket.MSG_DONTWAIT)

    def read(self) -> Parcel:
        """Raises EOFError once the other end has closed, even in the middle of a message."""
        try:
            mark, size, arrays, files = HEADER.unpack(self._read(HEADER.size))
            if mark != MARK:  # something printed before the child took over its output
                raise EOFError
            sizes = struct.unpack(f"{arrays}Q", self._read(8 * arrays))
            blocks = [self._read(each) for each in (size, *sizes)]
            return Parcel(blocks, [self._read_file() for _ in range(files)])
        except ConnectionError:
            raise EOFError from None

    def _write_some(self, pieces: deque[Piece], flags: int) -> None:
        piece = pieces[0]
        if isinstance(piece, OpenFile):
            assert self._socket
            rights = socket.SOL_SOCKET, socket.SCM_RIGHTS, struct.pack("i", piece.descriptor)
            self._socket.sendmsg([b"f"], [rights], flags)
            pieces.popleft()
            return
        count = (
            self._socket.send(piece, flags) if self._socket else os.write(self._descriptor, piece)
        )
        pieces.popleft()
        if count < len(piece):
            pieces.appendleft(memoryview(piece)[count:])

    def _read(self, size: int) -> memoryview:
        # A bytearray would be filled with zeros first.
        block = rest = (
            memoryview(bytearray(size)) if size < LARGE_BYTES else np.empty(size, "B").data
        )
        while rest:
            if self._socket:
                count = self._socket.recv_into(rest, 0, socket.MSG_WAITALL)
            else:
                count = len(data := os.read(self._descriptor, min(len(rest), LARGE_BYTES)))
                rest[:count] = data
            if not count:
                raise EOFError
            rest = rest[count:]
        return block

    def _read_file(self) -> OpenFile:
        assert self._socket
        data, descriptors, *_ = socket.recv_fds(self._socket, 1, 1)
        if not data:
            raise EOFError
        if not descriptors:
            raise OSError("too many files are open")
        os.set_inheritable(descriptors[0], False)
        return OpenFile(descriptors[0])


def framed(parcel: Parcel) -> deque[Piece]:
    (outline, *arrays), files = parcel
    header = HEADER.pack(MARK, len(outline), len(arrays), len(files))
    sizes = struct.pack(f"{len(arrays)}Q", *map(len, arrays))
    return deque([header + sizes + outline, *arrays, *files])


def copied(pieces: deque[Piece]) -> deque[Piece]:
    """Safe from changes to the arrays that they came from."""
    return deque(bytes(piece) if isinstance(piece, memoryview) else piece for piece in pieces)
