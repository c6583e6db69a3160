"""The engagements that are worth trying for each employee in each week."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

TICKETS = 32
ANY = -2
"""A ticket for any engagement that needs something in that week, so none is ever ruled out."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """A lottery for each week and employee: the more promising, the more tickets.

    The first ticket is the favourite's.
    """

    tickets: NDArray[np.int16]  # weeks by employees by TICKETS: an engagement, or ANY
