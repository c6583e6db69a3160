"""The flags of every command that solves. `SolveOptions` reads and checks their values."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from parallel_ea.runner.options import preset_names

F = TypeVar("F", bound=Callable[..., Any])


def _flag(name: str, help: str) -> Callable[[F], F]:
    return click.option(name, is_flag=True, default=None, help=help)


def _value(name: str, metavar: str, help: str) -> Callable[[F], F]:
    return click.option(name, metavar=metavar, help=help)


OPTIONS: dict[str, Callable[[Any], Any]] = {
    "out": _value("--out", "DIR", "The result folder, or a URI such as s3://bucket/firm."),
    "time": _value("--time", "T", "Limit for the whole command. With no other limit, 30s."),
    "budget": _value("--budget", "T", "Search time of all workers together; the bound is extra."),
    "run_time": _value("--run-time", "T", "The length of each run."),
    "runs": _value("--runs", "N", "The number of runs."),
    "iterations": _value("--iterations", "N", "A fixed length for each run: results repeat."),
    "gap": _value("--gap", "2%", "Stop once the plan is proven this close to the best."),
    "no_bound": _flag("--no-bound", "Skip the bound."),
    "strategy": _value(
        "--strategy",
        "NAME",
        "cooperative or independent. Unless given, independent with --run-time, --runs, "
        "--iterations or --search paper.",
    ),
    "search": _value("--search", "NAME", "anneal (default), or paper for the paper's (1+1) EA."),
    "evaluator": _value("--evaluator", "NAME", "The paper's flows: compiled (default) or ortools."),
    "workers": _value("--workers", "N", "Default: one for each core that may be used."),
    "seed": _value("--seed", "N", "Default: 0."),
    "weight": click.option(
        "--weight", metavar="NAME=VALUE", multiple=True, help="Change one weight. May be repeated."
    ),
    "config": click.option(
        "--config",
        metavar="FILE",
        multiple=True,
        help=f"Options from a TOML file, or a preset: {', '.join(preset_names())}. "
        "May be repeated; flags override it.",
    ),
    "start": _value("--start", "PLAN", "Begin from this plan, and never return less."),
    "resume": _flag("--resume", "Spend the rest of the budget of the result in --out."),
    "force": _flag("--force", "Overwrite the result in --out."),
    "ray": _value("--ray", "WHERE", "local (a private Ray), auto or HOST:PORT (a cluster), off."),
    "worker_timeout": _value("--worker-timeout", "T", "Give up with no worker for this long: 45s."),
}


def solve_options(*, without: tuple[str, ...] = ()) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for name in reversed(OPTIONS):
            if name not in without:
                command = OPTIONS[name](command)
        return command

    return decorate


def given_options(flags: dict[str, Any]) -> dict[str, Any]:
    """Only those that the user typed, so that the others leave a config alone."""
    return {name: value for name, value in flags.items() if value not in (None, ())}
