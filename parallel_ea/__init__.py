"""Staff assignment by a parallel evolutionary algorithm."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that the command line starts without NumPy.
_HOMES = {
    "InputError": "errors",
    "Instance": "model.instance",
    "Weights": "model.objectives",
}

__all__ = [
    "InputError",
    "Instance",
    "Weights",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
