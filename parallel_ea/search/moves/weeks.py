"""Edits within one week of a draft that keep its blocks in one piece, which continuity rewards."""

from parallel_ea.compiled.bits import bit_range, count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import Record, inline
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.search.chance import below, coin
from parallel_ea.search.frames import Frame, days_with, fill_days


@inline
def transfer(run: Record, draft: Frame, days: int, source: int, target: int, most: int) -> None:
    """Of a week's `days`, turn up to `most` from `source` to `target`."""
    given, booked = days_with(draft, source) & days, days_with(draft, target)
    count = count_bits(given)
    if count <= most and (count == 0 or booked & days == 0):
        fill_days(draft, given, target)
        return
    if booked & days:
        later, edge = highest_bit(booked & days) > lowest_bit(given), booked & days
    else:
        # A new block leans towards the week in which the target is also booked.
        first, last = lowest_bit(days), highest_bit(days)
        before = booked & bit_range(first - LOOKAHEAD, first) != 0
        after = booked & bit_range(last, last + LOOKAHEAD) != 0
        later = coin(run) if before == after or below(run, 4) == 0 else after
        edge = days if (before or after) and coin(run) else given
    place = highest_bit(edge) if later else lowest_bit(edge)
    for _ in range(min(count, most)):
        slide(draft, days, lowest_bit(given) if later else highest_bit(given), place, target)
        given = days_with(draft, source) & days


@inline
def slide(draft: Frame, days: int, hole: int, place: int, engagement: int) -> None:
    """Take out the day `hole`, close the gap, and put the engagement in at `place`."""
    between = days & bit_range(min(hole, place), max(hole, place)) & ~(1 << hole)
    while between:
        day = lowest_bit(between) if place > hole else highest_bit(between)
        draft[hole], hole = draft[day], day
        between &= ~(1 << day)
    draft[hole] = engagement


@inline
def reverse(draft: Frame, days: int) -> None:
    while count_bits(days) > 1:
        first, last = lowest_bit(days), highest_bit(days)
        draft[first], draft[last] = draft[last], draft[first]
        days &= ~(1 << first | 1 << last)
