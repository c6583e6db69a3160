"""A sweep from start to end. Nothing heavy is imported before the workers have been started."""

from __future__ import annotations

from typing import TYPE_CHECKING

from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SweepOptions
from parallel_ea.runner.session import Environment, Session

if TYPE_CHECKING:
    from parallel_ea.analysis.sweeps.sweep import Sweep
    from parallel_ea.formats.instance_reader import InstanceSource


def run_sweep(
    source: InstanceSource, options: SolveOptions, asked: SweepOptions, environment: Environment
) -> Sweep:
    """The one way to start a sweep."""
    with Session(options, environment) as session:
        session.start_local_workers()
        from parallel_ea.analysis.sweeps.sweep import Sweep
        from parallel_ea.runner.sweeps.driver import SweepDriver
        from parallel_ea.runner.sweeps.source import open_sweep

        given = open_sweep(session, source, options, asked, session.listener)
        session.catch_signals()
        session.wait_for_turn(given.folder.waited_seconds)
        summary, rows = SweepDriver(session, given).run()
        return Sweep(given.folder.signed(summary), rows, given.folder.store)
