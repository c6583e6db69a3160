"""Lays the week of someone booked by the hour out on their days.

Overtime is least, and engagements are split over as few days as that allows. Days are joined into
blocks, fewest joins first, until each engagement fits whole into one block. Where that leaves a
choice, engagements at different sites get different days.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate

SMALL_PIECE = 200
MOST_STEPS = 400
"""For one week. After that, each set of blocks gets only one greedy try."""
STEPS_FOR_SITES = 30

Sizes = tuple[int, ...]
Blocks = tuple[tuple[int, ...], ...]


@lru_cache(maxsize=50_000)
def pack_week(
    sizes: Sizes, sites: Sizes, regular: Sizes, most: Sizes
) -> tuple[tuple[int, int, int], ...]:
    """Rows of an index into `sizes`, a day and hundredths. The sizes must fit into the week."""
    order = sorted(range(len(sizes)), key=lambda item: -sizes[item])
    ordered, overtime = [sizes[item] for item in order], max(0, sum(sizes) - sum(regular))
    search = _Search(ordered, overtime, MOST_STEPS)
    for blocks in _partitions(tuple(zip(regular, most, strict=True))):
        limits = [
            [sum(hours[day] for day in block) for block in blocks] for hours in (regular, most)
        ]
        if (chosen := search.assign(*limits)) is None:
            continue
        if _mixes_sites(chosen, at_sites := [sites[item] for item in order]):
            chosen = _SearchBySite(ordered, overtime, at_sites).assign(*limits) or chosen
        by_place = sorted(zip(order, chosen, strict=True), key=lambda pair: sites[pair[0]])
        return tuple(
            row
            for place, block in enumerate(blocks)
            for row in _fill(
                [(item, sizes[item]) for item, at in by_place if at == place],
                [(day, regular[day], most[day]) for day in block],
            )
        )
    raise ValueError("the hours do not fit into the week")


class _Search:
    """Depth first, with the largest first, and the overtime of all blocks within a limit."""

    def __init__(self, sizes: list[int], overtime: int, steps: int) -> None:
        self._sizes, self._overtime, self._steps = sizes, overtime, steps
        self._rest = list(accumulate(reversed(sizes)))[::-1]

    def assign(self, regular: list[int], most: list[int]) -> list[int] | None:
        """A block for each size."""
        return self._extend([], regular, most, self._overtime)

    def _extend(
        self, chosen: list[int], regular: list[int], most: list[int], overtime: int
    ) -> list[int] | None:
        if len(chosen) == len(self._sizes):
            return chosen
        size, smallest, tried = self._sizes[len(chosen)], self._sizes[-1], set()
        if sum(room for room in most if room >= smallest) < self._rest[len(chosen)]:
            return None
        for block in self._blocks_to_try(chosen, len(most)):
            room = regular[block], most[block]
            extra = max(0, size - room[0])
            if size <= room[1] and extra <= overtime and room not in tried:
                tried.add(room)
                regular[block], most[block] = room[0] - size + extra, room[1] - size
                found = self._extend([*chosen, block], regular, most, overtime - extra)
                regular[block], most[block] = room
                self._steps -= 1
                if found is not None or self._steps < 0:
                    return found
        return None

    def _blocks_to_try(self, chosen: list[int], count: int) -> Sequence[int]:
        return range(count)


class _SearchBySite(_Search):
    """First the blocks that have only this site, then the empty ones, then those that have it."""

    def __init__(self, sizes: list[int], overtime: int, sites: list[int]) -> None:
        super().__init__(sizes, overtime, STEPS_FOR_SITES)
        self._sites = sites

    def _blocks_to_try(self, chosen: list[int], count: int) -> Sequence[int]:
        here, has_other, lacks = self._sites[len(chosen)], [False] * count, [True] * count
        for block, site in zip(chosen, self._sites, strict=False):
            has_other[block] |= site != here
            lacks[block] &= site != here
        return sorted(range(count), key=lambda block: (has_other[block], lacks[block]))


def _mixes_sites(chosen: list[int], sites: list[int]) -> bool:
    return len(set(zip(chosen, sites, strict=True))) > len(set(chosen))


@cache
def _partitions(days: tuple[tuple[int, int], ...]) -> list[Blocks]:
    """Of the days that have hours, most blocks first, and no two alike in their limits."""
    found: list[Blocks] = [()]
    for day in (day for day, (_, most) in enumerate(days) if most):
        grown = (
            (*blocks[:at], (*blocks[at], day), *blocks[at + 1 :])
            for start in found
            for blocks in [(*start, ())]
            for at in range(len(blocks))
        )
        distinct: dict[tuple, Blocks] = {}
        for blocks in grown:
            limits = tuple(
                sorted(tuple(sorted(days[d] for d in block)) for block in blocks if block)
            )
            distinct.setdefault(limits, tuple(filter(None, blocks)))
        found = list(distinct.values())
    return sorted(found, key=lambda blocks: -len(blocks))


def _fill(
    items: Sequence[tuple[int, int]], days: Sequence[tuple[int, int, int]]
) -> Iterator[tuple[int, int, int]]:
    """Items and days are both laid end to end."""
    left = dict(items)
    spare = sum(regular for _, regular, _ in days) - sum(left.values())
    for day, regular, most in days:
        extra = min(most - regular, max(0, -spare))
        room, spare = regular + extra, spare + extra
        for item, size in left.items():
            taken = min(size, room)
            if 0 < taken < size:  # a block with time to spare leaves neither piece tiny
                less = min(spare, max(0, taken - SMALL_PIECE), max(0, SMALL_PIECE - (size - taken)))
                less = taken if taken <= min(spare, SMALL_PIECE // 2) else max(less, 0)
                taken, room, spare = taken - less, room - less, spare - less
            if taken:
                yield item, day, taken
                left[item], room = size - taken, room - taken
