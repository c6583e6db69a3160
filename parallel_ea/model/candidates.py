"""The engagements that are worth trying for each employee in each week."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Candidates:
    """Lists laid end to end, week by week and within a week by employee, each best first."""

    first: NDArray[np.uint32]  # at `week * employees + employee`, and one more for the end
    engagement: NDArray[np.int16]
