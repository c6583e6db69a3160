"""One round of the market: every chain at the current prices.

A full round looks at every stop, proves a bound, and renews the shortlists. The quick rounds in
between only serve to move the prices.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit
from parallel_ea.compiled.jit import Record, Records, entry, inline, signed
from parallel_ea.compiled.problem import Problem, has_pair, reward, travel_cost
from parallel_ea.exact.bound.chain import FAR, Chain, book_chain, extend_chain, price_weeks
from parallel_ea.exact.bound.market import Market
from parallel_ea.exact.bound.purchases import buy, list_lots, list_misfits, lowest_cost
from parallel_ea.exact.bound.shortlists import Shortlists, keep_ranked, rank_link
from parallel_ea.exact.bound.votes import add_vote


class Round(NamedTuple):
    full: bool
    margin: int  # a full round shortlists the stops where a day is this close to paying
    vote: float  # the weight of this round's votes


@entry
def run_chains(
    problem: Problem,
    market: Market,
    chain: Chain,
    lists: Shortlists,
    votes: Records,
    this: Round,
    first_employee: int,
    end_employee: int,
) -> float:
    """The value of these employees' chains. Their bookings are added to the demand."""
    total = 0.0
    for employee in range(first_employee, end_employee):
        price_weeks(problem, market, chain, employee)
        list_misfits(problem, market, chain.basket, employee)
        at = 0
        while at < (len(market.stops) if this.full else lists.length[employee]):
            links, pinned, at = _link_up(problem, market, chain, lists, this, employee, at)
            value = chain.ways[links, FAR].value - problem.rates.team_size
            if value > 0 or pinned:
                total += value
                book_chain(problem, market, chain, employee, links)
            for index in range(links if this.full or this.vote else 0):
                link = chain.links[index]
                stop = market.stops[link.stop]
                if link.booked and this.vote:
                    add_vote(votes[stop.week, employee], stop.engagement, this.vote)
                if this.full and (link.booked or link.slack > -this.margin or value > 0):
                    rank_link(lists.ranked[stop.week], link, employee, this.margin)
        if this.full:
            keep_ranked(market, lists, votes, employee, this.vote)
    return total


@inline
def _link_up(
    problem: Problem,
    market: Market,
    chain: Chain,
    lists: Shortlists,
    this: Round,
    employee: int,
    at: int,
) -> tuple[int, bool, int]:
    """Chain the next engagement's stops: their number, whether any has a pin, and the next `at`."""
    engagement = market.stops[signed(at if this.full else lists.stops[employee, at])].engagement
    end = signed(market.first_stop[engagement + 1])
    if has_pair(problem.banned, employee, engagement):
        return 0, False, end
    hourly, travel = (
        reward(problem, employee, engagement),
        travel_cost(problem, employee, engagement),
    )
    # Giving up a day costs at most one day of continuity, so one that loses more is never booked.
    floor = -max(problem.rates.continuity, this.margin * this.full)
    links, pinned = 0, False
    while at < (end if this.full else lists.length[employee]):
        index = np.uint32(at if this.full else lists.stops[employee, at])
        if index >= end:
            break
        at += 1
        stop = market.stops[index]
        price, required = travel + chain.cheapest[stop.week], _pinned_days(market, employee, stop)
        best_hour = max(0, hourly - lowest_cost(market, chain.basket, stop))
        if best_hour * problem.employees[employee].most - price <= floor and not required:
            continue
        lots = list_lots(problem, market, chain.basket, employee, stop)
        slack = buy(problem, market, chain.basket, employee, 1, lots, False) - price
        if slack > floor or required:
            link = chain.links[links]
            link.stop, link.slack, link.required, link.booked = index, slack, required, 0
            extend_chain(problem, market, chain, employee, links, lots, travel)
            links, pinned = links + 1, pinned or required != 0
    return links, pinned, at


@inline
def _pinned_days(market: Market, employee: int, stop: Record) -> int:
    days, here = signed(market.agendas[employee, stop.week].pinned), 0
    while days:
        day = lowest_bit(days)
        pin = market.pinned[employee, market.first_day[stop.week] + day]
        here |= (pin == stop.engagement) << day
        days &= days - 1
    return here
