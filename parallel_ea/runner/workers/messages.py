"""What the driver and a worker say to each other. A worker has one order at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # workers are started before NumPy is loaded
    from parallel_ea.exact.prices import Bound
    from parallel_ea.model.candidates import Candidates
    from parallel_ea.model.instance import Instance
    from parallel_ea.model.plan import Baseline, Bookings
    from parallel_ea.search.spec import Outcome, RunSpec


@dataclass(frozen=True)
class Setup:
    instance: Instance
    start: Bookings | None = None
    baseline: Baseline | None = None


@dataclass(frozen=True)
class PrepareSearch:
    candidates: Candidates | None
    sample: RunSpec  # a run of no length, which loads the compiled code that real ones will need


@dataclass(frozen=True)
class ComputeBound:
    seconds: float | None
    rounds: int | None


@dataclass(frozen=True)
class Run:
    task: RunSpec
    to_beat: float  # a plan of less merit stays with the worker
    beat_seconds: float  # between signs of life


Order = Setup | PrepareSearch | ComputeBound | Run


@dataclass(frozen=True)
class Stop:
    """End the current order, with what it has so far."""

    to_beat: float


@dataclass(frozen=True)
class SendSnapshot:
    pass


Message = Order | Stop | SendSnapshot


@dataclass(frozen=True)
class Alive:
    merit: float | None  # the best so far, in a run over the whole plan


@dataclass(frozen=True)
class Compiling:
    pass


@dataclass(frozen=True)
class Snapshot:
    outcome: Outcome


@dataclass(frozen=True)
class Done:
    result: Outcome | Bound | None


@dataclass(frozen=True)
class Failed:
    cause: str


# An executor says these on behalf of a worker, or of them all.
@dataclass(frozen=True)
class Joined:
    node: str


@dataclass(frozen=True)
class Lost:
    cause: str


@dataclass(frozen=True)
class Capacity:
    cpus: int


Report = Alive | Compiling | Snapshot | Done | Failed | Joined | Lost | Capacity
