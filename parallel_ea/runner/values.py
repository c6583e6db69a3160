"""The values that options take, from a command line, a TOML file or Python alike.

Each reader returns the value in its plain form, or raises ValueError with what it expected.
"""

import math
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta
from numbers import Real
from typing import Any

UNITS = {"": 1, "ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
LARGEST = 2**63 - 1
LONGEST = 1e11


def duration(value: Any) -> float:
    """Seconds."""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    unit = ""
    if isinstance(value, str) and (match := re.fullmatch(r"(.*?)\s*([a-z]*)", value.strip())):
        value, unit = match.groups()
    seconds = _number(value) * UNITS.get(unit, math.nan)
    if not 0 < seconds <= LONGEST:
        raise ValueError("a duration above 0, such as 90, 90s, 7m or 4.2h")
    return seconds


def share(value: Any) -> float:
    percent = isinstance(value, str) and value.strip().endswith("%")
    fraction = _number(value.strip()[:-1]) / 100 if percent else _number(value)
    if not 0 <= fraction < 1:
        raise ValueError("a share below 100%, such as 2% or 0.02")
    return fraction


def whole(least: int, most: int = LARGEST) -> Callable[[Any], int]:
    def read(value: Any) -> int:
        if _number(value).is_integer():
            number = int(_number(value))
            with suppress(ValueError):
                number = int(value)  # exact where a float is not
            if least <= number <= most:
                return number
        limits = f"of {least} or more" if most == LARGEST else f"from {least} to {most:,}"
        raise ValueError(f"a whole number {limits}")

    return read


def choice(*choices: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        if value not in choices:
            raise ValueError(" or ".join(choices))
        return value

    return read


def switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("true or false")
    return value


def text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise ValueError("a path or an address")
    return os.fspath(value)


def weights(value: Any) -> dict[str, Any]:
    """From a mapping, or from `NAME=VALUE` texts. The instance judges names and numbers."""
    if isinstance(value, str):
        value = [value]
    if isinstance(value, list | tuple) and all("=" in str(item) for item in value):
        value = dict(str(item).split("=", 1) for item in value)
    if not isinstance(value, Mapping):
        raise ValueError("NAME=VALUE, such as overtime=7")
    numbers = {name: _number(weight) for name, weight in value.items()}
    return {str(n).strip(): value[n] if math.isnan(x) else x for n, x in numbers.items()}


def _number(value: Any) -> float:
    """NaN for what is no number."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan
