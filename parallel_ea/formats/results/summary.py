"""A result's `summary.json`: its keys, its format, and how older formats are read."""

import json
import platform
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cache
from importlib.metadata import version
from typing import Any, Literal, NotRequired, TypeVar, cast

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from parallel_ea.errors import InputError
from parallel_ea.formats.results.store import FILE_ENDINGS, Store, reading
from parallel_ea.model.fingerprint import Fingerprint
from parallel_ea.model.gap import gap_of, standing_bound
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.past.record import CatchUp, Past, Reported
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import count_objectives, covered_share
from parallel_ea.version import __version__

SUMMARY, SWEEP = "summary.json", "sweep.json"
FORMAT = 4
"""Each added what a reader of the one before would miss.

2: the cost objective, `max_over` and dated bans. 3: people by the hour, roles and windows;
sweeps; decisions made on the page. 4: the weights before a preset; a sweep's start plan; a past
that breaks today's rules.
"""

T = TypeVar("T")
Status = Literal["running", "finished", "interrupted", "failed"]


class IsSweepError(InputError):
    """A sweep was given where one plan is needed."""


class MoveTotals(TypedDict):
    tries: int
    accepted: int
    gain: float


class DroppedBookings(TypedDict):
    employee: str
    engagement: str
    cause: str
    dates: list[str]


class StoredDecision(TypedDict):
    kind: Literal["pin", "ban", "kept free", "absence"]
    employee: str
    engagement: str | None
    start: str | None
    end: str | None


class LackingDecision(TypedDict):
    decision: str
    kept: bool
    cause: str | None  # why not


class HandOver(TypedDict):
    """Weeks in which the holder of a role cannot serve it, so that someone else may."""

    employee: str
    engagement: str
    skill: str
    level: int
    start: str
    end: str


ReplanFacts = TypedDict(
    "ReplanFacts",
    {
        "from": str,
        "dropped": list[DroppedBookings],
        "lacking": NotRequired[list[LackingDecision]],
        "no_timesheet": NotRequired[list[str]],
        "caught_up": NotRequired[float],
        "hand_overs": NotRequired[list[HandOver]],
        "only": NotRequired[list[str]],
    },
)


class StoredTimesheets(TypedDict):
    start: str
    end: str
    employees: list[str]


StoredCatchUp = TypedDict("StoredCatchUp", {"from": str, "weeks": int})
StoredPast = TypedDict(
    "StoredPast",
    {"from": str, "timesheets": list[StoredTimesheets], "catch_ups": list[StoredCatchUp]},
)


class MipFacts(TypedDict):
    status: Literal["unsolved", "feasible", "optimal"]
    variables: int
    constraints: int


class VariantFacts(TypedDict):
    name: str  # of its folder. A copy under another name is not the sweep's
    number: int  # its place in its sweep
    scenario: str | None
    sample: int | None
    firm: str  # the same for plans that differ in their weights alone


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
    past: NotRequired[StoredPast]


@cache
def current_versions() -> dict[str, str]:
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
    versions: dict[str, str] = field(default_factory=lambda: dict(current_versions()))
    ended_by: str | None = _with("ended_by")
    error: str | None = _with("error")
    fingerprint: Fingerprint | None = _with("fingerprint")  # of what the bound holds for
    has_start: bool | None = _with("has_start")  # if false, a start.parquet is not its own
    own_weights: dict[str, float] | None = _with(
        "own_weights"
    )  # its tables', before any were given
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
    past: StoredPast | None = _with("past")  # of a replan, and of a plan that was edited from one
    decisions: list[StoredDecision] | None = _with("decisions")  # those made on the page
    mip: MipFacts | None = _with("mip")
    variant: VariantFacts | None = _with("variant")
    job: str | None = _with("job")
    writer: Writer | None = _with("writer")

    def __post_init__(self) -> None:
        if self.objectives:  # otherwise it has no plan yet
            object.__setattr__(self, "bound", standing_bound(self.score, self.bound))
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
    figures: PlanFigures = {
        "score": round(instance.weights.score(objectives), 9),
        "objectives": objectives._asdict(),
        "covered": covered_share(instance, plan),
    }
    if instance.past:
        figures["past"] = stored_past(instance.past)
    return figures


def stored_past(past: Past) -> StoredPast:
    return {
        "from": str(past.since),
        "timesheets": [
            {"start": str(start), "end": str(end), "employees": list(names)}
            for start, end, names in past.reported
        ],
        "catch_ups": [{"from": str(since), "weeks": weeks} for since, weeks in past.catch_ups],
    }


def past_of(stored: StoredPast | None, place: object) -> Past:
    if not stored:
        return Past()
    day = date.fromisoformat
    with reading(place, ValueError):
        return Past(
            day(stored["from"]),
            tuple(
                Reported(day(each["start"]), day(each["end"]), tuple(each["employees"]))
                for each in stored["timesheets"]
            ),
            tuple(CatchUp(day(each["from"]), each["weeks"]) for each in stored["catch_ups"]),
        )


def stored_summary(store: Store) -> Summary:
    stored = stored_json(store, SUMMARY, "result", {"status", "objectives"})
    if stored is None:
        raise _no_summary(store)
    return validated(Summary, _migrated(stored), f"{store.path}/{SUMMARY}")


def stored_json(store: Store, name: str, kind: str, keys: set[str]) -> dict[str, Any] | None:
    """A summary that has these `keys`, and a format that can be read. None if it is missing."""
    with reading(place := f"{store.path}/{name}", ValueError):
        try:
            stored = json.loads(store.read(name))
        except (FileNotFoundError, NotADirectoryError):
            return None
    if not isinstance(stored, dict) or not {"format", *keys} <= stored.keys():
        raise InputError(f"{place} is not the summary of a {kind}")
    if stored["format"] not in range(1, FORMAT + 1):
        raise InputError(
            f"{place} has format {stored['format']!r}, and parallel-ea {__version__} "
            f"reads formats up to {FORMAT}: upgrade to open it"
        )
    return stored


def validated(kind: type[T], stored: Any, place: str) -> T:
    from pydantic import ValidationError  # slow to load, and a new solve reads no summary

    try:
        return _validator(cast(Hashable, kind)).validate_python(stored)
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        raise InputError(*(f"{place} is damaged: {fault}" for fault in faults)) from None


def _no_summary(store: Store) -> InputError:
    with suppress(OSError):
        if SWEEP in (names := store.names()):
            plans = [name for name in names if name[0] != "." and not name.endswith(FILE_ENDINGS)]
            example = f", such as {store.path}/{plans[0]}" if plans else ""
            return IsSweepError(f"{store.path} is a sweep: name one of its plans{example}")
    return InputError(f"{store.path} holds no result: it has no {SUMMARY}")


def _migrated(stored: dict[str, Any]) -> dict[str, Any]:
    """In today's format. Each new format adds its step here."""
    if isinstance(stored["objectives"], dict):  # it may be older than some objectives
        stored["objectives"] = dict.fromkeys(OBJECTIVES, 0.0) | stored["objectives"]
    if isinstance(replan := stored.get("replan"), dict) and "from" in replan:
        stored.setdefault("past", {"from": replan["from"], "timesheets": [], "catch_ups": []})
    return stored


@cache
def _validator(kind: Any) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(kind)
