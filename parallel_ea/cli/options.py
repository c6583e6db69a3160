"""The flags of every command that solves, made from the declaration of the options."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from parallel_ea.options.declaration import OPTIONS, SolveOptions, flag

F = TypeVar("F", bound=Callable[..., Any])
REPEATED = ("weight", "config")
OPPOSITES = {"no_bound": "--bound", "keep_idle": "--no-keep-idle"}


def option(name: str) -> Callable[[F], F]:
    """Its value stays text, or None, for `SolveOptions` to read."""
    declared = OPTIONS[name]
    if declared.metavar is None:
        flags = f"{flag(name)}/{OPPOSITES[name]}" if name in OPPOSITES else flag(name)
        return click.option(flags, name, is_flag=True, default=None, help=declared.help)
    repeated = name in REPEATED
    help = f"{declared.help} May be repeated." if repeated else declared.help
    return click.option(flag(name), metavar=declared.metavar, multiple=repeated, help=help)


def solve_options(*, without: tuple[str, ...] = ()) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for name in reversed(OPTIONS):
            if name not in without:
                command = option(name)(command)
        return command

    return decorate


def typed_options(flags: dict[str, Any]) -> SolveOptions:
    """Only those that the user typed count as given, so that the others leave a config alone."""
    return SolveOptions.of(**{name: value for name, value in flags.items() if value != ()})
