"""A sweep's `sweep.json`: what was asked, how far it has come, and who writes it."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.summary import (
    FORMAT,
    SWEEP,
    IsSweepError,
    Status,
    Summary,
    Writer,
    current_versions,
    stored_json,
    stored_summary,
    validated,
)


@dataclass(frozen=True, kw_only=True)
class SweepSummary:
    format: int = FORMAT
    status: Status = "running"
    ended_by: str | None = None
    error: str | None = None
    planned: int  # how many plans it has once it is whole
    vary: dict[str, list[float]] = field(default_factory=dict)
    front: list[str] = field(default_factory=list)
    scenarios: list[str] = field(default_factory=list)
    samples: int | None = None
    has_start: bool = False  # else a start.parquet beside it is not its own
    inputs: str  # a hash of each scenario's fingerprint. Up to format 3, of their files
    wall_seconds: float = 0.0
    worker_seconds: float = 0.0  # in searches
    workers: int = 0
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=lambda: dict(current_versions()))
    job: str | None = None
    writer: Writer | None = None

    @property
    def writer_id(self) -> str | None:
        return (self.writer or {}).get("id")

    @property
    def subject(self) -> str:
        """What it varies, in words."""
        parts = [f"the trade-off between {_joined(self.front)}"] * bool(self.front)
        parts += [counted(len(self.scenarios) - 1, "scenario")] * bool(self.scenarios)
        parts += [f"the weights of {_joined(list(self.vary))}"] * bool(self.vary)
        parts += [counted(self.samples, "sample")] if self.samples else []
        return ", ".join(parts).replace("_", " ")

    def to_bytes(self) -> bytes:
        return (json.dumps(asdict(self), indent=2) + "\n").encode()


State = Summary | SweepSummary


def stored_sweep_summary(store: Store) -> SweepSummary:
    if (stored := stored_json(store, SWEEP, "sweep", set())) is None:
        raise InputError(f"{store.path} is not a sweep")
    return validated(SweepSummary, stored, f"{store.path}/{SWEEP}")


def stored_state(store: Store) -> State:
    """Of a result or a sweep. A result comes first, and costs no second request."""
    try:
        return stored_summary(store)
    except IsSweepError:
        return stored_sweep_summary(store)


def _joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
