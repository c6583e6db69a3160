"""How often each move is tried."""

import numpy as np

from parallel_ea.compiled.records import Records
from parallel_ea.model.arrays import Ints
from parallel_ea.search.moves.kinds import MOVES, SEED

SHARES = {"book": 20, "swap": 8, "join": 15, "shift": 17, "relay": 27, "reorder": 5, "leave": 3}
TABLE_SIZE = 256
MEMORY = 0.8
"""What is left of a stage's gains and tries after the next stage."""


class MoveSelector:
    """Starts from fixed shares, and leans towards the moves that have lately gained most a try."""

    def __init__(self, others: dict[int, float], has_days: bool, adapts: bool) -> None:
        """`others` have fixed shares of all moves. Those on days have the rest."""
        self._size = TABLE_SIZE * (4 if others else 1)
        counts = np.ceil(self._size * np.array([*others.values()])).astype(int)
        self._others = np.repeat([*others], counts)
        self._size = max(0, self._size - len(self._others)) * has_days
        self._adapts, self._seen = adapts, np.zeros((2, SEED))
        self._recent = np.zeros((2, SEED))

    def move_table(self, counts: Records) -> Ints:
        """Moves, each as often as it should be drawn. `counts` are the run's totals so far."""
        totals = np.array([counts["gain"], counts["tries"]])[:, :SEED]
        self._recent = MEMORY * self._recent + totals - self._seen
        self._seen = totals
        gain, tries = self._recent
        shares = np.array([SHARES[move] for move in MOVES[:SEED]], float)
        if self._adapts and gain.sum() > 0:
            # The root keeps slow, rare moves in play: they open the way for the quick ones.
            shares *= np.sqrt(np.clip(gain / (tries + 1) / (gain.sum() / tries.sum()), 0.1, 4))
        edges = np.cumsum(shares) / shares.sum()
        on_days = np.searchsorted(edges, (np.arange(self._size) + 0.5) / max(self._size, 1))
        return np.append(on_days, self._others).astype(np.uint8)
