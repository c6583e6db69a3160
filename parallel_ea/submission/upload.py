"""What goes to the cluster: this very package and the input, checked first as a solve would."""

import io
import json
import zipfile
from collections.abc import Mapping
from contextlib import ExitStack
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_reader import InstanceSource
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.results.locked_folder import LockedFolder
from parallel_ea.formats.results.store import FolderStore, Store
from parallel_ea.formats.storable import require_storable
from parallel_ea.options.configs import PACKAGE
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SweepOptions
from parallel_ea.privacy import Origin
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.checkpoint import open_input
from parallel_ea.runner.sweeps.source import open_sweep
from parallel_ea.scenarios.scenario import scenario_tables
from parallel_ea.submission import layout

LARGEST_UPLOAD = 100 << 20
"""Ray's limit."""


class Upload(NamedTuple):
    archive: bytes  # Ray unpacks its files with the mode that `zipfile` gives them: owner only
    origin: Origin


def pack(
    source: InstanceSource,
    options: SolveOptions,
    listener: Listener,
    asked: SweepOptions | None = None,
) -> Upload:
    """Of a solve, or of the sweep that is `asked`."""
    request: dict[str, Any] = {"numba": version("numba")}
    folder: LockedFolder
    with ExitStack() as stack:
        if asked is None:
            job, used, folder, checkpoint = open_input(stack, source, options, listener)
            instance, keep_idle, start = job.instance, job.keep_idle, job.start_bytes()
            files = _earlier_files(folder.store) if checkpoint else {}
        else:
            sweep = open_sweep(stack, source, options, asked, listener)
            (firms, keep_idle, start), used, folder = sweep.shared, sweep.options, sweep.folder
            instance, request["sweep"] = firms.instances[0], vars(sweep.asked).copy()
            if asked.scenarios is not None:
                request["sweep"]["scenarios"] = scenario_tables(asked.scenarios)[1]
            files = _earlier_files(folder.store) if sweep.earlier else {}
    require_storable(instance)
    files |= {f"{layout.INSTANCE}/{name}": data for name, data in instance_files(instance).items()}
    files |= {layout.START: start} if start else {}
    request["options"] = {
        **options.given,
        "start": layout.START if start else None,
        "keep_idle": keep_idle,
        "weight": used.as_stored(instance.weights)["weight"],  # scaled once, and here
        "out": None if isinstance(folder.store, FolderStore) else options.out,
    }
    # In a file, since Ray logs a job's command and environment, and a URI may hold keys.
    files[layout.REQUEST] = json.dumps(request, default=_plain).encode()
    return Upload(_archive(files | _package_files()), folder.origin)


def pack_code() -> bytes:
    """For the other nodes. Ray would strip a folder that is alone at the top."""
    return _archive(_package_files() | {"README": b""})


def _earlier_files(store: Store) -> dict[str, bytes]:
    """The cluster reads a URI itself."""
    names = store.files() if isinstance(store, FolderStore) else ()
    return {f"{layout.EARLIER}/{name}": store.read(name) for name in names}


def _plain(value: object) -> object:
    """Of a scenario that was given in Python."""
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64):
        return value.item()
    return dict(value) if isinstance(value, Mapping) else str(value)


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
