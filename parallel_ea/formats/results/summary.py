"""A result's `summary.json`: its keys, its format, and how older formats are read."""

import json
import platform
from dataclasses import dataclass, field, fields
from functools import cache
from importlib.metadata import version
from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from parallel_ea import __version__
from parallel_ea.errors import InputError
from parallel_ea.formats.results.store import Store
from parallel_ea.model.gap import gap_of
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import count_objectives

SUMMARY = "summary.json"
FORMAT = 2
"""2 added the cost objective, `max_over` and dated bans, which a reader of 1 would miss."""

Status = Literal["running", "finished", "interrupted", "failed"]


class MoveTotals(TypedDict):
    tries: int
    accepted: int
    gain: float


class DroppedBookings(TypedDict):
    employee: str
    engagement: str
    cause: str
    dates: list[str]


ReplanFacts = TypedDict("ReplanFacts", {"from": str, "dropped": list[DroppedBookings]})


class MipFacts(TypedDict):
    status: Literal["unsolved", "feasible", "optimal"]
    variables: int
    constraints: int


class Writer(TypedDict, total=False):
    id: str  # of the command that wrote the runs and the plan
    host: str
    updated: float


class PlanFigures(TypedDict):
    """The keys that follow from the plan."""

    score: float
    objectives: dict[str, float]
    covered: float | None
    changes: NotRequired[int]


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numba", "numpy", "ortools", "pyarrow", "ray")}
    return {"parallel-ea": __version__, "python": platform.python_version(), **libraries}


def _with(key: str) -> Any:
    """A key that is there only if `key` has a value."""
    return field(default=None, metadata={"with": key})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Summary(dict[str, Any]):
    """A result's figures, both as attributes and as the dict that `summary.json` holds.

    What does not apply to a result is None as an attribute, and missing from the dict.
    """

    format: int = FORMAT
    status: Status = "finished"
    score: float = 0.0
    objectives: dict[str, float] = field(default_factory=dict)
    covered: float | None = None
    bound: float | None = None
    gap: float | None = None  # always worked out from score and bound
    runs: int = 0
    wall_seconds: float = 0.0
    worker_seconds: float = 0.0
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=lambda: dict(_versions()))
    ended_by: str | None = _with("ended_by")
    error: str | None = _with("error")
    # Of a search.
    lost_seconds: float | None = _with("lost_seconds")
    left_seconds: float | None = _with("lost_seconds")
    bound_seconds: float | None = _with("bound_seconds")
    compile_seconds: float | None = _with("compile_seconds")
    workers: int | None = _with("workers")
    run_counts: dict[str, int] | None = _with("run_counts")
    iterations: int | None = _with("iterations")
    moves: dict[str, MoveTotals] | None = _with("moves")
    # Of a search that stays close to an old plan.
    changes: int | None = _with("changes")
    change_cost: float | None = _with("changes")
    replan: ReplanFacts | None = _with("changes")
    mip: MipFacts | None = _with("mip")
    job: str | None = _with("job")
    writer: Writer | None = _with("writer")

    def __post_init__(self) -> None:
        object.__setattr__(self, "gap", gap_of(self.score, self.bound))
        for key in fields(self):
            if getattr(self, key.metadata.get("with", "format")) is not None:
                self[key.name] = getattr(self, key.name)

    @property
    def command(self) -> Literal["solve", "replan", "mip"] | None:
        """What made the result. None for a plan that was edited or loaded from a table."""
        if self.mip:
            return "mip"
        if self.lost_seconds is None:
            return None
        return "solve" if self.changes is None else "replan"

    @property
    def writer_id(self) -> str | None:
        return (self.writer or {}).get("id")

    def to_bytes(self) -> bytes:
        return (json.dumps(self, indent=2, default=str) + "\n").encode()


def kept_idle(summary: Summary) -> bool:
    """The MIP, and solves from before the option, allowed idle bookings without saying so."""
    return bool(summary.options.get("keep_idle", True))


def plan_figures(instance: Instance, plan: Plan) -> PlanFigures:
    """Counted from scratch."""
    objectives = count_objectives(instance, plan)
    demand = float(instance.needs.hundredths.sum()) / 100
    return {
        "score": round(instance.weights.score(objectives), 9),
        "objectives": objectives._asdict(),
        "covered": min(1.0, float(plan.hours.sum()) / demand) if demand else None,
    }


def stored_summary(store: Store) -> Summary:
    from pydantic import ValidationError  # slow to load, and a new solve reads no summary

    place = f"{store.path}/{SUMMARY}"
    try:
        stored = json.loads(store.read(SUMMARY))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{store.path} holds no result: it has no {SUMMARY}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {place}: {error}") from None
    if not isinstance(stored, dict) or not {"format", "status", "objectives"} <= stored.keys():
        raise InputError(f"{place} is not the summary of a result")
    try:
        return _validator().validate_python(_migrated(stored, place))
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        raise InputError(*(f"{place} is damaged: {fault}" for fault in faults)) from None


def _migrated(stored: dict[str, Any], place: str) -> dict[str, Any]:
    """In today's format. Each new format adds its step here."""
    if stored["format"] not in range(1, FORMAT + 1):
        raise InputError(
            f"{place} has format {stored['format']!r}, and parallel-ea {__version__} "
            f"reads formats up to {FORMAT}: upgrade to open it"
        )
    if isinstance(stored["objectives"], dict):  # it may be older than some objectives
        stored["objectives"] = dict.fromkeys(OBJECTIVES, 0.0) | stored["objectives"]
    return stored


@cache
def _validator() -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(Summary)
