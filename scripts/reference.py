"""Writes docs/reference.md from the commands' declarations and the public names' docstrings."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import click

import parallel_ea as pea
from parallel_ea.cli import COMMANDS, cli
from parallel_ea.options.declaration import OPTIONS, flag
from parallel_ea.options.keywords import HELP

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
INTRODUCTION = """# Reference

`scripts/reference.py` makes this page from the code. `parallel-ea COMMAND --help` has examples too.

Results go to standard output, and progress to standard error. The exit status is 0 when done,
1 after a failure or for a broken plan, 2 for bad input, and 130 or 143 after an interrupt."""
LISTED = {
    "Instance": {"is_banned", "level_name", "replace"},
    "Plan": {"joined", "bookings"},
    "Reading": {"usable", "as_dict"},
}
"""The other members of these classes serve the package itself, and are not promised."""
SHARED = "[the options of a solve](#the-options-of-a-solve)"


def page() -> str:
    parts = [INTRODUCTION, "## Commands", *(part for name in COMMANDS for part in _command(name))]
    parts += ["## The options of a solve", "In Python, `--run-time` is `run_time`, and so on."]
    parts += [_table("Option", [_option(each) for each in _options("solve")])]
    public = {name: getattr(pea, name) for name in sorted(pea.__all__, key=str.lower)}
    parts += [
        "## Functions",
        "All are in `parallel_ea`. [Python](python.md) says what they accept.",
    ]
    parts += [
        p
        for name, each in public.items()
        if not inspect.isclass(each)
        for p in _function(name, each)
    ]
    parts += ["## Classes"]
    parts += [
        p for name, each in public.items() if inspect.isclass(each) for p in _class(name, each)
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _find(name: str) -> click.Command:
    command = cli.get_command(click.Context(cli), name)
    assert command
    return command


def _options(command: str) -> list[click.Option]:
    return [each for each in _find(command).params if isinstance(each, click.Option)]


def _command(name: str) -> Iterator[str]:
    command, options = _find(name), _options(name)
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    words = [each.make_metavar(click.Context(command)) for each in arguments]
    yield f"### {' '.join([name, *words])}"
    yield inspect.cleandoc(command.help or "")
    if len(taken := {each.name for each in options} & set(OPTIONS)) > len(OPTIONS) / 2:
        lacking = " and ".join(f"`{flag(each)}`" for each in OPTIONS if each not in taken)
        yield f"It takes {SHARED}{f', but for {lacking}' if lacking else ''}."
        options = [each for each in options if each.name not in taken]
    yield _table("Option", [_option(each) for each in options])


def _option(option: click.Option) -> tuple[str, str]:
    record = option.get_help_record(click.Context(cli))
    assert record
    return record


def _function(name: str, function: Any) -> Iterator[str]:
    text, _, rest = (inspect.getdoc(function) or "").partition("\n\nArgs:\n")
    described = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", rest, re.MULTILINE)
    # Only a function that takes many of a solve's options refers to them.
    shared = {each for each, _ in described if each in {*OPTIONS, "bound"} & set(HELP)}
    shared = shared if len(shared) > len(OPTIONS) / 2 else set()
    yield f"### {name}"
    yield f"`{name}({_parameters(function, shared)})`"
    yield text + (f" It takes {SHARED}." if shared else "")
    yield _table("Parameter", [row for row in described if row[0] not in shared])


def _parameters(function: Any, without: set[str]) -> str:
    words = []
    for name, each in inspect.signature(function).parameters.items():
        if each.kind == each.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        default = "..." if callable(each.default) else repr(each.default)
        if name not in {"self", *without}:
            star = "*" * (each.kind == each.VAR_POSITIONAL)
            words.append(star + (name if each.default is each.empty else f"{name}={default}"))
    return ", ".join(words + ["..."] * bool(without))


def _class(name: str, cls: type) -> Iterator[str]:
    yield f"### {name}"
    text = inspect.cleandoc(vars(cls).get("__doc__") or "")
    yield "" if text.startswith(f"{name}(") else text
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    own = [base for base in reversed(cls.__mro__) if base.__module__.startswith(pea.__name__)]
    annotated = [each for base in own for each in inspect.get_annotations(base)]
    names = [each.name for each in fields] or annotated
    if names := [f"`{each}`" for each in names if each[0] != "_"]:
        yield f"It has {', '.join(names)}."
    rows = []
    for each, member in dict(pair for base in own for pair in vars(base).items()).items():
        if (
            each[0] != "_"
            and each in LISTED.get(name, {each})
            and (doc := _first_paragraph(member))
        ):
            called = f"({_parameters(member, set())})" if inspect.isfunction(member) else ""
            rows.append((each + (called if len(called) < 60 else "(...)"), doc))
    yield _table("Member", rows)


def _first_paragraph(member: object) -> str:
    """Empty for what is neither a property nor a method."""
    if not (isinstance(member, property | cached_property) or inspect.isfunction(member)):
        return ""
    return inspect.cleandoc(member.__doc__ or "").partition("\n\n")[0]


def _table(heading: str, rows: list[tuple[str, str]]) -> str:
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in rows)
    lines = [f"| `{name}` | {text} |" for name, text in cells]
    return "\n".join([f"| {heading} | Meaning |", "|---|---|", *lines]) if lines else ""


if __name__ == "__main__":
    PAGE.write_text(page())
