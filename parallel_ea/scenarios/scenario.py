"""A list of changes, as a scenarios file or the page gives it, and the firm that they lead to."""

import os
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from parallel_ea.errors import InputError
from parallel_ea.formats.names import did_you_mean, fold
from parallel_ea.formats.results.locations import Location, shown_location
from parallel_ea.formats.results.transfer import downloaded
from parallel_ea.formats.storable import require_storable
from parallel_ea.model.instance import Instance
from parallel_ea.scenarios.change import Change, Notice
from parallel_ea.scenarios.people import Absence, Ban, Hire, Lose
from parallel_ea.scenarios.roles import Role
from parallel_ea.scenarios.work import Drop, Move, Need, Win

BASE = "base"
# In the order in which they are applied, so that a later kind may name what an earlier one adds.
KINDS: dict[str, type[Change]] = {
    "hire": Hire,
    "win": Win,
    "move": Move,
    "need": Need,
    "absence": Absence,
    "lose": Lose,
    "role": Role,
    "ban": Ban,
    "drop": Drop,
}
_NAMED_ALONE = {"lose": "employee", "win": "engagement", "drop": "engagement"}
_FOLDER_NAME = re.compile(r"[^\W_](?:[\w -]{0,58}[^\W_])?")


def scenario_tables(source: Location | Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
    """What messages call the source, and its tables by name."""
    if isinstance(source, Mapping):
        return "scenarios", source
    if not isinstance(source, str | os.PathLike):
        raise InputError("--scenarios must be a TOML file, or a dict of scenarios by name")
    label = shown_location(source)
    try:
        with downloaded(source) as path:
            return label, tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{label} cannot be read: save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{label} is not valid TOML: {error}. "
            'Write names in quotes, such as "Ada Berg", and dates like 2027-03-01'
        ) from None


def scenario_firms(
    firm: Instance,
    source: Location | Mapping[str, Any],
    notice: Notice,
    has_samples: bool,
    varied: Collection[str] = (),
) -> dict[str, Instance]:
    """The firm as it is, and then as each scenario leaves it. Raises with all their problems."""
    (label, tables), firms, problems = scenario_tables(source), {BASE: firm}, list[str]()
    if not tables:
        raise InputError(f"{label} has no scenario: begin each with its name, such as [new-client]")
    for name, table in tables.items():
        place = f"{label}, [{name}]"
        try:
            _check_name(name, firms)
            firms[name] = _firm_of(firm, table, _prefixed(notice, f"Note: {place}"), has_samples)
            for weight in (each for each in table.get("weights", {}) if each in varied):
                raise InputError(f"its weights and --vary both set {weight}: give only one")
        except InputError as error:
            problems += [f"{place}: {problem}" for problem in error.problems]
    if problems:
        raise InputError(*problems)
    return firms


def parsed_change(kind: str, given: object) -> Change:
    if kind not in KINDS:
        advice = did_you_mean(kind, [*KINDS, "weights"]) or f"; use {', '.join(KINDS)} or weights"
        raise InputError(f"unknown change {kind!r}{advice}")
    if isinstance(given, str) and kind in _NAMED_ALONE:
        given = {_NAMED_ALONE[kind]: given}
    if not isinstance(given, Mapping):
        key = next(iter(KINDS[kind].model_fields))
        raise InputError(f"{kind} is {given!r}: it must be a table, such as {{ {key} = ... }}")
    try:
        return KINDS[kind].model_validate(given)
    except ValidationError as error:
        raise InputError(*(f"{kind}: {fault}" for fault in _faults(KINDS[kind], error))) from None


def _firm_of(firm: Instance, table: object, notice: Notice, has_samples: bool) -> Instance:
    if not isinstance(table, Mapping) or not table:
        raise InputError(f"a scenario is a table with any of {', '.join(KINDS)} and weights")
    for kind in sorted(table.keys() - {"weights"}, key=lambda k: [*KINDS, k].index(k)):
        for given in table[kind] if isinstance(table[kind], list | tuple) else [table[kind]]:
            change = parsed_change(str(kind), given)
            try:
                firm = change.applied_to(firm, notice)
            except InputError as error:
                raise InputError(*(f"{kind}: {problem}" for problem in error.problems)) from None
            if isinstance(change, Win) and not change.is_new and not has_samples:
                raise InputError(
                    f"win: {change.engagement} is in the plan already, since only --samples "
                    "leaves tentative work out. To see the plan without it, use drop"
                )
    if not isinstance(weights := table.get("weights", {}), Mapping):
        raise InputError("weights must be a table, such as { overtime = 7 }")
    require_storable(firm)
    return firm.replace(weights=weights)


def _check_name(name: object, taken: Mapping[str, object]) -> None:
    if not isinstance(name, str) or not _FOLDER_NAME.fullmatch(name):
        raise InputError("its name is also a folder's: use up to 60 letters, digits and hyphens")
    if fold(name) in map(fold, taken):
        why = "the firm as it is has it" if fold(name) == BASE else "another scenario has it"
        raise InputError(f"choose another name, since {why}")


def _prefixed(notice: Notice, place: str) -> Notice:
    return lambda text: notice(f"{place}: {text}")


def _faults(kind: type[Change], error: ValidationError) -> Iterator[str]:
    for fault in error.errors():
        name = ".".join(str(part) for part in fault["loc"] if not isinstance(part, int))
        if fault["type"] == "missing":
            yield f"{name} is missing"
        elif fault["type"] == "string_too_short":
            yield f"{name} is empty"
        elif fault["type"] == "string_too_long":
            yield f"{name} is longer than {fault['ctx']['max_length']} characters"
        elif fault["type"] == "extra_forbidden":
            known = list((kind if len(fault["loc"]) == 1 else Need).model_fields)
            near = did_you_mean(str(fault["loc"][-1]), known)
            yield f"unknown key {name!r}{near or '; use ' + ', '.join(known)}"
        else:
            wanted = re.sub(r"^Value error, |^Input should be (a valid )?", "", fault["msg"])
            article = "a " if "Input should be a valid" in fault["msg"] else ""
            yield f"{name} is {fault['input']!r}: it must be {article}{wanted}".replace(
                "a integer", "a whole number"
            )
