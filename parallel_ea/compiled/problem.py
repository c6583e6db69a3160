"""An instance as the arrays that compiled code reads. Amounts are in the units of `Costs`."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.records import Record, Records, read_only, record_type, records
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.baseline import OldHours
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.practice.staffing import Practice

EMPLOYEE = record_type(
    regular=np.uint32,
    most=np.uint32,
    home=np.uint32,
    kind=np.uint32,  # employees of one kind may share a node of a flow
    key=np.int64,
    cost=np.int64,
    unweighted_cost=np.float64,
    person_cost=np.int64,  # if they have any change
    first_ban=np.uint32,
    end_ban=np.uint32,
    first_settled=np.uint32,
    end_settled=np.uint32,
)
# A dated ban keeps the firm's days when a part is renumbered. `last_day` is included.
BAN = record_type(engagement=np.int32, first_day=np.int32, last_day=np.int32)
ENGAGEMENT = record_type(coverage=np.int64, site=np.uint32, number=np.int16, is_closed=np.bool_)
# As in `SettledPairs` and `OldHours`. They go by what stays the same when a part is renumbered.
SETTLED = record_type(number=np.int32, last_day=np.int32)
OLD_HOURS = record_type(key=np.int64, hundredths=np.int64)
NEED = record_type(hundredths=np.int64, skill=np.uint32, level=np.int32)
# A cell keeps its `number` in the firm when a part is renumbered.
CELL = record_type(
    first_need=np.uint32,
    end_need=np.uint32,
    engagement=np.uint32,
    number=np.uint32,
    first_old=np.uint32,
    end_old=np.uint32,
)
RATES = record_type(
    familiarity=np.int64,
    team_size=np.int64,
    continuity=np.int64,
    overtime=np.int64,
    taken_hour=np.int64,  # for each hundredth less than a member had
    added_hour=np.int64,
    levels_under=np.int64,  # how many steps the mismatch tables have below a match
    max_under=np.int64,
    levels_allowed=np.uint64,  # `max_under` and `max_over` together
    keeps_idle=np.bool_,  # whether a booking may be without hours
)
NO_OLD = OldHours(np.zeros(0, np.int64), np.zeros(0, np.int64), 0, 0)


class Problem(NamedTuple):
    rates: Record
    employees: Records
    engagements: Records
    needs: Records
    cells: Records
    cell_at: Ints  # weeks by engagements, or NONE
    first_cell: Ints  # by week, and one more for the end
    levels: Ints
    mismatch: Ints  # by `mismatch_step`
    penalty: Floats  # the same, unweighted
    travel: Ints  # homes by sites
    familiar: Ints  # see `pair_bits`
    banned: Ints
    dated_bans: Records  # employee after employee
    settled: Records  # likewise
    old_hours: Records  # cell after cell


def build_problem(practice: Practice, costs: Costs, keep_idle: bool) -> Problem:
    """`costs` are those of `Practice.by_day`."""
    instance, needs, travel = costs.instance, costs.instance.needs, costs.instance.travel
    mismatch, weeks, rules = instance.mismatch, instance.calendar.weeks, instance.primitives
    cell_at = np.full((weeks, len(instance.engagements)), NONE, np.int32)
    cell_at[needs.cell_week, needs.cell_engagement] = np.arange(len(needs.cell_week))
    steps = np.arange(-len(mismatch.under), len(mismatch.over) + 1)
    size = len(instance.employees), len(instance.engagements)
    under, over = (int(min(n, 2**31)) for n in (rules.max_under, rules.max_over))
    old = practice.old_work.hours if practice.old_work and practice.old_work.hours.taken else NO_OLD
    taken_hour, added_hour = costs.of_changed_hours([old.taken, old.added])
    first_old = np.searchsorted(old.members, np.arange(len(needs.cell_week) + 1) * size[0])
    key, pairs = (
        np.random.default_rng(0).integers(2**62, size=size[0]) * 2 + 1,
        practice.settled_pairs,
    )
    baseline = practice.baseline
    first_settled = np.searchsorted(pairs.employee, np.arange(size[0] + 1))
    rates = records(
        RATES,
        1,
        familiarity=costs.familiarity,
        team_size=costs.team_size,
        continuity=costs.continuity,
        overtime=costs.overtime,
        taken_hour=taken_hour,
        added_hour=added_hour,
        levels_under=len(mismatch.under),
        max_under=under,
        levels_allowed=under + over,
        keeps_idle=keep_idle,
    )
    dated_bans, first_ban = _dated_bans(instance)
    problem = Problem(
        rates=rates[0],
        employees=records(
            EMPLOYEE,
            len(instance.employees),
            regular=instance.regular_hundredths,
            most=instance.max_hundredths,
            home=travel.home % costs.travel.shape[0],
            kind=_kinds(instance),
            key=key,
            cost=costs.cost,
            unweighted_cost=instance.cost,
            person_cost=baseline.person_costs * costs.of_change(baseline.change_cost)
            if baseline
            else 0,
            first_ban=first_ban[:-1],
            end_ban=first_ban[1:],
            first_settled=first_settled[:-1],
            end_settled=first_settled[1:],
        ),
        engagements=records(
            ENGAGEMENT,
            len(instance.engagements),
            coverage=costs.coverage,
            site=travel.site % costs.travel.shape[1],
            number=np.arange(size[1]),
            is_closed=practice.is_closed,
        ),
        needs=records(
            NEED, len(needs), hundredths=needs.hundredths, skill=needs.skill, level=needs.level
        ),
        cells=records(
            CELL,
            len(needs.cell_week),
            first_need=needs.first_need[:-1],
            end_need=needs.first_need[1:],
            engagement=needs.cell_engagement,
            number=np.arange(len(needs.cell_week)),
            first_old=first_old[:-1],
            end_old=first_old[1:],
        ),
        cell_at=cell_at,
        first_cell=np.searchsorted(needs.cell_week, np.arange(weeks + 1)).astype(np.uint32),
        levels=np.array(rules.levels, np.int32, order="C"),
        mismatch=costs.mismatch(steps, steps * 0),
        penalty=mismatch.penalty(steps, steps * 0),
        travel=np.array(costs.travel, order="C"),
        familiar=pair_bits(*size, instance.history.employee, instance.history.engagement),
        banned=pair_bits(*size, rules.banned.employee, rules.banned.engagement),
        dated_bans=dated_bans,
        settled=records(SETTLED, len(pairs), number=pairs.engagement, last_day=pairs.last_day),
        old_hours=records(
            OLD_HOURS, len(old.members), key=key[old.members % size[0]], hundredths=old.hundredths
        ),
    )
    return read_only(problem)


def _kinds(instance: Instance) -> Ints:
    """Those whose first hundredth of a day costs the same."""
    has_hours = np.sign(instance.regular_hundredths) + np.sign(instance.max_hundredths)
    return 3 * np.unique(instance.cost, return_inverse=True)[1] + has_hours


def _dated_bans(instance: Instance) -> tuple[Records, Ints]:
    """Also each employee's first, and one more for the end."""
    bans, dates = instance.primitives.banned_periods, instance.calendar.dates
    order = np.argsort(bans.employee)
    first, end = np.searchsorted(dates, bans.start), np.searchsorted(dates, bans.end, "right")
    rows = records(BAN, len(bans), engagement=bans.engagement, first_day=first, last_day=end - 1)
    return rows[order], np.searchsorted(bans.employee[order], np.arange(len(instance.cost) + 1))


def most_needs(problem: Problem) -> int:
    """Of any one cell."""
    return int((problem.cells["end_need"] - problem.cells["first_need"]).max(initial=1))


def pair_bits(employees: int, engagements: int, employee: Ints, engagement: Ints) -> Ints:
    """A bit for each employee and engagement, which is set for the given pairs."""
    bits = np.zeros((employees, engagements // 64 + 1), np.int64)
    np.bitwise_or.at(bits, (employee, engagement >> 6), 1 << (engagement & 63))
    return bits
