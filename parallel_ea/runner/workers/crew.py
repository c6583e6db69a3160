"""The workers of a solve: hired as CPUs appear, briefed, watched, and replaced when lost."""

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from parallel_ea.errors import SolveError
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import COMPILING, Listener
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.executor import Executor

SILENCE_SECONDS = 8.0
"""A busy worker that says nothing for this long is frozen or cut off."""
SHORTEST_SILENCE = 2.0
"""A short solve cannot wait as long."""
ROLL_CALL_SECONDS = 0.5
REHIRE_SECONDS = 2.0
"""The pause after a worker died before it was ready, as its successor well may."""
TRIES = 3

OnReport = Callable[[m.Report], None]


@dataclass(eq=False)
class Member:
    id: int
    node: str | None = None  # None while it waits for a CPU
    briefed: int = 0  # how many of the briefings it is up to date with
    ready: bool = False  # it has been through the set-up
    broken: bool = False  # it cannot be set up, and is kept so that no other is put in its place
    on_report: OnReport | None = None  # None: it has no order
    heard: float = field(default_factory=time.monotonic)


class Crew:
    """Without `--workers`, there is a worker for each CPU."""

    def __init__(self, executor: Executor, listener: Listener, options: SolveOptions) -> None:
        self.executor, self._listener = executor, listener
        self._wanted, self._timeout = options.workers, options.worker_timeout
        self._ray = options.ray
        self.idle: dict[int, Member] = {}
        self.compiling = False
        self.most_ready = self._ready = 0
        self._members: dict[int, Member] = {}
        self._ids = itertools.count()
        self._cpus: int | None = None
        self._briefings: list[m.Order] = []
        self._shared: dict[int, object] = {}
        self._false_starts = 0
        self._trouble = ""
        self._patience = min(SILENCE_SECONDS, max(SHORTEST_SILENCE, (options.time or 1e9) / 6))
        self._last_roll_call = self._last_staffed = self._hire_after = time.monotonic()

    @property
    def size(self) -> int:
        """How many workers to plan for."""
        return max(1, min(self._wanted or self._cpus or 1, self._cpus or 1))

    @property
    def beat_seconds(self) -> float:
        """However large the crew, the driver hears at most 200 signs of life a second."""
        return max(0.25, self.size / 200)

    def brief(self, order: m.Order) -> None:
        """Before it is idle, every worker carries out the first briefing and then the latest."""
        self._briefings.append(order)
        self.idle.clear()
        for member in self._members.values():
            if member.node and not member.on_report and not member.broken:
                self._release(member)

    def assign(self, order: m.Order, on_report: OnReport) -> Member:
        """To an idle worker. The last report is `Done`, `Failed` or `Lost`."""
        member = self.idle.pop(next(iter(self.idle)))
        self._give(member, order, on_report)
        return member

    def tell(self, member: Member, message: m.Stop | m.SendSnapshot) -> None:
        if member.id in self._members:
            self.executor.send(member.id, message)

    def attend(self, seconds: float) -> None:
        """Wait for reports, and pass each on to whoever gave the order."""
        for worker, report in self.executor.wait(seconds):
            if isinstance(report, m.Capacity):
                self._cpus = report.cpus
                self._hire()
            elif worker in self._members:
                self._hear(self._members[worker], report)
        if time.monotonic() - self._last_roll_call > ROLL_CALL_SECONDS:
            self._roll_call()

    def _hear(self, member: Member, report: m.Report) -> None:
        member.heard = time.monotonic()
        on_report = member.on_report
        if isinstance(report, m.Lost):
            self._lose(member, report.cause)
        elif isinstance(report, m.Joined):
            member.node = report.node
        elif isinstance(report, m.Done | m.Failed):
            member.on_report = None
        if on_report:
            on_report(report)
        ended = isinstance(report, m.Joined | m.Done | m.Failed)
        if ended and not member.on_report and not member.broken:
            self._release(member)

    def _release(self, member: Member) -> None:
        if member.briefed < len(self._briefings):
            index = len(self._briefings) - 1 if member.briefed else 0
            if index not in self._shared:
                self._shared[index] = self.executor.share(self._briefings[index])
            member.briefed = index + 1
            self._give(member, self._shared[index], lambda report: self._briefed(member, report))
        elif member.ready:
            self.idle[member.id] = member

    def _give(self, member: Member, order: object, on_report: OnReport) -> None:
        member.on_report, member.heard = on_report, time.monotonic()
        self.executor.send(member.id, order)

    def _briefed(self, member: Member, report: m.Report) -> None:
        if isinstance(report, m.Compiling) and not self.most_ready and not self.compiling:
            self.compiling = True
            self._listener.notice(COMPILING)
        elif isinstance(report, m.Done):
            self._ready += not member.ready
            member.ready, self.most_ready = True, max(self.most_ready, self._ready)
            self.compiling, self._false_starts = False, 0
        elif isinstance(report, m.Failed):
            member.broken = True
            if all(other.broken for other in self._members.values()):
                raise SolveError(f"no worker could start: {report.cause}")
            self._complain(f"A worker on {member.node} could not start: {report.cause}")

    def _lose(self, member: Member, cause: str) -> None:
        self._dismiss(member)
        if not member.ready:
            self._false_starts += 1
            self._hire_after = time.monotonic() + REHIRE_SECONDS
            if self._false_starts >= TRIES * self.size and not self._ready:
                raise SolveError(f"no worker could start: {cause}")
        self._complain(f"Lost a worker{f' on {member.node}' if member.node else ''}: {cause}")
        self._hire()

    def _dismiss(self, member: Member) -> None:
        del self._members[member.id]
        self._ready -= member.ready
        self.idle.pop(member.id, None)
        self.executor.kill(member.id)

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:  # the workers of one node share their fate
            self._trouble = trouble
            self._listener.notice(trouble)

    def _hire(self) -> None:
        if self._cpus is None or time.monotonic() < self._hire_after:
            return
        # One that waits for a CPU wakes a cluster that has scaled to nothing.
        missing = (self._wanted or self._cpus or 1) - len(self._members)
        for worker in itertools.islice(self._ids, max(0, missing)):
            self.executor.start_worker(worker)
            self._members[worker] = Member(worker)
        if missing < 0:
            for member in [each for each in self._members.values() if not each.node][:-missing]:
                self._dismiss(member)

    def _roll_call(self) -> None:
        now = time.monotonic()
        # While the driver was reading, or suspended, it could hear nobody.
        deaf = now - self._last_roll_call > ROLL_CALL_SECONDS + self._patience / 2
        self._last_roll_call = now
        members = list(self._members.values())
        for member in members if deaf else ():
            member.heard = now
        self._replace_silent([member for member in members if member.on_report], now)
        self._hire()
        if deaf or any(member.node and not member.broken for member in members):
            self._last_staffed = now
        self._check_staffed(now - self._last_staffed)

    def _replace_silent(self, busy: list[Member], now: float) -> None:
        limit = self._patience + 2 * self.beat_seconds
        # Loading libraries from a cold disk may silence a new worker for longer.
        silent = [each for each in busy if now - each.heard > limit + (0 if each.ready else 20)]
        for member in silent:
            self._hear(member, m.Lost(f"it was silent for {now - member.heard:.0f} s"))
        if silent:  # in case they were only slow, their successors get longer
            self._patience = min(1.5 * self._patience, 10 * SILENCE_SECONDS)

    def _check_staffed(self, waited: float) -> None:
        if waited < min(15, self._timeout):
            return
        if self._ray in (None, "local"):
            why = f"{'Ray' if self._ray else 'Python'} is slow to start on this machine"
        else:
            why = "Ray does not answer" if self._cpus is None else "the cluster has no free CPU"
        if waited < self._timeout:
            self._complain(f"Waiting for workers: {why}.")
            return
        raise SolveError(
            f"no worker for {self._timeout:.0f} s: {why}. "
            "If workers need longer to come up, raise --worker-timeout"
        )
