"""How often each move is tried."""

import os

import numpy as np

from parallel_ea.model.arrays import Ints

SHARES = np.array(eval(os.environ.get("MIX", "20,10,2,10,15,10,20,13")), float)
SLOTS = 256


def move_lottery(counts) -> Ints:
    edges = np.cumsum(SHARES) / SHARES.sum()
    return np.searchsorted(edges, (np.arange(SLOTS) + 0.5) / SLOTS).astype(np.uint8)
