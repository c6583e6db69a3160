"""The engagements that are worth trying for each employee in each week."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SLOTS = 32
ANY = -2
"""A slot for any engagement that needs something in that week, so none is ever ruled out."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """A row of slots to draw from, for each week and employee. Promising engagements fill more.

    The first slot holds the best candidate.
    """

    slots: NDArray[np.int16]  # weeks by employees by SLOTS: an engagement, or ANY
