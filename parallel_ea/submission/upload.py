"""What goes to the cluster: this very package and the input, checked first as a solve would."""

import io
import json
import zipfile
from collections.abc import Mapping
from contextlib import ExitStack
from importlib.metadata import version

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_reader import InstanceSource
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.results.folder import CONTENTS, plan_bytes
from parallel_ea.formats.results.store import FolderStore
from parallel_ea.formats.storable import require_storable
from parallel_ea.options.configs import PACKAGE
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.checkpoint import open_input
from parallel_ea.submission import layout

LARGEST_UPLOAD = 100 << 20
"""Ray's limit."""


def pack(source: InstanceSource, options: SolveOptions, listener: Listener) -> bytes:
    with ExitStack() as stack:
        job, used, folder, checkpoint = open_input(stack, source, options, listener)
        home = folder.store if isinstance(folder.store, FolderStore) else None
        earlier = _result_files(home) if home and checkpoint else {}
    require_storable(job.instance)
    files = {f"{layout.INSTANCE}/{n}": data for n, data in instance_files(job.instance).items()}
    files |= {f"{layout.EARLIER}/{name}": data for name, data in earlier.items()}
    weights = used.as_stored(job.instance.weights)["weight"]  # scaled once, and here
    given = dict(options.given, start=None, weight=weights, out=None if home else options.out)
    given["keep_idle"] = job.keep_idle
    if job.start is not None:
        start = job.to_plan(job.instance, job.start) if job.start_plan is None else job.start_plan
        files[layout.START] = plan_bytes(job.instance, start)
        given["start"] = layout.START
    # In a file, since Ray logs a job's command and environment, and a URI may hold keys.
    files[layout.REQUEST] = json.dumps({"options": given, "numba": version("numba")}).encode()
    return _archive(files | _package_files())


def _result_files(store: FolderStore) -> dict[str, bytes]:
    tops = [store.path / name for name in CONTENTS]
    paths = [path for top in tops for path in (top, *top.glob("*")) if path.is_file()]
    return {path.relative_to(store.path).as_posix(): path.read_bytes() for path in paths}


def _package_files() -> dict[str, bytes]:
    paths = (path for path in PACKAGE.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(PACKAGE.parent).as_posix(): path.read_bytes() for path in paths}


def _archive(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    if buffer.tell() > LARGEST_UPLOAD:
        raise InputError(
            f"the upload would be {buffer.tell() >> 20} MiB, and Ray takes {LARGEST_UPLOAD >> 20}: "
            "copy the input to the head, and run `parallel-ea solve --ray auto` there"
        )
    return buffer.getvalue()
