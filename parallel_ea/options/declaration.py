"""Each option with its type, parser and help. Every front end derives from this."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.durations import duration
from parallel_ea.formats.results.locations import is_uri, named_path
from parallel_ea.options import values
from parallel_ea.options.configs import ScaledWeight, preset_names, read_config
from parallel_ea.uris import without_secrets

if TYPE_CHECKING:
    from parallel_ea.formats.plan_reader import PlanSource
    from parallel_ea.model.objectives import Weights

MAX_WORKERS = 100_000
StrategyName = Literal["cooperative", "independent"]
SearchName = Literal["anneal", "paper"]
EvaluatorName = Literal["compiled", "ortools"]


class Option(NamedTuple):
    parse: Callable[[Any], Any]
    metavar: str | None  # None: a switch
    help: str
    # Resuming refuses to change a fixed option, and keeps a kept one unless it is given again.
    on_resume: Literal["fixed", "kept", "new"] = "new"


def _option(*declaration: Any, default: Any = None) -> Any:
    return field(default=default, metadata={"option": Option(*declaration)})


@dataclass(frozen=True)
class SolveOptions:
    """Build with `of`, which takes every spelling. Durations are in seconds."""

    out: str | None = _option(
        values.text, "DIR", "The result folder, or a URI such as s3://bucket/firm."
    )
    time: float | None = _option(
        duration, "T", "How long it may take in all, such as 5m. With no other limit, 30s.", "kept"
    )
    budget: float | None = _option(
        duration, "T", "Search time of all workers together; the bound is extra.", "kept"
    )
    run_time: float | None = _option(duration, "T", "The length of each run.", "fixed")
    runs: int | None = _option(values.whole(1), "N", "The number of runs.", "kept")
    iterations: int | None = _option(
        values.whole(1), "N", "A fixed length for each run: results repeat.", "fixed"
    )
    gap: float | None = _option(
        values.share, "2%", "Stop once the plan is proven this close to the best.", "kept"
    )
    no_bound: bool = _option(
        values.switch, None, "Skip the bound, or compute it (default).", "kept", default=False
    )
    strategy: StrategyName | None = _option(
        values.choice(StrategyName),
        "NAME",
        "cooperative or independent. Unless given, independent with --run-time, --runs, "
        "--iterations or --search paper.",
        "fixed",
    )
    search: SearchName = _option(
        values.choice(SearchName),
        "NAME",
        "anneal (default), or paper for the paper's (1+1) EA.",
        "fixed",
        default="anneal",
    )
    evaluator: EvaluatorName = _option(
        values.choice(EvaluatorName),
        "NAME",
        "The paper's flows: compiled (default) or ortools.",
        "fixed",
        default="compiled",
    )
    workers: int | None = _option(
        values.whole(1, MAX_WORKERS),
        "N",
        "How many processes work at once. Default: one for each core that may be used.",
    )
    seed: int = _option(values.whole(0), "N", "Default: 0.", "fixed", default=0)
    weight: dict[str, float | ScaledWeight] | None = _option(
        values.weights, "NAME=VALUE", "Change the weights that are named.", "kept"
    )
    start: PlanSource | None = _option(
        lambda plan: plan,
        "PLAN",
        "Begin from this plan. The result is never worse, unless with --no-keep-idle.",
    )
    keep_idle: bool | None = _option(
        values.switch,
        None,
        "Allow bookings without hours, which continuity rewards. Unless given, only with "
        "--search paper, or if the plan to begin from has some.",
        "kept",
    )
    resume: bool = _option(
        values.switch, None, "Spend the rest of the budget of the result in --out.", default=False
    )
    force: bool = _option(values.switch, None, "Overwrite the result in --out.", default=False)
    ray: str | None = _option(
        values.ray, "WHERE", "local (a private Ray), auto or HOST:PORT (a cluster), off."
    )
    worker_timeout: float = _option(
        duration,
        "T",
        "Give up with no worker for this long. Unless given, 45s, but a cluster that is busy or "
        "growing is waited for.",
        default=45.0,
    )
    share: float | None = _option(
        values.share, "50%", "Use at most this share of the cluster's or machine's CPUs."
    )
    source: str | None = None  # where the tables lie, which tells whose result a folder holds
    given: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, **given: Any) -> SolveOptions:
        """None means not given. What is given overrides `config`, which may be a list."""
        configs = given.pop("config", None) or []
        configs = configs if isinstance(configs, list | tuple) else [configs]
        layers = [_parsed(read_config(str(config)), file=f"{config}: ") for config in configs]
        return cls._layered(*layers, _parsed(given))

    def reading(self, instance: object) -> SolveOptions:
        """With the place of those tables, if they have one."""
        if not isinstance(instance, str | os.PathLike):
            return self
        place = without_secrets(str(instance)) if is_uri(instance) else named_path(instance)
        return self.changed(source=str(place))

    def changed(self, **parsed: Any) -> SolveOptions:
        return self._layered(self.given, parsed)

    def resuming(self, stored: Mapping[str, Any], place: object) -> SolveOptions:
        """The options of a stored solve, with just those changed that are given now."""
        if problems := [
            f"--resume: {flag(name)} is {value}, but the solve in {place} had "
            f"{'none' if stored[name] is None else stored[name]}"
            for name, value in self.given.items()
            if name in OPTIONS and OPTIONS[name].on_resume == "fixed" and value != stored[name]
        ]:
            raise InputError(*problems)
        kept = {n: stored[n] for n in OPTIONS if n in stored and OPTIONS[n].on_resume != "new"}
        if self.no_bound:  # there would be nothing to measure it against
            kept["gap"] = None
        return self._layered(kept, self.given, {"source": stored.get("source") or self.source})

    def as_stored(self, weights: Weights) -> dict[str, Any]:
        """Plain values, the strategy and the weights that were used, and no secrets."""
        start = self.start
        if start is not None:
            start = os.fspath(start) if isinstance(start, str | os.PathLike) else "a table"
        places = {"out": self.out, "start": start}
        return (
            {name: getattr(self, name) for name in OPTIONS if name != "config"}
            | {name: without_secrets(p) if p and is_uri(p) else p for name, p in places.items()}
            | {"source": self.source}
            | {"strategy": "cooperative" if self.cooperative else "independent"}
            | {"weight": self.weight and {name: getattr(weights, name) for name in self.weight}}
        )

    @property
    def cooperative(self) -> bool:
        if self.strategy:
            return self.strategy == "cooperative"
        return not self.counts_runs and self.search != "paper"

    @property
    def counts_runs(self) -> bool:
        """Whether the number or the length of runs is given."""
        return bool(self.run_time or self.runs or self.iterations)

    @classmethod
    def _layered(cls, *layers: Mapping[str, Any]) -> SolveOptions:
        """Later layers override earlier ones, weight by weight."""
        given = {name: value for layer in layers for name, value in layer.items()}
        if weights := {n: w for layer in layers for n, w in (layer.get("weight") or {}).items()}:
            given["weight"] = weights
        options = cls(**given, given=given)
        if problems := list(options._clashes()):
            raise InputError(*problems)
        return options

    def _clashes(self) -> Iterator[str]:
        if self.share == 0:
            yield "--share must be above 0"
        if self.resume and self.force:
            yield "--resume goes on with a result and --force overwrites it: give only one"
        if self.gap is not None and self.no_bound:
            yield "--gap needs the bound that --no-bound skips: give only one, or --bound"
        if self.keep_idle is False and self.search == "paper":
            yield "--search paper allows bookings without hours: leave out --no-keep-idle"
        if self.evaluator == "ortools" and self.search != "paper":
            yield "--evaluator ortools belongs to the paper's EA: add --search paper"


OPTIONS: dict[str, Option] = {
    each.name: each.metadata["option"] for each in fields(SolveOptions) if each.metadata
}
OPTIONS["config"] = Option(
    values.text,
    "FILE",
    f"Options from a TOML file, or a preset: {', '.join(preset_names())}. "
    "Other options override it.",
)


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def standard_name(spelt: str) -> str:
    return "weight" if spelt == "weights" else spelt.replace("-", "_")


def spelling_advice(name: str, known: Collection[str]) -> str:
    near = get_close_matches(name, known, n=1)
    return f"did you mean {near[0]!r}?" if near else f"use {', '.join(known)}"


def _parsed(given: Mapping[str, Any], file: str = "") -> dict[str, Any]:
    known = {name: option.parse for name, option in OPTIONS.items() if name != "config"}
    known["bound"] = values.switch
    options, problems = {}, []
    for spelt, value in given.items():
        if (name := standard_name(spelt)) not in known:
            problems.append(f"{file}unknown option {spelt!r}: {spelling_advice(name, known)}")
        elif value is not None:
            try:
                options[name] = known[name](value)
            except ValueError as expected:
                place = f"{file}{spelt}" if file else flag(name)
                problems.append(f"{place} is {value!r}: it must be {expected}")
    if problems:
        raise InputError(*problems)
    if "bound" in options:
        if options["bound"] == options.get("no_bound"):
            raise InputError(f"{file}bound and no_bound contradict each other: give only one")
        options["no_bound"] = not options.pop("bound")
    return options
