"""What a solve tells the outside while it runs."""

import logging
from typing import Literal, NamedTuple

COMPILING = "Compiling the search, once for this machine. This can take a minute."

Phase = Literal["starting", "compiling", "bounding", "searching", "saving"]


class SolveProgress(NamedTuple):
    phase: Phase
    seconds: float  # into the solve
    share: float  # of the nearest limit
    runs: int
    workers: int  # searching just now
    score: float  # the best so far
    objectives: dict[str, float]  # of the best plan that the driver holds
    bound: float | None
    gap: float | None


class SweepProgress(NamedTuple):
    seconds: float  # into the sweep
    share: float  # of the nearest limit
    plans: int  # made so far
    planned: int
    workers: int  # at work just now


class Listener:
    """Override any method. They are called on the solve's thread, so keep them quick."""

    def progress(self, progress: SolveProgress) -> None:
        """About five times a second."""

    def sweep_progress(self, progress: SweepProgress) -> None:
        """Of a sweep, in place of `progress`."""

    def notice(self, text: str) -> None:
        """Something that a person should know, such as a lost worker."""
        logging.getLogger("parallel_ea").warning(text)


class Silence(Listener):
    def notice(self, text: str) -> None:
        pass
