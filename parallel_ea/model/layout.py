"""Lays each member's hours of a week out on their booked days."""

from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import Bools, Ints, expand, sum_by
from parallel_ea.model.flow import Members
from parallel_ea.model.instance import Instance
from parallel_ea.model.tiny_rows import TINY_ROW

MOST_EXCHANGED = 100
"""Hundredths."""


class Cuts(NamedTuple):
    """The hundredths of a piece of work that fall on a day. A slot is one day of one member."""

    slot: Ints
    piece: Ints
    size: Ints


def lay_out(instance: Instance, members: Members, member: Ints, given: Ints) -> Cuts:
    """`member` and `given` are by piece, in the order of the members. Days are about equal."""
    totals = _even_days(members.days, sum_by(member, given, len(members.days)))
    cuts = cut(totals, given)
    if not len(_tiny_rows(cuts)[0]):
        return cuts
    # A day stays on its side of the regular hours, so that overtime stays the same.
    employee = np.repeat(members.employee, members.days)
    regular, most = instance.regular_hundredths[employee], instance.max_hundredths[employee]
    least = np.where(totals > regular, regular + 1, np.minimum(totals, TINY_ROW))
    most = np.where(totals > regular, most, regular)
    added = [cuts]
    # The two ends of a day would change the same cuts, and so would those of the next day.
    for step, turn in np.ndindex(2, 3):
        tiny_row, rest = _tiny_rows(cuts)
        now = ((rest > tiny_row) == step) & (cuts.slot[tiny_row] % 3 == turn)
        tiny_row, rest = tiny_row[now], rest[now]
        left = ~_shift(cuts, tiny_row, rest, cuts.size[tiny_row], totals, least, most)
        tiny_row, rest = tiny_row[left], rest[left]
        added.append(_exchange(cuts, tiny_row, rest))
        # One that can neither join the rest of its piece nor exchange grows at its expense.
        lacking = np.maximum(TINY_ROW - cuts.size[tiny_row], 0)
        lacking *= cuts.size[rest] - lacking >= TINY_ROW
        _shift(cuts, rest, tiny_row, lacking, totals, least, most)
    slot, piece, size = np.concatenate(added, axis=1)
    keys, merged = np.unique((slot << 32) + piece, return_inverse=True)
    size = sum_by(merged, size, len(keys))
    return Cuts(keys[size > 0] >> 32, keys[size > 0] & 0xFFFF_FFFF, size[size > 0])


def _even_days(days: Ints, worked: Ints) -> Ints:
    """By slot. The remainder goes to each member's first days."""
    share, remainder = np.divmod(worked, days)
    nth_day = expand(np.zeros_like(days), days)[1]
    return np.repeat(share, days) + (nth_day < np.repeat(remainder, days))


def cut(totals: Ints, given: Ints) -> Cuts:
    """Days and pieces are both laid end to end on one line."""
    # The lowest bit tells a piece's end from a day's.
    ends = np.concatenate([2 * np.cumsum(totals), 2 * np.cumsum(given) + 1])
    ends.sort(kind="stable")
    sizes = np.diff(ends >> 1, prepend=0)
    at = np.flatnonzero(sizes > 0)
    ends &= 1
    piece = np.cumsum(ends)[at] - ends[at]
    return Cuts(at - piece, piece, sizes[at])


def _tiny_rows(cuts: Cuts) -> tuple[Ints, Ints]:
    """The small cuts that the end of a day took off a piece, and the cuts with more of it."""
    small = np.flatnonzero((cuts.size < TINY_ROW) & (cuts.size > 0))
    tiny_row, rest = np.tile(small, 2), np.concatenate([small - 1, small + 1])
    goes_on = (cuts.piece.take(rest, mode="clip") == cuts.piece[tiny_row]) & (rest >= 0)
    goes_on &= (rest < len(cuts.size)) & (cuts.size.take(rest, mode="clip") > 0)
    return tiny_row[goes_on], rest[goes_on]


def _shift(
    cuts: Cuts, giver: Ints, taker: Ints, size: Ints, totals: Ints, least: Ints, most: Ints
) -> Bools:
    """Move hundredths between two cuts of a piece, if both days allow it. Returns which did."""
    source, target = cuts.slot[giver], cuts.slot[taker]
    fits = (totals[source] - size >= least[source]) & (totals[target] + size <= most[target])
    moved = size * fits
    totals[source] -= moved
    totals[target] += moved
    cuts.size[giver] -= moved
    cuts.size[taker] += moved
    return fits


def _exchange(cuts: Cuts, tiny_row: Ints, rest: Ints) -> Cuts:
    """A tiny row grows, and the cut beside it moves as much to the other day. Returns those."""
    beside = np.clip(2 * tiny_row - rest, 0, len(cuts.size) - 1)
    spare = (cuts.size[beside] - TINY_ROW) * (cuts.slot[beside] == cuts.slot[tiny_row])
    offered = cuts.size[rest]
    size = np.where(offered < 2 * TINY_ROW, offered, np.minimum(offered - TINY_ROW, spare))
    size = np.minimum(size, MOST_EXCHANGED) * ((size >= TINY_ROW) & (size <= spare))
    cuts.size[tiny_row] += size
    cuts.size[rest] -= size
    cuts.size[beside] -= size
    return Cuts(cuts.slot[rest], cuts.piece[beside], size)
