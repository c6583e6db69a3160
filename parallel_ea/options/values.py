"""The values that options take, from a command line, a TOML file or Python alike.

Each reader returns the value in its plain form, or raises ValueError with what it expected.
"""

import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, get_args

from parallel_ea.formats.durations import as_number
from parallel_ea.model.objectives import Weights

LARGEST = 2**63 - 1


def share(value: Any) -> float:
    percent = isinstance(value, str) and value.strip().endswith("%")
    fraction = as_number(value.strip()[:-1]) / 100 if percent else as_number(value)
    if not 0 <= fraction < 1:
        raise ValueError("a share below 100%, such as 2% or 0.02")
    return fraction


def whole(least: int, most: int = LARGEST) -> Callable[[Any], int]:
    def read(value: Any) -> int:
        if as_number(value).is_integer():
            number = int(as_number(value))
            with suppress(ValueError):
                number = int(value)  # exact where a float is not
            if least <= number <= most:
                return number
        if most < LARGEST or as_number(value) >= most:
            raise ValueError(f"a whole number from {least} to {most:,}")
        raise ValueError(f"a whole number of {least} or more")

    return read


def choice(literal: object) -> Callable[[Any], str]:
    choices = get_args(literal)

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


def ray(value: Any) -> str | None:
    return None if value == "off" else text(value)


def weights(value: Any) -> dict[str, Any]:
    """From `Weights`, a mapping or `NAME=VALUE` texts. The instance checks names and numbers."""
    if isinstance(value, Weights):
        value = vars(value)
    if isinstance(value, str):
        value = [value]
    if isinstance(value, list | tuple) and all("=" in str(item) for item in value):
        names = [str(item).partition("=")[0].strip() for item in value]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"one value for each name, but has {twice} twice")
        value = dict(str(item).split("=", 1) for item in value)
    if not isinstance(value, Mapping):
        raise ValueError("NAME=VALUE, such as overtime=7")
    numbers = {name: as_number(weight) for name, weight in value.items()}
    return {str(n).strip(): value[n] if math.isnan(x) else x for n, x in numbers.items()}
