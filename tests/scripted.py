"""Workers that follow a script on a fake clock, so that hours of a solve take no real time."""

import dataclasses
import heapq
import itertools
from concurrent import futures

from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SWEEP_HELP, SweepOptions
from parallel_ea.runner.session import Environment
from parallel_ea.runner.solve import run_solve
from parallel_ea.runner.sweeps.pace import Lengths
from parallel_ea.runner.sweeps.run import run_sweep
from parallel_ea.runner.sweeps.work import MakePlan
from parallel_ea.runner.work import SEND_PLAN, ComputeBound, Search
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.executor import NOBODY
from parallel_ea.runner.workers.memory_files import Copies
from parallel_ea.runner.workers.publications import as_blocks, publication
from parallel_ea.runner.workers.worker import carry_out
from parallel_ea.search.spec import Outcome
from tests.solving import Watcher

SETUP_SECONDS, BOUND_SECONDS = 0.1, 0.5
ITERATIONS_A_SECOND = 1000
REAL_ITERATIONS = 3000
DIES, FREEZES, FAILS, COMPILES, SLOW = "dies", "freezes", "fails", "compiles", "slow"
COMPILE_SECONDS, SLOW_SECONDS = 60, 3


class InlineThread(futures.Executor):
    def submit(self, function, *arguments):
        future = futures.Future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


class ScriptedWorkers:
    """Work is really done, but briefly, and is reported when the fake clock says so.

    `script(work)` may give a piece of work another fate than to be done.
    """

    closing_seconds = 0.0

    def __init__(self, cpus=2, script=lambda work: None, start_seconds=0.0):
        self.now, self.given, self.killed = 0.0, [], []
        self._script, self._start_seconds = script, start_seconds
        self._events, self._order, self._under_way = [], itertools.count(), {}
        self._context = m.WorkContext(report=None)
        self.report(NOBODY, m.Capacity(cpus))

    def report(self, worker, report, after=0.0):
        heapq.heappush(self._events, (self.now + after, next(self._order), worker, report))

    def start_worker(self, worker):
        self.report(worker, m.Joined("node"), self._start_seconds)

    def share(self, message):
        return message

    def publish(self, value):
        """As on a real worker, the arrays are read-only copies."""
        blocks, inner = as_blocks(value)
        return publication(Copies([block.tobytes() for block in blocks]), inner)

    def send(self, worker, message):
        if isinstance(message, m.Order):
            self._begin(worker, message)
        elif worker in self._under_way:
            self._answer(worker, message)

    def wait(self, seconds):
        self.now = max(self.now, min([self.now + seconds, *(at for at, *_ in self._events[:1])]))
        reports = []
        while self._events and self._events[0][0] <= self.now:
            *_, worker, report = heapq.heappop(self._events)
            reports.append((worker, report))
            if isinstance(report, m.Alive) and not isinstance(report.news, Outcome):
                self.report(worker, report, after=0.25)
            elif isinstance(report, m.Done | m.Failed | m.Lost):
                self._silence(worker)
        return reports

    def kill(self, worker):
        self.killed.append(worker)
        self._silence(worker)

    def close(self):
        self._events.clear()

    def _silence(self, worker):
        self._under_way.pop(worker, None)
        self._events = sorted(event for event in self._events if event[2] != worker)

    def _begin(self, worker, order):
        self.given.append(order.work)
        fate = self._script(order.work)
        if fate in (DIES, FAILS):
            self.report(worker, (m.Lost if fate == DIES else m.Failed)("no luck"), after=0.1)
        elif fate != FREEZES:
            seconds, answer = self._perform(order)
            if fate == COMPILES:
                self.report(worker, m.Compiling())
            delay = {COMPILES: COMPILE_SECONDS, SLOW: SLOW_SECONDS}.get(fate, 0)
            is_whole = isinstance(order.work, Search) and order.work.spec.part is None
            self._under_way[worker] = self.now, answer
            self.report(worker, m.Alive(answer.value.score if is_whole else None), after=0.25)
            self.report(worker, answer, seconds + delay)

    def _perform(self, order):
        work = order.work
        if isinstance(work, ComputeBound):
            bound = compute_bound(self._context.kept[work.job].compiled, rounds=60)
            return work.seconds or BOUND_SECONDS, m.Done(bound)
        if isinstance(work, MakePlan):
            return self._make_plan(order, work)
        if not isinstance(work, Search):
            return SETUP_SECONDS, self._carry_out(order, work)
        spec = work.spec
        count = spec.iterations or 10**15
        seconds = min(spec.seconds or 1e12, count / ITERATIONS_A_SECOND)
        brief = dataclasses.replace(spec, seconds=None, iterations=min(count, REAL_ITERATIONS))
        return seconds, lasting(self._carry_out(order, work._replace(spec=brief)), seconds)

    def _make_plan(self, order, work):
        spec, lengths = work.spec, work.lengths
        brief = dataclasses.replace(
            spec, seconds=None, iterations=spec.iterations or REAL_ITERATIONS
        )
        quick = Lengths(None, 0 if lengths.bound == 0 else None)  # counted, so that it repeats
        found = self._carry_out(order, work._replace(spec=brief, lengths=quick)).value
        search, total = lengths.search or 1.0, lengths.total or 1.0
        return total, m.Done(found._replace(seconds=search, bound_seconds=total - search))

    def _carry_out(self, order, work):
        answer = carry_out(order._replace(work=work), self._context)
        assert isinstance(answer, m.Done), answer
        return answer

    def _answer(self, worker, request):
        began, answer = self._under_way[worker]
        if request.content == SEND_PLAN:
            self.report(worker, m.Alive(answer.value))
        elif isinstance(answer.value, Outcome):
            self.report(worker, lasting(answer, self.now - began, stopped=True))
        else:
            self.report(worker, answer)


def lasting(answer, seconds, stopped=False):
    iterations = round(seconds * ITERATIONS_A_SECOND)
    changes = {"seconds": seconds, "iterations": iterations, "stopped": stopped}
    return m.Done(dataclasses.replace(answer.value, **changes))


class StopAt:
    def __init__(self, workers, seconds):
        self.is_set = lambda: workers.now >= seconds


def environment(workers, listener=None, stop_at=1e18):
    return Environment(
        listener or Watcher(),
        StopAt(workers, stop_at),
        clock=lambda: workers.now,
        cpu_clock=lambda: 0.0,
        executor=workers,
        new_thread=InlineThread,
    )


def scripted_solve(source, on=None, listener=None, stop_at=1e18, **options):
    surroundings = environment(on or ScriptedWorkers(), listener, stop_at)
    return run_solve(source, SolveOptions.of(**options), surroundings)


def scripted_sweep(source, on=None, listener=None, stop_at=1e18, **options):
    asked = SweepOptions.of({name: options.pop(name, None) for name in SWEEP_HELP})
    surroundings = environment(on or ScriptedWorkers(), listener, stop_at)
    return run_sweep(source, SolveOptions.of(**options), asked, surroundings)


def nth(kind, fates):
    """A script that gives the n-th piece of work of a kind, counted from 0, its fate."""
    count = itertools.count()
    return lambda work: fates.get(next(count)) if isinstance(work, kind) else None


def nth_piece(kind, fates):
    """The same for the pieces of either stage of the bound."""
    script = nth(kind, fates)
    return lambda work: script(getattr(work, "piece", None))
