"""The bound on its own."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from parallel_ea.errors import SolveError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.keywords import Duration, WeightChanges, options_among, takes_options
from parallel_ea.runner.limits import Limits
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.session import Environment, Session

if TYPE_CHECKING:
    from parallel_ea.exact.prices import Bound
    from parallel_ea.formats.instance_reader import InstanceSource

CLOSING_SECONDS = 0.1


@takes_options
def bound(
    instance: InstanceSource,
    *,
    time: Duration | None = None,
    weight: WeightChanges | None = None,
    workers: int | None = None,
    ray: str | None = None,
    keep_idle: bool | None = None,
    listener: Listener | None = None,
) -> Bound:
    """A score that no plan for the instance can beat, as `.value`, and the prices that prove it.

    Without `time`, it does a fixed number of rounds, and gives the same answer on any workers.
    With enough `time`, a second stage lowers the value further; the prices stay the first's.
    Given a result, that stage goes on from where the result's solve left it.
    Given a replan, it holds for plans with that past, whatever they change after it.
    It covers plans that have bookings without hours with `keep_idle=True`, which is the default
    for a result that allowed them.
    """
    return run_bound(instance, options_among(locals()), Environment(listener))


def run_bound(source: InstanceSource, options: SolveOptions, environment: Environment) -> Bound:
    options = options.changed(iterations=1)  # counted work has no default time limit
    with Session(options, environment) as session:
        session.start_local_workers()
        from parallel_ea.formats.old_plan import is_replan
        from parallel_ea.formats.results.result import Result, allows_idle, load, stored_prices
        from parallel_ea.runner.bounding import new_bounding
        from parallel_ea.runner.bounding.allowance import (
            LEAST_SECONDS,
            Allowance,
            StageShare,
            first_stage_alone,
        )
        from parallel_ea.runner.bounding.second_stage import SecondStage
        from parallel_ea.runner.job import Job, read_job

        if options.keep_idle is None:
            options = options.changed(keep_idle=allows_idle(source))
        job, limits = read_job(source, options, session.listener), Limits(options, session.now)
        if is_replan(source):
            result = load(cast(Result, source))
            after = Job.after_past(job.instance.with_past(result.instance.past), result.plan)
            job = replace(after, keep_idle=job.keep_idle)
        instance, setup, scheduler = job.instance, job.setup(), session.scheduler
        has_second_stage = False

        def allow() -> Allowance:
            nonlocal has_second_stage
            seconds = max(limits.time.left(), LEAST_SECONDS)  # a late bound is better than none
            if math.isinf(seconds):
                return Allowance(None, math.inf)
            first = first_stage_alone(instance, seconds, scheduler.pool.size)
            has_second_stage = first < seconds
            return Allowance(first, math.inf)

        bounding = new_bounding(job, setup, limits, scheduler.pool, allow, lambda *_: None)
        scheduler.add(bounding)
        while not bounding.has_ended:
            scheduler.step()
        scheduler.remove(bounding)
        if not (first := bounding.bound):
            raise SolveError(f"the bound failed: {bounding.error}")
        first = replace(first, keeps_idle=job.keep_idle)
        prices = None if options.weight else stored_prices(source)
        if not has_second_stage or first.value is None:
            if prices:
                session.listener.notice("To go on from the result's prices, give enough --time.")
            return first

        started = session.now()
        stage = SecondStage(job, setup, limits, scheduler.pool, first, StageShare(share=1))
        stage.go_on_from(prices, session.listener)
        scheduler.add(stage)
        limits.time.reserve(CLOSING_SECONDS + scheduler.pool.executor.closing_seconds)
        while not (stage.has_ended or limits.time.until_deadline() < 0):
            scheduler.step()
        if stage.error:
            session.listener.notice(f"The bound stays as it is: {stage.error}")
        return replace(first, value=stage.value, seconds=first.seconds + session.now() - started)
