"""One round over a practice's pairs. As in any firm's auction, what is taken gets dearer at once.

With a step of 0 no price moves, and a round over all pairs is the proof.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parallel_ea.compiled.bits import count_bits, lowest_bit, scramble, shift_down
from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.lookups import has_pair
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, record_type
from parallel_ea.exact.bound.chain import price_week, settled_days, take_employee
from parallel_ea.exact.bound.hours import fill_knapsack, list_items
from parallel_ea.exact.bound.practice.pairs import Multipliers, PairScratch, best_pair, best_visit
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import NONE, Floats, Ints

FALLS_A_ROUND = 8
RECENT_ROUNDS = 10
"""A pair that was chosen is looked at in so many further rounds."""
ROUND = record_type(
    step=np.float64,
    number=np.int64,
    period=np.int64,  # other pairs are looked at once in so many rounds
    random=np.int64,
    picks_from=np.int64,  # the first round whose choices become candidates
)


class Rounds(NamedTuple):
    round: Record
    rises: Multipliers  # at a step of 1, for each unit that is taken
    excess_limits: Floats
    chosen_in: Ints  # employees by engagements: the last such round
    picks: NDArray[np.int16]  # as in `Candidates`
    picked: Ints  # employees by weeks: from how many choices


@entry
def run_round(
    problem: Problem,
    relaxation: Relaxation,
    coupling: Coupling,
    prices: Multipliers,
    scratch: PairScratch,
    rounds: Rounds,
    employees: Ints,
    engagements: Ints,
) -> float:
    """Returns the total value of these pairs."""
    now, total, fallen = rounds.round, 0.0, 0
    for place in range(len(employees)):
        employee = signed(employees[place])
        _lower_own_prices(problem, coupling, prices, rounds, employee)
        take_employee(problem, relaxation, scratch.seen, scratch.chain, employee, employee)
        first = _below(now, len(engagements))
        for nth in range(len(engagements)):
            engagement = signed(engagements[(first + nth) % len(engagements)])
            is_recent = now.number - rounds.chosen_in[employee, engagement] < RECENT_ROUNDS
            is_due = is_recent or (now.number + employee + engagement) % now.period == 0
            if is_due and not has_pair(problem.banned, employee, engagement):
                value, stages = best_pair(
                    problem, relaxation, coupling, prices, scratch, engagement
                )
                total += value
                if stages and now.step:
                    rounds.chosen_in[employee, engagement] = now.number
                    _take(problem, relaxation, coupling, prices, scratch, rounds, stages)
        if (place + 1 - fallen) * FALLS_A_ROUND >= len(employees) or place + 1 == len(employees):
            share, fallen = (place + 1 - fallen) / len(problem.employees), place + 1
            _lower_shared_prices(relaxation, coupling, prices, rounds, now.step * share)
    return total


@inline
def _take(
    problem: Problem,
    relaxation: Relaxation,
    coupling: Coupling,
    prices: Multipliers,
    scratch: PairScratch,
    rounds: Rounds,
    stages: int,
) -> None:
    step, rises, knapsack = rounds.round.step, rounds.rises, scratch.chain.knapsack
    employee = signed(knapsack.pair.employee)
    for role in scratch.priced:
        if role != NONE and scratch.holders[role] == employee:
            prices.roles[role] += step * rises.roles[role]
    for stage in scratch.chain.stages[:stages]:
        cell, booked = relaxation.cells[stage.cell], count_bits(signed(stage.booked))
        week = signed(cell.week)
        if coupling.hourly[employee]:
            for item in knapsack.items[
                : best_visit(relaxation, coupling, prices, scratch, cell)[1]
            ]:
                prices.hours[item.need] += step * rises.hours[item.need] * item.taken
                prices.weeks[employee, week] += step * rises.weeks[employee, week] * item.taken
        elif booked:
            items = list_items(relaxation, scratch.seen, knapsack, cell)
            working = booked - settled_days(relaxation, knapsack.pair, cell, stage)
            fill_knapsack(problem.rates.overtime, knapsack, working, items, True)
            for item in knapsack.items[:items]:
                plain = working * signed(relaxation.needs[item.need].remainder)
                excess = item.taken if item.is_excess else max(0, item.taken - plain)
                prices.hours[item.need] += step * rises.hours[item.need] * item.taken
                prices.excess[item.need] += step * rises.excess[item.need] * excess
            days = signed(stage.booked & ~stage.required)
            while days:
                day = relaxation.first_day[week] + lowest_bit(days)
                prices.days[employee, day] += step * rises.days[employee, day]
                days &= days - 1
            price_week(problem, relaxation, scratch.seen, scratch.chain, week)
        if booked and rounds.round.number >= rounds.round.picks_from:
            _pick(rounds, employee, week, knapsack.pair.engagement)


@inline
def _pick(rounds: Rounds, employee: int, week: int, engagement: int) -> None:
    """Reservoir sampling: each choice has the same chance of a slot."""
    slots, seen = rounds.picks[employee, week], rounds.picked[employee, week]
    slot = seen if seen < len(slots) else _below(rounds.round, seen + 1)
    if slot < len(slots):
        slots[slot] = engagement
    rounds.picked[employee, week] += 1


@inline
def _lower_own_prices(
    problem: Problem, coupling: Coupling, prices: Multipliers, rounds: Rounds, employee: int
) -> None:
    step, rises = rounds.round.step, rounds.rises
    for day in range(prices.days.shape[1]):
        prices.days[employee, day] = max(
            0.0, prices.days[employee, day] - step * rises.days[employee, day]
        )
    for week in range(prices.weeks.shape[1]):
        limits, fall = coupling.limits[employee, week], step * rises.weeks[employee, week]
        price = prices.weeks[employee, week] - fall * limits.regular
        price -= _fall_above(price, problem.rates.overtime, fall * (limits.most - limits.regular))
        prices.weeks[employee, week] = max(0.0, price)


@inline
def _lower_shared_prices(
    relaxation: Relaxation, coupling: Coupling, prices: Multipliers, rounds: Rounds, step: float
) -> None:
    """A need that is dearer than its window draws on it, which makes the window dearer."""
    rises = rounds.rises
    for window in range(len(prices.windows)):
        prices.windows[window] -= step * rises.windows[window] * coupling.windows[window]
    for need in range(len(prices.hours)):
        demand, fall = coupling.demands[relaxation.need_index[need]], step * rises.hours[need]
        price = prices.hours[need] - fall * demand.weekly
        if demand.window != NONE and fall:
            drawn = _fall_above(
                price, max(0.0, prices.windows[demand.window]), fall * demand.flexible
            )
            prices.windows[demand.window] += (
                drawn * rises.windows[demand.window] / rises.hours[need]
            )
            price -= drawn
        prices.hours[need] = max(0.0, price)
        excess = prices.excess[need] - step * rises.excess[need] * rounds.excess_limits[need]
        prices.excess[need] = max(0.0, excess)
    for window in range(len(prices.windows)):
        prices.windows[window] = max(0.0, prices.windows[window])
    for role in range(len(prices.roles)):
        prices.roles[role] = max(0.0, prices.roles[role] - step * rises.roles[role])


@inline
def _fall_above(price: float, kink: float, most: float) -> float:
    """For supply that is only offered above a price."""
    return min(max(price - kink, 0.0), most)


@inline
def _below(now: Record, limit: int) -> int:
    now.random += 1
    return shift_down(shift_down(scramble(now.random), 32) * limit, 32)
