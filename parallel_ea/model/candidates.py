"""The engagements that are worth trying for each employee in each week."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SLOTS = 32


@dataclass(frozen=True, eq=False)
class Candidates:
    """A row of slots to draw from, for each week and employee. Promising engagements fill more."""

    slots: NDArray[np.int16]  # employees by weeks by SLOTS: an engagement, or NONE
    exploration_rate: float  # the share of draws that go to any engagement with needs
