"""The plan that a run works on. Its grids have columns, which are days shifted by padding."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import inline, signed, unsigned
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Bookings
from parallel_ea.search.frames import WIDTH
from parallel_ea.search.scope import Scope

PADDING = WIDTH + LOOKAHEAD
MOST_PATCHES = 24
MOST_DELTAS = MOST_PATCHES * 2 * WIDTH
"""A proposal may add this many memberships before it frees any."""

RUN = record_type(
    random=np.int64,
    iterations=np.int64,
    score=np.int64,  # less the cost of changes
    best=np.int64,
    best_saved_at=np.int64,  # the iteration
    change_cost=np.int64,
    idle_cost=np.int64,  # see `idle.py`
    ramp_days=np.float64,  # see `Cooling.ramp_days`
    first_day=np.int64,  # the day that the grid's first column stands for
    end_column=np.int64,  # the part's days are the columns from PADDING up to this
    first_open=np.int64,  # the first column that anyone may change
    used_memberships=np.int64,
    free_membership=np.int64,  # the head of a list of those that were freed
    unseeded=np.int64,  # the days of employees that the greedy start has yet to look at
    focus_tries=np.int64,  # tries until the focus moves on
    focus=np.int64,  # the first column of the stretch that moves are drawn from
)
COLUMN = record_type(week=np.uint32, before=np.uint8, week_days=np.uint8)
# `key` is a hash of the cell and its crew. The prices are right while `priced_key` equals it, and
# so is `priced_value`, which is the value if no day were idle.
CREW = record_type(
    key=np.int64,
    priced_key=np.int64,
    value=np.int64,
    priced_value=np.int64,
    column=np.uint32,  # the first of its week
    first_membership=np.uint32,
    size=np.uint32,
    trial=np.uint32,
)
MEMBERSHIP = record_type(employee=np.uint32, days=np.int32, next=np.uint32)
NO_MEMBERSHIP = 0


class State(NamedTuple):
    run: Record
    grid: Bookings
    best_grid: Bookings
    baseline: Bookings
    is_told: Bools  # by employee: whether they have a change that the grid does not show
    open: Bookings  # 1 on the days that may change
    columns: Records
    employees: Ints  # those with an open day
    engagements: Ints  # as in `Scope`: only those with a number here gain or lose bookings
    elsewhere: Bookings  # each employee's bookings outside the grid, by the firm's numbers
    crews: Records  # by cell
    memberships: Records  # the crews' members, as linked lists
    prices: Ints  # by need


def new_state(
    instance: Instance,
    scope: Scope,
    bookings: Bookings,
    owned: Bools | None,
    baseline: Bookings | None,
    changed: Ints,
) -> State:
    """With the bookings of the scope's employees in the grid, but no crews: see `crews.recount`.

    `changed` is as in `Part`.
    """
    calendar, rows, problem = instance.calendar, scope.employees, scope.problem
    first, end = calendar.first_day[[scope.weeks.start, scope.weeks.stop]].tolist()
    days, inside = slice(first, end), slice(PADDING, PADDING + end - first)
    near = slice(max(first - LOOKAHEAD, 0), min(end + LOOKAHEAD, calendar.days))
    grid = np.full((len(rows), end - first + 2 * PADDING), NONE, np.int16)
    start = PADDING + near.start - first
    grid[:, start : start + near.stop - near.start] = scope.local[bookings[:, near]]
    others = near.start + calendar.days - near.stop
    elsewhere = np.full((len(rows), -(-others // WIDTH) * WIDTH), NONE, np.int16)
    elsewhere[:, : near.start] = bookings[:, : near.start]
    elsewhere[:, near.start : others] = bookings[:, near.stop :]

    rules = instance.primitives
    changeable = ~rules.closed[rows, days] & (rules.fixed[rows, days] == NONE)
    if owned is not None:
        changeable &= owned
    given, first_open = grid.copy(), PADDING
    if baseline is not None:
        given[:, inside] = scope.local[baseline[rows, days]]
        changed = changed - np.count_nonzero(grid != given, axis=1)
        first_open += int(np.append(changeable.any(axis=0), False).argmax())
    is_open = np.zeros_like(grid)
    is_open[:, inside] = changeable

    week = calendar.week_of_day[days]
    columns = records(COLUMN, grid.shape[1])
    columns["week"][inside] = week - scope.weeks.start
    columns["before"][inside] = np.arange(first, end) - calendar.first_day[week]
    columns["week_days"][inside] = (1 << np.diff(calendar.first_day)[week]) - 1
    ends = {"first_day": first - PADDING, "first_open": first_open, "end_column": inside.stop}
    return State(
        run=records(RUN, 1, ramp_days=1, change_cost=scope.coupling.change_cost, **ends)[0],
        grid=grid,
        best_grid=grid.copy(),
        baseline=given,
        is_told=changed > 0,
        open=is_open,
        columns=columns,
        employees=np.flatnonzero(changeable.any(axis=1)).astype(np.uint32),
        engagements=scope.engagements,
        elsewhere=elsewhere,
        crews=np.empty(len(problem.cells), CREW),
        memberships=np.empty(changeable.size + MOST_DELTAS, MEMBERSHIP),
        prices=np.empty(len(problem.needs), np.int64),
    )


def seed_state(state: State, seed: int) -> None:
    state.run["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0] >> 1


@inline
def week_days(state: State, origin: int, day: int) -> int:
    """The days of the frame at column `origin` that share a week with its `day`."""
    column = state.columns[unsigned(origin + day)]
    return signed(column.week_days) << (day - column.before)


@inline
def as_bit(state: State, origin: int, day: int) -> int:
    """A day with the firm's number in the frame at column `origin`, or 0 if it lies outside."""
    at = day - state.run.first_day - origin
    return signed(1) << at if 0 <= at < WIDTH else signed(0)


@inline
def week_at(state: State, column: int) -> int:
    return state.columns[unsigned(column)].week
