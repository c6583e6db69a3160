"""Where compiled code is kept, so that a machine compiles it once."""

import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).parents[1]
# Numba misses a change in a called function or a constant that lives in another file.
SOURCES = (
    "compiled/*.py",
    "search/**/*.py",
    *(f"exact/bound/{name}.py" for name in ("auction", "chain", "hours", "patterns", "pieces")),
    *(f"exact/bound/{name}.py" for name in ("pairs", "proof", "relaxation", "screen")),
    *(f"exact/bound/links/{name}.py" for name in ("hull", "packing", "pool", "pieces", "rounds")),
    *(f"exact/bound/links/{name}.py" for name in ("crew", "branching")),
    "model/arrays.py",
    "model/candidates.py",
    "model/objectives.py",
)
FOR_BOUNDS, FOR_CELLS, FOR_JOINT_FLOWS = "for-bounds", "for-cells", "for-joint-flows"
"""Sets of kernels, so that nobody waits for those that they do not use."""


@cache
def cache_folder() -> Path:
    """A folder for this code, Python, Numba and processor."""
    chosen = os.environ.get("PARALLEL_EA_CACHE")
    folder = (Path(chosen) if chosen else user_cache_path("parallel-ea")) / _fingerprint()
    if _is_writable(folder):
        return folder
    return _private_temporary_folder() / _fingerprint()


def is_compiled(kernels: str) -> bool:
    return (cache_folder() / kernels).exists()


def ensure_compiled(warm_up: Callable[[], None], kernels: str) -> None:
    """Of many cold processes, one calls `warm_up` and the others wait for it."""
    if is_compiled(kernels):
        return
    from filelock import FileLock

    cache_folder().mkdir(parents=True, exist_ok=True)
    with FileLock(cache_folder() / "lock"):
        if not is_compiled(kernels):
            warm_up()
            (cache_folder() / kernels).touch()


@cache
def _fingerprint() -> str:
    facts = sys.version, version("numba"), _processor(), os.environ.get("NUMBA_BOUNDSCHECK")
    digest = hashlib.sha256(repr(facts).encode())
    for pattern in SOURCES:
        for source in sorted(PACKAGE.glob(pattern)):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _processor() -> list[str]:
    """Nodes of a cluster may share a home folder, but not an instruction set."""
    try:
        first = Path("/proc/cpuinfo").read_text().split("\n\n")[0].splitlines()
    except OSError:
        return [platform.machine()]
    return [line for line in first if line.startswith(("model", "flags", "Features", "CPU part"))]


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _private_temporary_folder() -> Path:
    """The cache holds code that gets run, so it must not be one that someone else prepared."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"parallel-ea-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        if folder.lstat().st_uid == os.getuid():
            return folder
    return Path(tempfile.mkdtemp(prefix="parallel-ea-"))
