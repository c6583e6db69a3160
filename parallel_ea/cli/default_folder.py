"""Where a result goes without --out: never over an input, nor over another command's result."""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from parallel_ea.errors import InputError
from parallel_ea.formats.results.locations import named_path
from parallel_ea.options.declaration import SolveOptions


def with_default_out(command: str, options: SolveOptions, *inputs: str) -> SolveOptions:
    """The first of the inputs is the instance, which gives the folder its name."""
    if options.out:
        return options
    source = named_path(inputs[0])
    name = source.name if source.is_dir() else source.stem
    name += "" if command == "solve" else f"-{command}"
    folders = (Path("results", f"{name}-{n}" if n > 1 else name) for n in count(1))
    taken = []
    while os.path.lexists(free := next(folders)):
        taken.append(free)
    read = [Path(p).expanduser() for p in (*inputs, options.start) if isinstance(p, str)]
    # Only the first is overwritten, since a later one is not what the user has in mind.
    reusable = taken[:1] if options.force else taken[::-1] if options.resume else []
    own = (folder for folder in reusable if _may_reuse(folder, command, read))
    return options.changed(out=str(next(own, free)))


def _may_reuse(folder: Path, command: str, inputs: list[Path]) -> bool:
    from parallel_ea.formats.results.store import FolderStore
    from parallel_ea.formats.results.sweep_summary import SweepSummary, stored_state

    # By identity, since links and the case of letters give one folder many names.
    above = (place for path in inputs for place in (path.resolve(), *path.resolve().parents))
    if not folder.is_dir() or any(place.exists() and place.samefile(folder) for place in above):
        return False
    with suppress(InputError):
        state = stored_state(FolderStore(folder))
        return ("sweep" if isinstance(state, SweepSummary) else state.command) == command
    return not any(folder.iterdir())
