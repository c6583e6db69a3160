"""The options of a solve. The command line, configs, Python and the web page all fill these."""

import dataclasses
import os
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal

from parallel_ea.errors import InputError
from parallel_ea.formats.result_store import is_uri, without_secrets
from parallel_ea.runner import values

DEFAULT_SECONDS = 30.0
MAX_WORKERS = 100_000
PACKAGE = Path(__file__).parents[1]
# A wheel has the presets inside the package; a checkout has them beside it.
PRESETS = PACKAGE / "configs" if (PACKAGE / "configs").is_dir() else PACKAGE.parent / "configs"


def _option(read: Callable[[Any], Any], default: Any = None) -> Any:
    return field(default=default, metadata={"read": read})


@dataclass(frozen=True)
class SolveOptions:
    """Build with `of`, which takes the command line's names and spellings. Durations are seconds."""

    out: str | None = _option(values.text)
    time: float | None = _option(values.duration)
    budget: float | None = _option(values.duration)
    run_time: float | None = _option(values.duration)
    runs: int | None = _option(values.whole(1))
    iterations: int | None = _option(values.whole(1))
    strategy: str | None = _option(values.choice("cooperative", "independent"))
    search: Literal["anneal", "paper"] = _option(values.choice("anneal", "paper"), "anneal")
    evaluator: Literal["compiled", "ortools"] = _option(
        values.choice("compiled", "ortools"), "compiled"
    )
    gap: float | None = _option(values.share)
    no_bound: bool = _option(values.switch, False)
    workers: int | None = _option(values.whole(1, MAX_WORKERS))
    worker_timeout: float = _option(values.duration, 45.0)
    seed: int = _option(values.whole(0), 0)
    weight: dict[str, float] | None = _option(values.weights)
    start: Any = _option(lambda plan: plan)  # a path, a table, a data frame or a Result
    resume: bool = _option(values.switch, False)
    force: bool = _option(values.switch, False)
    ray: str | None = _option(lambda where: None if where == "off" else values.text(where))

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


READERS = {option.name: option.metadata["read"] for option in dataclasses.fields(SolveOptions)}
ALIASES = {"weights": "weight"}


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
