"""The pieces of work that a bound is made of, and their results. Plain data."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.records import Records, record_type
from parallel_ea.model.arrays import Floats, Ints

# By how much a pair raises the price of a limit, and for a need that of its excess.
BID = record_type(limit=np.uint32, hours=np.float32, excess=np.float32)
ROLE_STEP = 0.3
"""As a multiple of the step for hours."""
PICKS = 2
"""Of the engagements that an employee's chains book in a week, each round notes so many."""


class NeedPrices(NamedTuple):
    """As in `Prices`. Many pieces share them."""

    hours: Floats
    excess: Floats


class AuctionPiece(NamedTuple):
    """One group of employees in one round."""

    group: int
    employees: Ints
    day_prices: Floats
    recent: Ints
    need_step: float
    day_step: float
    sample: int  # how many engagements each employee looks at
    seed: int


class AuctionResult(NamedTuple):
    day_prices: Floats
    recent: Ints
    picks: Ints  # employees by weeks by PICKS: an engagement, or NONE
    bids: Records
    proof_ratio: float  # how many times as long their proof is expected to take


class ProofPiece(NamedTuple):
    group: int
    employees: Ints
    day_prices: Floats


class ProofResult(NamedTuple):
    value: float  # of these employees' days and chains
    day_prices: Floats


Piece = AuctionPiece | ProofPiece
PieceResult = AuctionResult | ProofResult
