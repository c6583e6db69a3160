"""Where a result goes without --out: never over an input, nor over a result of something else."""

import os
from itertools import count
from pathlib import Path

from parallel_ea.errors import InputError
from parallel_ea.formats.results.locations import named_path
from parallel_ea.options.declaration import SolveOptions


def with_default_out(command: str, options: SolveOptions, *inputs: str) -> SolveOptions:
    """The first of the inputs is the instance, which gives the folder its name."""
    options = options.reading(inputs[0])
    if options.out:
        return options
    source = named_path(inputs[0])
    name = source.name if source.is_dir() else source.stem
    name += "" if command == "solve" else f"-{command}"
    folders = (Path("results", f"{name}-{n}" if n > 1 else name) for n in count(1))
    taken = []
    while os.path.lexists(free := next(folders)):
        taken.append(free)
    if not (options.force or options.resume):
        return options.changed(out=str(free))
    read = [Path(p).expanduser() for p in (*inputs, options.start) if isinstance(p, str)]
    # The first of these tables' results is overwritten, and the last is resumed.
    for folder in taken if options.force else taken[::-1]:
        if not _holds_any(folder, read) and _is_own(folder, command, options, inputs[0]):
            return options.changed(out=str(folder))
    return options.changed(out=str(free))


def _holds_any(folder: Path, inputs: list[Path]) -> bool:
    """By identity, since links and the case of letters give one folder many names."""
    above = (place for path in inputs for place in (path.resolve(), *path.resolve().parents))
    return folder.is_dir() and any(place.exists() and place.samefile(folder) for place in above)


def _is_own(folder: Path, command: str, options: SolveOptions, instance: str) -> bool:
    from parallel_ea.formats.results.store import FolderStore
    from parallel_ea.formats.results.sweep_summary import SweepSummary, stored_state

    try:
        state = stored_state(FolderStore(folder))
    except InputError:
        return folder.is_dir() and not any(folder.iterdir())
    if ("sweep" if isinstance(state, SweepSummary) else state.command) != command:
        return False
    made_from = state.options.get("source")
    if made_from and (made_from == options.source or os.path.lexists(made_from)):
        return made_from == options.source
    # Its tables have moved, or it does not name them. A resume checks them itself.
    return options.resume or _has_tables(folder, instance)


def _has_tables(folder: Path, instance: str) -> bool:
    from parallel_ea.formats.instance_reader import read_instance
    from parallel_ea.model.fingerprint import tables_digest

    stored = next(folder.glob("**/instance"), None)
    digests = (tables_digest(read_instance(each, warn=None)) for each in (instance, stored) if each)
    if len(set(digests)) > 1:
        raise InputError(
            f"{folder} may be the result of other tables than {instance}. "
            f"To overwrite it, add --out {folder}"
        )
    return True
