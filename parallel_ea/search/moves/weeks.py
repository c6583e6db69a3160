"""Edits within one week of a patch that keep its blocks in one piece, which continuity rewards."""

from parallel_ea.compiled.bits import bit_range, count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline
from parallel_ea.compiled.records import Record
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.search.frames import Frame, days_with, fill_days
from parallel_ea.search.rng import below, coin_flip


@inline
def transfer(
    run: Record, patch: Frame, days: int, source: int, destination: int, most: int
) -> None:
    """Of a week's `days`, turn up to `most` from `source` to `destination`."""
    given, booked = days_with(patch, source) & days, days_with(patch, destination)
    count = count_bits(given)
    if count <= most and (count == 0 or booked & days == 0):
        fill_days(patch, given, destination)
        return
    if booked & days:
        later, edge = highest_bit(booked & days) > lowest_bit(given), booked & days
    else:
        # A new block leans towards the week in which the target is also booked.
        first, last = lowest_bit(days), highest_bit(days)
        before = booked & bit_range(first - LOOKAHEAD, first) != 0
        after = booked & bit_range(last, last + LOOKAHEAD) != 0
        later = coin_flip(run) if before == after or below(run, 4) == 0 else after
        edge = days if (before or after) and coin_flip(run) else given
    place = highest_bit(edge) if later else lowest_bit(edge)
    for _ in range(min(count, most)):
        slide(patch, days, lowest_bit(given) if later else highest_bit(given), place, destination)
        given = days_with(patch, source) & days


@inline
def slide(patch: Frame, days: int, hole: int, place: int, engagement: int) -> None:
    """Take out the day `hole`, close the gap, and put the engagement in at `place`."""
    between = days & bit_range(min(hole, place), max(hole, place)) & ~(1 << hole)
    while between:
        day = lowest_bit(between) if place > hole else highest_bit(between)
        patch[hole], hole = patch[day], day
        between &= ~(1 << day)
    patch[hole] = engagement


@inline
def reverse(patch: Frame, days: int) -> None:
    while count_bits(days) > 1:
        first, last = lowest_bit(days), highest_bit(days)
        patch[first], patch[last] = patch[last], patch[first]
        days &= ~(1 << first | 1 << last)
