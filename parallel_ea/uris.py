"""What may be shown of a URI."""

import re

# A key may hold a slash, and a path an @. Only a port may follow a colon in a host.
_KEYS = re.compile(r"^((?:s3|gs|gcs):/+)[^/@]*:[^@]*@|^([\w+.-]+://)[^/@]*:(?!\d+/)[^@]*@", re.I)
_USER = re.compile(r"(?<=://)[^/?]*@")
_IN_TEXT = re.compile(r"\b(?:(?:s3|gs|gcs):/|(?!https?:)[a-z][\w+.-]+://)[^\s'\"]+", re.I)


def without_secrets(uri: str) -> str:
    """A URI may hold keys before its host, and tokens in its query."""
    return _USER.sub("", _KEYS.sub(r"\1\2", uri), 1).partition("?")[0].rstrip("/")


def with_secrets_hidden(text: str) -> str:
    """Of any URIs in a message, even one that was taken for a path."""

    def hidden(found: re.Match[str]) -> str:
        uri = found[0].rstrip(":,.;)")
        return without_secrets(uri) + found[0][len(uri) :] if set("@?") & set(uri) else found[0]

    return _IN_TEXT.sub(hidden, text) if ":/" in text else text
