"""The engagements that are worth trying for each employee in each week."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

TICKETS = 32


@dataclass(frozen=True, eq=False)
class Candidates:
    """A lottery for each week and employee: the more promising, the more tickets."""

    tickets: NDArray[np.int16]  # weeks by employees by TICKETS: an engagement, or NONE
