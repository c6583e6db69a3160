"""Work that takes no time, for driver.py. It has a module so that workers can import it."""

import dataclasses
from typing import NamedTuple

from parallel_ea.runner.work import Search
from parallel_ea.runner.workers.messages import WorkContext
from parallel_ea.search.spec import Outcome


class Replay(NamedTuple):
    """A worker's first run is real. Later ones repeat its outcome, so no plan travels."""

    search: Search

    def perform(self, context: WorkContext) -> Outcome:
        if Replay in context.kept:
            return context.kept[Replay]
        outcome = self.search.perform(context)
        context.kept[Replay] = dataclasses.replace(outcome, bookings=outcome.bookings[:0])
        return outcome
