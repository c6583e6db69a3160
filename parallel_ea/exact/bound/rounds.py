"""One round of the market: every chain at the current prices.

A full round looks at every stop, proves a bound, and shortlists each employee's most promising
stops. The quick rounds in between look only at those, and serve to move the prices.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit, scramble
from parallel_ea.compiled.jit import Record, Records, entry, inline, record_type, records
from parallel_ea.compiled.problem import Problem, has_pair, reward, travel_cost
from parallel_ea.exact.bound.chain import NEVER, Chain, list_earnings, price_weeks, solve_chain
from parallel_ea.exact.bound.market import Market
from parallel_ea.exact.bound.purchases import buy, list_lots
from parallel_ea.exact.bound.votes import add_vote
from parallel_ea.model.arrays import Ints
from parallel_ea.model.objectives import LOOKAHEAD

import os

SHORTLIST = int(os.environ.get("SL", 16))
"""Stops for each employee and week."""
RANKED = record_type(rank=np.int64, stop=np.uint32)


class Shortlists(NamedTuple):
    stops: Ints  # by employee, in order
    length: Ints  # by employee
    ranked: Records  # by week, best first, for the employee at hand
    is_listed: Ints  # by stop, for the employee at hand


def new_shortlists(market: Market) -> Shortlists:
    employees, weeks = market.agendas.shape
    return Shortlists(
        stops=np.zeros((employees, weeks * SHORTLIST), np.uint32),
        length=np.zeros(employees, np.uint32),
        ranked=records(RANKED, weeks * SHORTLIST).reshape(weeks, SHORTLIST),
        is_listed=np.zeros(len(market.stops), np.uint8),
    )


@entry
def run_chains(
    problem: Problem,
    market: Market,
    chain: Chain,
    lists: Shortlists,
    votes: Records,
    employee: int,
    end_employee: int,
    full: bool,
    margin: int,
    vote: bool,
) -> float:
    """The value of some employees' chains.

    A full round shortlists stops that are within `margin` of paying. Booked stops get `vote`.
    """
    total = 0.0
    for who in range(employee, end_employee):
        price_weeks(problem, market, chain, who)
        if full:
            _clear_ranks(lists)
        at, end = 0, len(market.stops) if full else np.int64(lists.length[who])
        while at < end:
            engagement = market.stops[np.int64(at if full else lists.stops[who, at])].engagement
            links, hope, at = _link_up(
                problem, market, chain, lists, who, engagement, at, full, margin
            )
            fixed = problem.rates.team_size + LOOKAHEAD * problem.rates.continuity
            if hope > fixed:
                total += solve_chain(problem, market, chain, who, links)
            for index in range(links if hope + 5 * margin * full > fixed else 0):
                link = chain.links[index]
                week = market.stops[link.stop].week
                if link.booked and vote:
                    add_vote(votes[week, who], engagement, 1.0)
                if full:
                    _rank(lists.ranked[week], link, who, margin)
        if full:
            _keep_ranked(market, lists, votes, who, vote)
    return total


@inline
def _link_up(
    problem: Problem,
    market: Market,
    chain: Chain,
    lists: Shortlists,
    employee: int,
    engagement: int,
    at: int,
    full: bool,
    margin: int,
) -> tuple[int, int, int]:
    """Link the engagement's stops that may pay. Also a bound on what they earn, and the next `at`."""
    end = np.int64(market.first_stop[engagement + 1])
    if has_pair(problem.banned, employee, engagement):
        return 0, 0, end
    travel = travel_cost(problem, employee, engagement)
    best_day = reward(problem, employee, engagement) * problem.employees[employee].most - travel
    # Giving up a day costs at most one day of continuity, so one that loses more is never booked.
    floor = -problem.rates.continuity - margin * full
    links = hope = 0
    while at < (end if full else lists.length[employee]):
        index = np.uint32(at if full else lists.stops[employee, at])
        if index >= end:
            break
        at += 1
        stop = market.stops[index]
        cheapest, required = chain.weeks[stop.week].cheapest, _pinned_days(market, employee, stop)
        if best_day - cheapest <= floor and not required:
            continue
        lots = list_lots(problem, market, employee, stop.cell, chain.lots)
        slack = buy(problem, market, employee, 1, chain.lots, lots, False) - travel - cheapest
        if slack > floor or required:
            link = chain.links[links]
            link.stop, link.slack, link.required, link.booked = index, slack, required, 0
            list_earnings(problem, market, chain, employee, links, lots)
            length = market.first_day[stop.week + 1] - np.int64(market.first_day[stop.week])
            hope = -NEVER if required else hope + max(slack, 0) * length
            links += 1
    return links, hope, at


@inline
def _pinned_days(market: Market, employee: int, stop: Record) -> int:
    days, here = np.int64(market.agendas[employee, stop.week].pinned), 0
    while days:
        day = lowest_bit(days)
        here |= (
            market.pinned[employee, market.first_day[stop.week] + day] == stop.engagement
        ) << day
        days &= days - 1
    return here


@inline
def _clear_ranks(lists: Shortlists) -> None:
    for week in range(len(lists.ranked)):
        for place in range(SHORTLIST):
            lists.ranked[week, place].rank = NEVER


@inline
def _rank(ranked: Records, link: Record, employee: int, margin: int) -> None:
    """Booked stops first. Noise keeps employees who are alike from choosing alike."""
    noise = (scramble(np.int64(link.stop) << 32 | employee) & 255) * (margin >> 9)
    rank = -NEVER if link.required else link.slack + noise + (4 * margin if link.booked else 0)
    place = SHORTLIST
    while place and ranked[place - 1].rank < rank:
        if place < SHORTLIST:
            ranked[place] = ranked[place - 1]
        place -= 1
    if place < SHORTLIST:
        ranked[place].rank, ranked[place].stop = rank, link.stop


@inline
def _keep_ranked(
    market: Market, lists: Shortlists, votes: Records, employee: int, vote: bool
) -> None:
    for week in range(len(lists.ranked)):
        for place in range(SHORTLIST):
            ranked = lists.ranked[week, place]
            if ranked.rank == NEVER:
                break
            lists.is_listed[ranked.stop] = 1
            if vote and place < 4:
                add_vote(votes[week, employee], market.stops[ranked.stop].engagement, 0.125)
    length = 0
    for stop in range(len(market.stops)):
        if lists.is_listed[stop]:
            lists.is_listed[stop], lists.stops[employee, length] = 0, stop
            length += 1
    lists.length[employee] = length
