"""Staff assignment by a parallel evolutionary algorithm."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that the command line starts without NumPy.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "formats.findings",
    "Instance": "model.instance",
    "Listener": "runner.progress",
    "Result": "formats.result",
    "SolveError": "errors",
    "Weights": "model.objectives",
    "bound": "runner.bound",
    "check_instance": "formats.instance_reader",
    "generate": "generator",
    "load": "formats.result",
    "read_instance": "formats.instance_reader",
    "score": "analysis.scorecard",
    "solve": "runner.solve",
    "write_instance": "formats.instance_writer",
}

__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Listener",
    "Result",
    "SolveError",
    "Weights",
    "bound",
    "check_instance",
    "generate",
    "load",
    "read_instance",
    "score",
    "solve",
    "write_instance",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
