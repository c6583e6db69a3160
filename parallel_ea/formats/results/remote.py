"""A result behind one of pyarrow's file systems, such as S3. No call waits on it for long."""

import re
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote

from pyarrow import ArrowException, fs

from parallel_ea.errors import InputError
from parallel_ea.formats.results.store import FolderStore, MemoryStore, Store, reading

OBJECT_STORES = ("s3", "gcs", "abfs")
"""These show an upload only once it is complete. Others need a rename."""
SILENCE_SECONDS, TRIES = 3.0, 2
"""For each request to S3. Python cannot exit while one is under way."""
CALL_SECONDS = 25.0
"""For any call. A server that has just started may take most of that for its first file."""
SLOWEST_UPLOAD, LONGEST_READ = 100_000, 300.0
"""Bytes a second, and seconds."""
THREADS = 16
T = TypeVar("T")


def open_uri(uri: str, shown: str) -> Store:
    try:
        files, root = _within(CALL_SECONDS, lambda: fs.FileSystem.from_uri(uri))
    except (ArrowException, OSError, ValueError) as error:
        cause = str(error).replace(uri, shown)
        # Arrow may quote any piece of a URI that it cannot parse.
        pieces = {*re.split(r"[:@&=?]", uri)} - {*re.split(r"[:@]", shown)}
        for piece in sorted((p for p in pieces if len(p) > 5), key=len, reverse=True):
            cause = cause.replace(piece, "...").replace(unquote(piece), "...")
        advice = ". In a key, write / as %2F" if re.match(r"\w+://[^/]*:[^@]*/.*@", uri) else ""
        raise InputError(f"cannot open {shown}: {cause}{advice}") from None
    if isinstance(files, fs.LocalFileSystem):
        return FolderStore(Path(root))
    return RemoteStore(_with_time_outs(files), root, shown)


class RemoteStore(Store):
    """The empty name stands for the root, which may be a single file."""

    path: str

    def __init__(self, files: fs.FileSystem, root: str, path: str) -> None:
        self._files, self._root, self.path = files, root.rstrip("/"), path

    def read(self, name: str) -> bytes:
        file = _within(
            CALL_SECONDS, lambda: self._files.open_input_stream(self._at(name), compression=None)
        )
        return _within(LONGEST_READ, file.read)

    def read_all(self, names: Iterable[str]) -> list[bytes]:
        return _side_by_side(self.read, names)

    def write(self, name: str, data: bytes) -> None:
        _within(CALL_SECONDS + len(data) / SLOWEST_UPLOAD, lambda: self._write(name, data))

    def write_all(self, files: Mapping[str, bytes]) -> None:
        _side_by_side(lambda name: self.write(name, files[name]), files)

    def delete(self, name: str) -> None:
        kind = self.kind(name)
        if kind == fs.FileType.Directory:
            _within(LONGEST_READ, lambda: self._files.delete_dir(self._at(name)))
        elif kind == fs.FileType.File:
            _within(CALL_SECONDS, lambda: self._files.delete_file(self._at(name)))

    def names(self, folder: str = "") -> list[str]:
        inside = fs.FileSelector(self._at(folder), allow_not_found=True)
        found = _within(CALL_SECONDS, lambda: self._files.get_file_info(inside))
        return sorted(info.base_name for info in found)

    def is_file(self) -> bool:
        return self.kind() == fs.FileType.File

    def kind(self, name: str = "") -> fs.FileType:
        return _within(CALL_SECONDS, lambda: self._files.get_file_info(self._at(name)).type)

    def within(self, folder: str) -> "RemoteStore":
        return RemoteStore(self._files, self._at(folder), f"{self.path}/{folder}")

    def __reduce__(self) -> tuple[Callable[..., Store], tuple[str, dict[str, bytes]]]:
        """A pickle holds the files themselves, since the file system would bring its keys along."""
        with reading(f"{self.path} to pickle it"):
            return _copy_of, (self.path, self.read_files(self.files()))

    def _at(self, name: str) -> str:
        return f"{self._root}/{name}".rstrip("/")

    def _write(self, name: str, data: bytes) -> None:
        target = self._at(name)
        if self._files.type_name in OBJECT_STORES:
            self._upload(target, data)
            return
        folder, _, base = target.rpartition("/")
        self._files.create_dir(folder)
        self._upload(f"{folder}/.{base}", data)
        self._files.move(f"{folder}/.{base}", target)

    def _upload(self, target: str, data: bytes) -> None:
        with self._files.open_output_stream(target, compression=None) as file:
            file.write(data)


def _copy_of(path: str, files: Mapping[str, bytes]) -> Store:
    store: Store = MemoryStore()
    store.replace([], files)
    store.path = path
    return store


def _with_time_outs(files: fs.FileSystem) -> fs.FileSystem:
    """A URI cannot set them, and only pickling tells what it has set."""
    if files.type_name != "s3":
        return files
    limits = {
        "request_timeout": SILENCE_SECONDS,
        "connect_timeout": SILENCE_SECONDS,
        "retry_strategy": fs.AwsStandardS3RetryStrategy(max_attempts=TRIES),
    }
    with suppress(TypeError, ValueError):
        rebuild, (settings,) = files.__reduce__()
        return rebuild(settings | limits)
    return files


def _within(seconds: float, call: Callable[[], T]) -> T:
    """On a thread that can be left behind, while this one still hears Ctrl-C."""
    answer: Future[T] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        return answer.result(seconds)
    except TimeoutError:
        raise TimeoutError(f"no answer in {seconds:.0f} s") from None


def _side_by_side(call: Callable[[str], T], names: Iterable[str]) -> list[T]:
    threads = ThreadPoolExecutor(THREADS)
    try:
        return list(threads.map(call, names))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
