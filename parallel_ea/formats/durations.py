"""Durations as people write them."""

import math
import re
from datetime import timedelta
from numbers import Real
from typing import Any

UNITS = {"": 1, "ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
LONGEST = 1e11


def duration(value: Any) -> float:
    """Seconds."""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    unit = ""
    if isinstance(value, str) and (match := re.fullmatch(r"(.*?)\s*([a-z]*)", value.strip())):
        value, unit = match.groups()
    seconds = as_number(value) * UNITS.get(unit, math.nan)
    if not 0 < seconds <= LONGEST:
        raise ValueError("a duration above 0, such as 90, 90s, 7m or 4.2h")
    return seconds


def as_number(value: Any) -> float:
    """NaN for what is no number."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan
