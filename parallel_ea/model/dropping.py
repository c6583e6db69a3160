"""A firm without the work of some engagements. Their names stay, so no index changes."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.columns import rows_of
from parallel_ea.model.instance import Instance


def without_work(instance: Instance, is_dropped: Bools) -> Instance:
    """They lose their needs, windows, roles and pins, and their probability is 0."""
    is_gone = np.append(is_dropped, False)  # the last is for NONE
    tables = {name: getattr(instance, name) for name in ("needs", "windows", "roles")}
    return instance.replace(
        pinned=np.where(is_gone[instance.pinned], NONE, instance.pinned),
        probability=np.where(is_dropped, 0, instance.probability),
        **{name: rows_of(table, ~is_gone[table.engagement]) for name, table in tables.items()},
    )
