"""From a path or a URI to the store behind it."""

import os
import re
from pathlib import Path

from parallel_ea.errors import InputError
from parallel_ea.formats.results.store import FolderStore, Store
from parallel_ea.uris import without_secrets

Location = str | os.PathLike[str]


def is_uri(location: object) -> bool:
    return isinstance(location, str) and re.match(r"[a-zA-Z][\w+.-]+://", location) is not None


def shown_location(location: Location) -> str:
    return without_secrets(str(location)) if is_uri(location) else os.fspath(location)


def named_path(location: Location) -> Path:
    """For its last name and its ending. That of a URI is no path to open."""
    if is_uri(location):
        return Path(without_secrets(str(location)).partition("://")[2])
    return Path(location).expanduser().resolve()


def open_store(location: Location) -> Store:
    if not is_uri(location):
        # Else its keys would become the name of a folder.
        if re.match(r"\s*(s3|gs|gcs):[/\\]", path := os.fspath(location), re.I):
            scheme = path.partition(":")[0].strip()
            raise InputError(f"a URI must be text that begins with {scheme}://, and not a Path")
        return FolderStore(Path(location))
    from parallel_ea.formats.results.remote import open_uri

    return open_uri(str(location), without_secrets(str(location)))
