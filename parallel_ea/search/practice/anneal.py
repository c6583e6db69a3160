"""Annealing for a practice. The flow is exact after each move, so the running score is too."""

import math

import numpy as np

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.jit import entry, inline, signed
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Records, record_type
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.search.anneal import draw_day, next_unseeded
from parallel_ea.search.evaluator import commit
from parallel_ea.search.moves.kinds import SEED
from parallel_ea.search.moves.operators import propose_move
from parallel_ea.search.moves.target import HERE, target_at
from parallel_ea.search.practice.edits import Edits, add_edit, price_ceiling, try_edits
from parallel_ea.search.practice.graph import FAR, settle
from parallel_ea.search.practice.kinds import TAKE_OVER, TRIM, VISIT
from parallel_ea.search.practice.members import (
    Members,
    find_member,
    finish_change,
    link_fixed_nodes,
    set_days,
    touch_rerouted,
)
from parallel_ea.search.practice.roles import claim_roles, release_holders, take_over
from parallel_ea.search.practice.visits import propose_visits
from parallel_ea.search.proposal import Proposal, account_patch, clear, exchange_patch, start_patch
from parallel_ea.search.rng import below, uniform
from parallel_ea.search.sampler import CandidateSampler, candidate_slots
from parallel_ea.search.state import State, week_at
from parallel_ea.search.teams import add_days

START = record_type(
    employee=np.int64,
    cell=np.int64,
    week=np.int64,
    days=np.int64,
    fixed_days=np.int64,
    settled_days=np.int64,
)
PLACE = record_type(employee=np.int64, when=np.int64)


@entry
def load(problem: Problem, coupling: Coupling, state: State, flow: Members, start: Records) -> None:
    """Build teams and flow for the members of a start, whose holders are set already."""
    link_fixed_nodes(problem, coupling, flow)
    for each in start:
        set_days(problem, coupling, flow, each.employee, each.cell, each.week, each.days)
        if not coupling.hourly[each.employee]:
            add_days(problem, state, state.teams[each.cell], each.employee, each.days)
            member = flow.members[find_member(flow, each.employee, each.cell)]
            member.fixed_days, member.settled_days = each.fixed_days, each.settled_days
            if each.settled_days:  # they come off its capacity
                set_days(problem, coupling, flow, each.employee, each.cell, each.week, each.days)
        settle(flow.graph, signed(-FAR))
        touch_rerouted(flow)
        finish_change(problem, coupling, flow, each.days > 0)


@entry
def anneal_practice(
    problem: Problem,
    coupling: Coupling,
    state: State,
    flow: Members,
    proposal: Proposal,
    edits: Edits,
    sampler: CandidateSampler,
    move_table: Ints,
    places: Records,
    counts: Records,
    temperature: float,
    iterations: int,
) -> None:
    """`places` are the weeks of hourly people to draw from, or else the columns to trim in turn."""
    run = state.run
    for iteration in range(iterations):
        move = signed(move_table[below(run, len(move_table))])
        if move != TRIM:
            run.iterations += 1
            move = SEED if run.unseeded > 0 else move
        counts[move].tries += 1
        clear(proposal)
        edits.totals.edits = edits.totals.claims = 0
        if VISIT <= move < TAKE_OVER:
            place = places[below(run, len(places))]
            slots = candidate_slots(problem, sampler, place.employee, place.when)
            propose_visits(
                problem, coupling, flow, edits, run, move, place.employee, place.when, slots
            )
            release_holders(coupling, flow, edits, state, proposal, place.when)
            allowed = edits.totals.edits > 0
        elif move == TRIM:
            place = places[iteration]
            start_patch(state, proposal, place.employee, place.when - HERE)[HERE] = NONE
            allowed = state.grid[place.employee, place.when] != NONE
        else:
            allowed = _propose_days(problem, coupling, state, flow, proposal, edits, sampler, move)
        has_visits = edits.totals.edits > 0
        for index in range(proposal.totals.patches):
            allowed = allowed and account_patch(problem, state, proposal, index)
        if not allowed:
            continue
        _add_days_as_edits(problem, coupling, state, flow, proposal, edits)
        threshold = int(temperature * math.log(uniform(run))) - 1 - proposal.totals.deferred
        threshold -= proposal.totals.gain
        is_priced = not (has_visits or edits.totals.claims)
        if is_priced and price_ceiling(problem, coupling, flow, edits) <= threshold:
            continue
        if try_edits(problem, coupling, flow, edits, threshold):
            proposal.totals.gain += edits.totals.gain
            counts[move].accepted += 1
            counts[move].gain += max(0, proposal.totals.gain)
            commit(problem, state, proposal)
            for index in range(proposal.totals.patches):
                exchange_patch(state, proposal, index)


@inline
def _propose_days(
    problem: Problem,
    coupling: Coupling,
    state: State,
    flow: Members,
    proposal: Proposal,
    edits: Edits,
    sampler: CandidateSampler,
    move: int,
) -> bool:
    employee, column = next_unseeded(state) if move == SEED else draw_day(state)
    if not state.open[employee, column]:
        return False
    target = target_at(state, signed(employee), column)
    if move != TAKE_OVER:
        return propose_move(problem, state, proposal, sampler, move, target)
    slots = candidate_slots(problem, sampler, target.employee, target.week)
    return take_over(problem, coupling, flow, edits, state, proposal, target, slots)


@inline
def _add_days_as_edits(
    problem: Problem,
    coupling: Coupling,
    state: State,
    flow: Members,
    proposal: Proposal,
    edits: Edits,
) -> None:
    for trial in proposal.trials[: proposal.totals.trials]:
        at, week = trial.delta, week_at(state, state.teams[trial.cell].column)
        while at != NONE:
            delta = proposal.deltas[at]
            add_edit(edits, delta.employee, trial.cell, week, delta.before, delta.after)
            if delta.after > delta.before:
                claim_roles(
                    problem, coupling, flow, edits, state.run, edits.edits[edits.totals.edits - 1]
                )
            at = delta.earlier
