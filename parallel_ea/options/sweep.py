"""Which plans a sweep is to make, as the command line, Python or a cluster's job says it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from parallel_ea.errors import InputError
from parallel_ea.formats.durations import as_number
from parallel_ea.formats.results.locations import Location
from parallel_ea.model.objectives import MAX_WEIGHT, OBJECTIVES, Weights
from parallel_ea.options import values
from parallel_ea.options.declaration import SolveOptions, spelling_advice

MOST_PLANS = 100_000
FRONT_PLANS = {2: 10, 3: 20}
Grid = Mapping[str, Iterable[float]] | str | Sequence[str]
Scenarios = Location | Mapping[str, Mapping[str, object]]
SWEEP_HELP = {
    "vary": "A plan for each value of a weight. For several weights, one for each combination.",
    "front": "Plans spread along the trade-off between two or three objectives.",
    "plans": "How many plans --front makes. Default: 10, or 20 for three objectives.",
    "scenarios": "Named what-ifs in a TOML file. The firm as it is gets a plan too.",
    "samples": "Draw so many times which engagements happen, by their probability.",
}


@dataclass(frozen=True)
class SweepOptions:
    """Build with `of`. A grid, scenarios and samples combine; a front stands alone."""

    vary: dict[str, list[float]] = field(default_factory=dict)
    front: list[str] = field(default_factory=list)
    plans: int | None = None
    scenarios: Scenarios | None = None
    samples: int | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> SweepOptions:
        """`given` may have a solve's options too. None means not given."""
        front = _front(given.get("front") or [])
        plans, samples = (_count(name, given.get(name)) for name in ("plans", "samples"))
        made = cls(_grid(given.get("vary") or {}), front, plans, given.get("scenarios"), samples)
        if plans and not front:
            raise InputError("--plans is the number of plans on a --front: give both")
        if front and (made.vary or samples or made.scenarios is not None):
            raise InputError("--front stands alone: leave out --vary, --scenarios and --samples")
        if plans and plans < len(front):
            raise InputError(f"--plans is {plans}, but this front has {len(front)} ends")
        for name in [*made.vary, *(name for name in front if name != "coverage")]:
            if name in _named_weights(given.get("weight")):
                sets = "--front" if front else "--vary"
                raise InputError(f"--weight and {sets} both set {name}: give only one")
        return made

    def __bool__(self) -> bool:
        return bool(self.vary or self.front or self.samples or self.scenarios is not None)

    def planned(self, scenarios: int) -> int:
        if self.front:
            return self.plans or FRONT_PLANS[len(self.front)]
        count = scenarios * (self.samples or 1) * math.prod(map(len, self.vary.values()))
        if count > MOST_PLANS:
            raise InputError(f"that would be {count:,} plans, and the limit is {MOST_PLANS:,}")
        return count


def _named_weights(given: Any) -> Iterable[str]:
    """A whole `Weights` is the firm's own, as are those of a config."""
    if not given or isinstance(given, Weights):
        return ()
    return SolveOptions.of(weight=given).weight or ()


def _count(name: str, value: Any) -> int | None:
    try:
        return None if value is None else values.whole(1, MOST_PLANS)(value)
    except ValueError as expected:
        raise InputError(f"--{name} is {value!r}: it must be {expected}") from None


def _objective(flag: str, name: object) -> str:
    if (spelt := str(name).strip()) not in OBJECTIVES:
        advice = spelling_advice(spelt.lower(), OBJECTIVES)
        raise InputError(f"{flag}: unknown objective {spelt!r}: {advice}")
    return spelt


def _front(given: Any) -> list[str]:
    parts = given.split(",") if isinstance(given, str) else given
    if not isinstance(parts, list | tuple):
        raise InputError(f"--front is {given!r}: it must be like coverage,overtime")
    names = [_objective("--front", name) for name in parts]
    if names and (len(names) not in FRONT_PLANS or len(set(names)) < len(names)):
        raise InputError(f"--front is {given!r}: it must be two or three different objectives")
    return names


def _grid(given: Any) -> dict[str, list[float]]:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        texts = given if isinstance(given, list | tuple) else [given]
        if wrong := [text for text in texts if "=" not in str(text)]:
            raise InputError(f"--vary is {wrong[0]!r}: it must be like overtime=1,4,8")
        pairs = [str(text).partition("=")[::2] for text in texts]
    grid = {}
    for spelt, weights in pairs:
        if (name := _objective("--vary", spelt)) in grid:
            raise InputError(f"--vary has {name} twice: give all its values at once")
        grid[name] = _weights(name, weights)
    return grid


def _weights(name: str, given: Any) -> list[float]:
    items = given.split(",") if isinstance(given, str) else given
    items = list(items) if isinstance(items, Iterable) else [items]
    for item in items or [""]:
        if not 0 <= as_number(item) <= MAX_WEIGHT:
            raise InputError(
                f"--vary: {name} has {item!r}, which must be a number from 0 to {MAX_WEIGHT:,.0f}"
            )
    weights = [abs(as_number(item)) for item in items]
    if len(set(weights)) < len(weights):
        raise InputError(f"--vary: {name} has one of its values twice")
    return weights
