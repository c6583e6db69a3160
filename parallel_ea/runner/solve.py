"""A solve from start to end. Nothing heavy is imported before the workers have been started."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.keywords import SolveKeywords, options_among, takes_options
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.session import Environment, Session, StopFlag, pass_on_sigterm

if TYPE_CHECKING:
    from parallel_ea.formats.instance_reader import InstanceSource
    from parallel_ea.formats.plan_reader import PlanSource
    from parallel_ea.formats.results.result import Result
    from parallel_ea.runner.job import JobSource


@takes_options
def solve(
    instance: InstanceSource,
    *,
    start: PlanSource | None = None,
    ray: str | None = None,
    listener: Listener | None = None,
    stop: StopFlag | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Result:
    """Search for the best plan for an instance.

    The options are the command line's, by the same names, and None means not given. Durations
    are seconds, or text such as "7m". Without `out`, nothing is written. Ctrl-C or a notebook's
    interrupt returns the best plan so far, as interrupted.
    """
    result = run_solve(instance, options_among(locals()), Environment(listener, stop))
    pass_on_sigterm(result.summary.ended_by)
    return result


def run_solve(source: JobSource, options: SolveOptions, environment: Environment) -> Result:
    """The one way to start a solve."""
    with Session(options, environment) as session:
        session.start_local_workers()
        from parallel_ea.runner.driver import Driver
        from parallel_ea.runner.records.checkpoint import open_input

        given = open_input(session, source, options, session.listener)
        session.catch_signals()
        session.wait_for_turn(given.folder.waited_seconds)
        driver = Driver(session, given)
        with driver.running():
            while driver.step():
                session.scheduler.step()
        return driver.result
