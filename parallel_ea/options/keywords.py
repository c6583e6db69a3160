"""The options as the keyword parameters of public functions: their types, spellings and help."""

import functools
import inspect
import os
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import Any, ParamSpec, TypeVar

from parallel_ea.errors import InputError
from parallel_ea.model.objectives import Weights
from parallel_ea.options.declaration import OPTIONS, SolveOptions, standard_name, unknown_option
from parallel_ea.options.sweep import SWEEP_HELP

Duration = float | str | timedelta
WeightChanges = Weights | Mapping[str, float] | str | Sequence[str]
Configs = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

HELP = (
    {name: option.help for name, option in OPTIONS.items()}
    | SWEEP_HELP
    | {
        "instance": "An `Instance`, or anything that `read_instance` takes.",
        "no_bound": "Skip the bound.",
        "bound": "The opposite of no_bound. True computes the bound for a solve that is resumed.",
        "weight": "A mapping changes the weights that it names; a `Weights` replaces them all.",
        "weights": "Another spelling of weight.",
        "listener": "Gets the progress and the notices.",
        "stop": "Once it is set, the best plan so far is returned.",
    }
)

P = ParamSpec("P")
T = TypeVar("T")


class UnknownOptionError(InputError, TypeError):
    """Both what Python raises for an unknown keyword, and what bad options raise."""


def takes_options(function: Callable[P, T]) -> Callable[P, T]:
    """Adds each option's help to the docstring, and accepts the spellings of a config file."""
    parameters = inspect.signature(function).parameters

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        named: Any = {}
        for spelt, value in kwargs.items():
            name = spelt if spelt in parameters else standard_name(spelt)
            if name not in parameters and name not in OPTIONS:
                raise UnknownOptionError(unknown_option(spelt, parameters))
            if name not in parameters and value is not None:
                raise UnknownOptionError(f"{function.__name__} does not take {spelt}: leave it out")
            if name in parameters and (value is not None or name not in named):
                named[name] = value
        return function(*args, **named)

    lines = (_help_line(name) for name in parameters if name in HELP)
    call.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Args:", *lines])
    return call


def options_among(arguments: Mapping[str, Any]) -> SolveOptions:
    """From a public function's `locals()`."""
    names = arguments.keys() & {*OPTIONS, "bound", "weights"}
    return SolveOptions.of(**{name: arguments[name] for name in sorted(names)})


def _help_line(name: str) -> str:
    text = re.sub(r"--([\w-]+)", lambda flag: standard_name(flag[1]), HELP[name])
    return textwrap.fill(f"{name}: {text}", 92, initial_indent="    ", subsequent_indent=" " * 8)
