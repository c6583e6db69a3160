"""The options of a solve. The command line, configs, Python and the web page all fill these."""

import os
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal

from parallel_ea.errors import InputError
from parallel_ea.formats.durations import duration
from parallel_ea.formats.results.locations import is_uri, without_secrets
from parallel_ea.runner import values

DEFAULT_SECONDS = 30.0
MAX_WORKERS = 100_000
PACKAGE = Path(__file__).parents[1]
# A wheel has the presets inside the package; a checkout has them beside it.
PRESETS = PACKAGE / "configs" if (PACKAGE / "configs").is_dir() else PACKAGE.parent / "configs"

READERS: dict[str, Callable[[Any], Any]] = {
    "out": values.text,
    "time": duration,
    "budget": duration,
    "run_time": duration,
    "runs": values.whole(1),
    "iterations": values.whole(1),
    "strategy": values.choice("cooperative", "independent"),
    "search": values.choice("anneal", "paper"),
    "evaluator": values.choice("compiled", "ortools"),
    "gap": values.share,
    "no_bound": values.switch,
    "workers": values.whole(1, MAX_WORKERS),
    "worker_timeout": duration,
    "seed": values.whole(0),
    "weight": values.weights,
    "start": lambda plan: plan,
    "resume": values.switch,
    "force": values.switch,
    "ray": lambda where: None if where == "off" else values.text(where),
}
ALIASES = {"weights": "weight"}


@dataclass(frozen=True)
class SolveOptions:
    """Build with `of`, which takes the command line's spellings. Durations are in seconds."""

    out: str | None = None
    time: float | None = None
    budget: float | None = None
    run_time: float | None = None
    runs: int | None = None
    iterations: int | None = None
    strategy: str | None = None
    search: Literal["anneal", "paper"] = "anneal"
    evaluator: Literal["compiled", "ortools"] = "compiled"
    gap: float | None = None
    no_bound: bool = False
    workers: int | None = None
    worker_timeout: float = 45.0
    seed: int = 0
    weight: dict[str, float] | None = None
    start: Any = None  # a path, a table, a data frame or a Result
    resume: bool = False
    force: bool = False
    ray: str | None = None

    @classmethod
    def of(cls, **given: Any) -> "SolveOptions":
        """None means not given. What is given overrides `config`, which may be a list."""
        options = cls(**read_options(given))
        if problems := list(options._clashes()):
            raise InputError(*problems)
        return options

    def as_stored(self) -> dict[str, Any]:
        """For a summary: plain values, the strategy that was used, and no secrets."""
        start = self.start
        if start is not None:
            start = os.fspath(start) if isinstance(start, str | os.PathLike) else "a table"
        places = {"out": self.out, "start": start}
        return (
            vars(self)
            | {name: without_secrets(p) if p and is_uri(p) else p for name, p in places.items()}
            | {"strategy": "cooperative" if self.cooperative else "independent"}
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

    @property
    def ends_without_time(self) -> bool:
        return bool(self.budget or (self.runs and (self.run_time or self.iterations)))

    @property
    def time_limit(self) -> float | None:
        """`time`, or the default where nothing else would end the solve."""
        one_run = self.iterations and not self.cooperative
        return self.time or (None if self.ends_without_time or one_run else DEFAULT_SECONDS)

    def _clashes(self) -> Iterator[str]:
        if self.resume and self.force:
            yield "--resume goes on with a result and --force overwrites it: give only one"
        if self.resume and not self.out:
            yield "--resume needs --out, the result to go on with"
        if self.gap is not None and self.no_bound:
            yield "--gap needs the bound that --no-bound skips: give only one"
        if self.evaluator == "ortools" and self.search != "paper":
            yield "--evaluator ortools belongs to the paper's EA: add --search paper"


def read_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those options that were given, in their plain form, with the configs folded in."""
    configs = given.get("config") or []
    configs = configs if isinstance(configs, list | tuple) else [configs]
    layers = [_read_config(str(config)) for config in configs]
    layers.append(_read({name: value for name, value in given.items() if name != "config"}))
    return layered(*layers)


def layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later layers override earlier ones, weight by weight."""
    options = {name: value for layer in layers for name, value in layer.items()}
    weights = {n: w for layer in layers for n, w in (layer.get("weight") or {}).items()}
    return options | ({"weight": weights} if weights else {})


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESETS.glob("*.toml"))


def _read(given: Mapping[str, Any], file: str = "") -> dict[str, Any]:
    options, problems = {}, []
    for spelt, value in given.items():
        name = ALIASES.get(spelt, spelt.replace("-", "_"))
        if name not in READERS:
            near = get_close_matches(name, READERS, n=1)
            advice = f"did you mean {near[0]!r}?" if near else f"use {', '.join(READERS)}"
            problems.append(f"{file}unknown option {spelt!r}: {advice}")
        elif value is not None:
            try:
                options[name] = READERS[name](value)
            except ValueError as expected:
                place = f"{file}{spelt}" if file else f"--{name.replace('_', '-')}"
                problems.append(f"{place} is {value!r}: it must be {expected}")
    if problems:
        raise InputError(*problems)
    return options


def _read_config(name: str) -> dict[str, Any]:
    path = Path(name).expanduser()
    if not path.is_file() and path.parent.name in ("", "configs") and path.stem in preset_names():
        path = PRESETS / f"{path.stem}.toml"
    try:
        return _read(tomllib.loads(path.read_text("utf-8-sig")), file=f"{name}: ")
    except FileNotFoundError:
        presets = ", ".join(preset_names())
        raise InputError(f"--config {name}: no such file, nor a preset ({presets})") from None
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"--config {name}: {error}") from None
