"""Files that only their owner can read. A browser does not tell who could read the original."""

import os
from functools import partial
from pathlib import Path


def write_private(file: Path, content: bytes) -> None:
    """A new file, which has its mode before its first byte."""
    with open(file, "xb", opener=partial(os.open, mode=0o600)) as opened:
        opened.write(content)
