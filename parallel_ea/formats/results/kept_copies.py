"""Notes on where a remote result's local folder is, for a resume from any working folder."""

import hashlib
import json
from collections.abc import Set
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from parallel_ea.errors import InputError
from parallel_ea.formats.results.lock import updated
from parallel_ea.formats.results.store import FolderStore, Store
from parallel_ea.formats.results.sweep_summary import State, stored_state
from parallel_ea.privacy import Access


def note_copy(remote: Store, writers: Set[str | None], local: FolderStore) -> None:
    """For as long as the summaries of both are by one of `writers`."""
    note = json.dumps({"folder": str(local.path), "writers": [*writers]})
    for path in (_note(remote, writer) for writer in writers):
        path.parent.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            Access().make_folder(path.parent)
        path.write_text(note)


def forget_copy(remote: Store, writers: Set[str | None]) -> None:
    for writer in writers:
        with suppress(OSError):
            _note(remote, writer).unlink()


def newer_copy(remote: Store, state: State) -> FolderStore | None:
    """Of the solve that the store has `state` of."""
    with suppress(OSError, ValueError, InputError):  # there is none, or it is gone
        note = json.loads(_note(remote, state.writer_id).read_text())
        kept = stored_state(local := FolderStore(Path(note["folder"])))
        if kept.writer_id in note["writers"] and updated(kept) >= updated(state):
            return local
    return None


def _note(remote: Store, writer: str | None) -> Path:
    name = hashlib.sha256(f"{remote.path} {writer}".encode()).hexdigest()[:32]
    return user_cache_path("parallel-ea") / "copies" / name
