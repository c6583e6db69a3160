"""The options as the keyword parameters of public functions: their types, spellings and help."""

import inspect
import os
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import Any, ParamSpec, TypedDict, TypeVar

from parallel_ea.formats.results.locations import Location
from parallel_ea.model.keywords import known_keywords_only
from parallel_ea.model.objectives import Weights
from parallel_ea.options.declaration import (
    OPTIONS,
    EvaluatorName,
    SearchName,
    SolveOptions,
    StrategyName,
    standard_name,
)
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


class SolveKeywords(TypedDict, total=False):
    """The options that every function which searches takes, as `**keywords`."""

    out: Location | None
    time: Duration | None
    budget: Duration | None
    run_time: Duration | None
    runs: int | None
    iterations: int | None
    gap: float | str | None
    bound: bool | None
    no_bound: bool | None
    strategy: StrategyName | None
    search: SearchName | None
    evaluator: EvaluatorName | None
    workers: int | None
    share: float | str | None
    seed: int | None
    weight: WeightChanges | None
    config: Configs | None
    keep_idle: bool | None
    resume: bool | None
    force: bool | None
    worker_timeout: Duration | None


def takes_options(function: Callable[P, T]) -> Callable[P, T]:
    """Adds each option's help to the docstring, and advice for a keyword that is misspelt."""
    signature = _spelt_out(inspect.signature(function))
    vars(function)["__signature__"] = signature
    call = known_keywords_only(function, "option")
    lines = (_help_line(name) for name in signature.parameters if name in HELP)
    call.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Args:", *lines])
    return call


def options_among(arguments: Mapping[str, Any]) -> SolveOptions:
    """From a public function's `locals()`."""
    given = {**arguments, **arguments.get("keywords", {})}
    names = given.keys() & {*OPTIONS, "bound"}
    options = SolveOptions.of(**{name: given[name] for name in sorted(names)})
    return options.reading(arguments["instance"])


def _spelt_out(signature: inspect.Signature) -> inspect.Signature:
    """For `help()`: each of `SolveKeywords` by name, ahead of the function's other options."""
    *own, last = signature.parameters.values()
    if last.kind != last.VAR_KEYWORD:
        return signature
    shared = [
        inspect.Parameter(name, last.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in SolveKeywords.__annotations__.items()
    ]
    at = next(at for at, each in enumerate(own) if each.name in OPTIONS)
    return signature.replace(parameters=[*own[:at], *shared, *own[at:]])


def _help_line(name: str) -> str:
    text = re.sub(r"--([\w-]+)", lambda flag: standard_name(flag[1]), HELP[name])
    return textwrap.fill(f"{name}: {text}", 92, initial_indent="    ", subsequent_indent=" " * 8)
