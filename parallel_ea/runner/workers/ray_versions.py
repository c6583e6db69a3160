"""The versions of Ray that are known to work. pyproject.toml has the same."""

import re

OLDEST, NEWEST = (2, 58), (2, 61)
RANGE = "{}.{} to {}.{}".format(*OLDEST, *NEWEST)


def is_supported(version: str) -> bool:
    return OLDEST <= tuple(map(int, re.findall(r"\d+", version)[:2])) <= NEWEST
