"""From a path or a URI to the store behind it."""

import os
import re
from pathlib import Path

from parallel_ea.errors import InputError
from parallel_ea.formats.results.store import FolderStore, Store

Location = str | os.PathLike[str]


def is_uri(location: object) -> bool:
    return isinstance(location, str) and re.match(r"[a-zA-Z][\w+.-]+://", location) is not None


def without_secrets(uri: str) -> str:
    """A URI may hold keys before its host, and tokens in its query."""
    return re.sub(r"://.*@", "://", uri).partition("?")[0].rstrip("/")


def open_store(location: Location) -> Store:
    if not is_uri(location):
        return FolderStore(Path(location))
    from pyarrow import ArrowException, fs

    uri = str(location)
    try:
        files, root = fs.FileSystem.from_uri(uri)
    except (ArrowException, OSError) as error:
        cause = str(error).replace(uri, without_secrets(uri))
        raise InputError(f"cannot open {without_secrets(uri)}: {cause}") from None
    if isinstance(files, fs.LocalFileSystem):
        return FolderStore(Path(root))
    from parallel_ea.formats.results.remote import RemoteStore

    return RemoteStore(files, root, without_secrets(uri))
