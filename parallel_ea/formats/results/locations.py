"""From a path or a URI to the store behind it."""

import os
import re
from pathlib import Path

from parallel_ea.formats.results.store import FolderStore, Store

Location = str | os.PathLike[str]
# A key may hold a slash, and a path an @. Only a port may follow a colon in a host.
_KEYS = re.compile(r"^((?:s3|gs|gcs):/+)[^/@]*:[^@]*@|^([\w+.-]+://)[^/@]*:(?!\d+/)[^@]*@", re.I)
_USER = re.compile(r"(?<=://)[^/?]*@")
_IN_TEXT = re.compile(r"\b(?:(?:s3|gs|gcs):/|(?!https?:)[a-z][\w+.-]+://)[^\s'\"]+", re.I)


def is_uri(location: object) -> bool:
    return isinstance(location, str) and re.match(r"[a-zA-Z][\w+.-]+://", location) is not None


def without_secrets(uri: str) -> str:
    """A URI may hold keys before its host, and tokens in its query."""
    return _USER.sub("", _KEYS.sub(r"\1\2", uri), 1).partition("?")[0].rstrip("/")


def shown_location(location: Location) -> str:
    return without_secrets(str(location)) if is_uri(location) else os.fspath(location)


def with_secrets_hidden(text: str) -> str:
    """Of any URIs in a message, even one that was taken for a path."""

    def hidden(found: re.Match[str]) -> str:
        uri = found[0].rstrip(":,.;)")
        return without_secrets(uri) + found[0][len(uri) :] if set("@?") & set(uri) else found[0]

    return _IN_TEXT.sub(hidden, text) if ":/" in text else text


def named_path(location: Location) -> Path:
    """For its last name and its ending. That of a URI is no path to open."""
    if is_uri(location):
        return Path(without_secrets(str(location)).partition("://")[2])
    return Path(location).expanduser().resolve()


def open_store(location: Location) -> Store:
    if not is_uri(location):
        return FolderStore(Path(location))
    from parallel_ea.formats.results.remote import open_uri

    return open_uri(str(location), without_secrets(str(location)))
