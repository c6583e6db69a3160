"""Wires the parts of one solve together, for a new result or a resumed one."""

from collections.abc import Callable

from parallel_ea.formats.results.folder import START, ResultFolder, plan_bytes, result_files
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.summary import make_summary
from parallel_ea.model.plan import Bookings
from parallel_ea.runner.bounding import Bounding
from parallel_ea.runner.driver import Driver
from parallel_ea.runner.job import Job
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.budget import Budget
from parallel_ea.runner.records.collector import Collector
from parallel_ea.runner.records.recorder import Recorder
from parallel_ea.runner.records.resume import Past
from parallel_ea.runner.strategies.cooperative import Cooperative
from parallel_ea.runner.strategies.independent import Independent
from parallel_ea.runner.strategies.strategy import Strategy
from parallel_ea.runner.workers.crew import Crew
from parallel_ea.runner.workers.messages import Setup

NOTHING_LEFT = {
    "time": "its --time is used up. To go on, give a larger total",
    "budget": "its --budget is used up. To go on, give a larger total",
    "runs": "its --runs are all made. To go on, give a larger total",
    "gap": "its --gap is reached. To go on, give a smaller one, or another limit",
}


def run_session(
    job: Job,
    options: SolveOptions,
    crew: Crew,
    folder: ResultFolder,
    past: Past | None,
    listener: Listener,
    budget: Budget,
    interrupt: Callable[[], str | None],
) -> Result:
    instance = job.instance
    bookings = past.result.plan.bookings(instance) if past else job.first_bookings
    # A run that has no length of its own goes on from the stored plan. Others begin afresh.
    goes_on = past and not options.cooperative and not options.counts_runs
    crew.brief(Setup(instance, bookings if goes_on else job.start, job.baseline))

    plan = past.result.plan if past else job.to_plan(instance, bookings)
    collector = Collector(job, bookings, plan)
    if past:
        past.restore(job, budget, collector)
    recorder = Recorder(folder, job, collector, plan, listener)
    strategy = _strategy(job, options, budget, collector, bookings, past.done if past else set())
    bounding = Bounding(job, options, budget, crew, listener, strategy.use_candidates)
    bounding.value = past.result.bound if past else None
    driver = Driver(options, budget, crew, strategy, bounding, collector, recorder, listener)

    recorder.stored_facts = driver.facts()
    summary = make_summary(recorder.figures, recorder.stored_facts | {"runs": collector.runs})
    if past:
        if past.reached_limit or strategy.is_spent(crew.size):
            limit = past.reached_limit or driver.ended_by()
            listener.notice(f"Nothing is left of this solve: {NOTHING_LEFT[limit]}.")
            if past.result.status == "finished":
                return past.result
        folder.resume(summary)
    else:
        start = {} if job.start is None else {START: plan_bytes(instance, plan)}
        folder.create(result_files(instance, plan) | start, summary, options.force)

    summary = driver.run(interrupt)
    return Result(instance, recorder.plan, summary, folder.store)


def _strategy(
    job: Job,
    options: SolveOptions,
    budget: Budget,
    collector: Collector,
    bookings: Bookings,
    logged: set[int],
) -> Strategy:
    if options.cooperative:
        return Cooperative(options, budget, collector, job, bookings, max(logged, default=-1) + 1)
    return Independent(options, budget, collector, logged)
