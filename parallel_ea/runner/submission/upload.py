"""What goes to the cluster: this very package and the input, checked first as a solve would."""

import io
import json
import zipfile
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.results.folder import (
    CONTENTS,
    ResultFolder,
    check_free,
    holds_result,
    plan_bytes,
)
from parallel_ea.formats.results.store import FolderStore, Store
from parallel_ea.runner.job import Job, read_job
from parallel_ea.runner.options import PACKAGE, SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.resume import Past
from parallel_ea.runner.submission import layout

LARGEST_UPLOAD = 100 << 20
"""Ray's limit."""


def pack(source: Any, given: Mapping[str, Any], out: Store | None, listener: Listener) -> bytes:
    job, earlier = _read(source, given, out, listener)
    files = {f"{layout.INSTANCE}/{n}": data for n, data in instance_files(job.instance).items()}
    files |= {f"{layout.EARLIER}/{name}": data for name, data in earlier.items()}
    options = dict(given) | {"start": None}
    if job.start is not None:
        files[layout.START] = plan_bytes(job.instance, job.to_plan(job.instance, job.start))
        options["start"] = layout.START
    if isinstance(out, FolderStore):
        options["out"] = None
    # In a file, since Ray logs a job's command and environment, and a URI may hold keys.
    request = {"options": options, "numba": version("numba")}
    files[layout.REQUEST] = json.dumps(request).encode()
    return _archive(files | _package_files())


def _read(
    source: Any, given: Mapping[str, Any], out: Store | None, listener: Listener
) -> tuple[Job, dict[str, bytes]]:
    """The job, and the files of a result at home that it goes on with."""
    options = SolveOptions.of(**given)
    if out and options.resume and holds_result(out):
        with ResultFolder(out) as folder:
            past = Past(folder, given)
            job = past.continued(read_job(source, past.options, listener))
            return job, _result_files(out) if isinstance(out, FolderStore) else {}
    if out:
        check_free(out, options.force)
    return read_job(source, options, listener), {}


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
