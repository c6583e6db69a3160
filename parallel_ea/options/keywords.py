"""The options as the keyword parameters of public functions: their types, spellings and help."""

import inspect
import os
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import Any, ParamSpec, TypeVar

from parallel_ea.model.keywords import known_keywords_only
from parallel_ea.model.objectives import Weights
from parallel_ea.options.declaration import OPTIONS, SolveOptions, standard_name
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
        "listener": "Gets the progress and the notices.",
        "stop": "Once it is set, the best plan so far is returned.",
    }
)

P = ParamSpec("P")
T = TypeVar("T")


def takes_options(function: Callable[P, T]) -> Callable[P, T]:
    """Adds each option's help to the docstring, and advice for a keyword that is misspelt."""
    parameters, call = (
        inspect.signature(function).parameters,
        known_keywords_only(function, "option"),
    )
    lines = (_help_line(name) for name in parameters if name in HELP)
    call.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Args:", *lines])
    return call


def options_among(arguments: Mapping[str, Any]) -> SolveOptions:
    """From a public function's `locals()`."""
    names = arguments.keys() & {*OPTIONS, "bound"}
    options = SolveOptions.of(**{name: arguments[name] for name in sorted(names)})
    return options.reading(arguments["instance"])


def _help_line(name: str) -> str:
    text = re.sub(r"--([\w-]+)", lambda flag: standard_name(flag[1]), HELP[name])
    return textwrap.fill(f"{name}: {text}", 92, initial_indent="    ", subsequent_indent=" " * 8)
