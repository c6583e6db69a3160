"""The figures of each plan so far, and which plan has most to offer to which."""

from collections import OrderedDict

import numpy as np

from parallel_ea.exact.prices import LentPrices
from parallel_ea.formats.results.summary import Summary
from parallel_ea.formats.results.sweep_table import ROW, SIGNS, Rows, firms, row_of
from parallel_ea.model.arrays import Floats, Ints
from parallel_ea.runner.sweeps.steering import MOST_LOSS
from parallel_ea.runner.sweeps.variants import Firms, Variant

PRICE_BYTES = 32 << 20
"""Only the latest plans' prices are kept, so that memory does not grow with the plans."""
SCORES_AT_ONCE = 1 << 20
TIE = 1e-9


class Standings:
    def __init__(self, firms: Firms, planned: int, stored: Rows, is_front: bool) -> None:
        self._firms, self.rows = firms, np.zeros(planned, ROW)
        self.is_made = np.zeros(planned, bool)
        # A front's plans keep their places, unless another is clearly better at their weights.
        self._least_gain = 2 * MOST_LOSS if is_front else TIE
        self._tables = np.unique(firms.tables, return_inverse=True)[1]  # by scenario
        self._table = np.zeros(planned, np.int32)
        self._words = -(-max(len(firm.engagements) for firm in firms.instances) // 64)
        self._draws = np.zeros((planned, self._words), np.uint64)
        self._amounts = np.zeros((planned, len(SIGNS)))  # side by side, which is far quicker
        self._prices: OrderedDict[int, LentPrices] = OrderedDict()
        self._stored_firms: dict[str, str] = {}
        for row in stored[stored["number"] < planned]:
            self.rows[row["number"]] = row
            self._index(variant := firms.variant_of(row))
            self._stored_firms[firms.identity(variant)] = f"{row['firm']:015x}"

    def firm_of(self, variant: Variant) -> str:
        """As the stored plans have it, since format 3 worked it out in another way."""
        return self._stored_firms.get(identity := self._firms.identity(variant), identity)

    def variant(self, number: int) -> Variant:
        """Of a plan that is made."""
        return self._firms.variant_of(self.rows[number])

    def take(self, variant: Variant, summary: Summary, prices: LentPrices | None) -> None:
        self.rows[variant.number] = row_of(variant.name, summary)
        self._index(variant)
        if prices:
            self._prices[variant.number] = prices
            self._prices.move_to_end(variant.number)
            size = sum(part.nbytes for part in prices)
            while len(self._prices) > max(2, PRICE_BYTES // max(size, 1)):
                self._prices.popitem(last=False)

    def lender(self, variant: Variant) -> int | None:
        """Of the plans for the most similar firm, the one that is best at the variant's weights."""
        return self._nearest(variant, np.flatnonzero(self.is_made))

    def prices_for(self, variant: Variant) -> LentPrices | None:
        among = np.fromiter(self._prices, np.int64, len(self._prices))
        lender = variant.number if variant.number in self._prices else self._nearest(variant, among)
        return None if lender is None else self._prices[lender]

    def offers(self) -> tuple[Ints, Floats]:
        """For each plan: the best for its firm at its weights, and by how much that is better."""
        best, gain = np.arange(len(self.rows)), np.zeros(len(self.rows))
        made = np.flatnonzero(self.is_made)
        for group in (made[rows] for rows in firms(self.rows[made])):
            net_scores = (self._amounts[group] * SIGNS).T
            for some in np.array_split(group, 1 + len(group) ** 2 // SCORES_AT_ONCE):
                scores = self.rows["weights"][some] @ net_scores
                best[some], gain[some] = group[scores.argmax(axis=1)], scores.max(axis=1)
            own = self.rows["score"][group]
            least = self._least_gain * (1 + abs(own))
            gain[group] = np.where(gain[group] - own > least, gain[group] - own, 0)
        return best, gain

    def _nearest(self, variant: Variant, among: Ints) -> int | None:
        """Only the firm as it is lends to other scenarios, which have all of its names."""
        table = self._table[among]
        is_own = table == self._tables[variant.scenario]
        among = among[is_own if is_own.any() else table == self._tables[0]]
        if not len(among):
            return None
        if variant.sample:
            distance = np.bitwise_count(self._draws[among] ^ self._draw(variant)).sum(axis=1)
            among = among[distance == distance.min()]
        return int(among[(self._amounts[among] @ (SIGNS * variant.weights)).argmax()])

    def _index(self, variant: Variant) -> None:
        at = variant.number
        self.is_made[at], self._table[at] = True, self._tables[variant.scenario]
        self._amounts[at], self._draws[at] = self.rows["amounts"][at], self._draw(variant)

    def _draw(self, variant: Variant) -> np.ndarray:
        bits = np.zeros(64 * self._words, bool)
        happens = self._firms.happens(variant)
        bits[: len(happens)] = happens
        return np.packbits(bits).view(np.uint64)
