"""Files that only their owner can read. A browser does not tell who could read the original."""

import os
from pathlib import Path

from parallel_ea.privacy import Access


def write_private(file: Path, content: bytes) -> None:
    """A new file, which has its mode before its first byte."""
    with os.fdopen(Access().create(file), "wb") as opened:
        opened.write(content)
