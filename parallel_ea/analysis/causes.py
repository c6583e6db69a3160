"""Why hours stay unserved, in the words that all kinds of firm share."""

import numpy as np

from parallel_ea.formats.findings import listed
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.instance import Instance

STATES = ("banned", "absent", "booked", "free")
"""Each person who may serve a need is in the first of these that fits their whole week."""
BANNED, ABSENT, BOOKED, FREE = range(len(STATES))


def causes_of(
    instance: Instance, skill: Ints, counts: Ints, has_days: Bools, pays: Bools
) -> np.ndarray:
    """`counts` are STATES by needs."""
    banned, absent, booked, free = counts > 0
    causes = {
        "nobody has the skill": (instance.levels == NONE).all(axis=0)[skill],
        "nobody has the level": ~counts.any(axis=0),
        "no work days": ~has_days,
        "worth booking": pays,
        "costs more than it earns": free,
        "booked elsewhere": booked,
        "absent or banned": absent & banned,
        "absent": absent,
    }
    return np.select(list(causes.values()), list(causes), "banned").astype(object)


def ban_details(instance: Instance, row: Ints, employee: Ints, rows: int) -> np.ndarray:
    """For each row, who could serve it but is banned."""
    names: dict[int, list[str]] = {}
    for at, who in zip(row.tolist(), employee.tolist(), strict=True):
        names.setdefault(at, []).append(instance.employees[who])
    details = np.full(rows, "", object)
    for at, people in names.items():
        details[at] = f"ban on {listed(people, most=3)}"
    return details
