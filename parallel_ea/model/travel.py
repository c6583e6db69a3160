"""Where employees live and where engagements are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parallel_ea.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Travel:
    """Distances from the places where employees live to those where engagements are."""

    homes: tuple[str, ...]
    sites: tuple[str, ...]
    home: Ints  # by employee: an index into `homes`, or NONE
    site: Ints  # by engagement: an index into `sites`, or NONE
    distances: Floats  # homes by sites

    @cached_property
    def padded(self) -> Floats:
        """`distances` with a last row and column of zeros, which is where NONE points."""
        return np.pad(self.distances, (0, 1))

    def route(self, employee: Ints, engagement: Ints) -> tuple[Ints, Ints]:
        """The index into `padded`."""
        return self.home[employee], self.site[engagement]

    def distance(self, employee: Ints, engagement: Ints) -> Floats:
        return self.padded[self.route(employee, engagement)]
