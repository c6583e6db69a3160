"""Values moves by the joint flow. It is exact after each move, so the running score is too."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import entry, inline, of_type, signed
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Records, record_type
from parallel_ea.model.arrays import NONE
from parallel_ea.search.anneal import before_commit, draw_day, passes, propose
from parallel_ea.search.crews import add_days
from parallel_ea.search.joint.edits import Edits, add_edit, price_ceiling, try_edits
from parallel_ea.search.joint.graph import FAR, settle
from parallel_ea.search.joint.members import (
    RunningFlow,
    find_member,
    finish_change,
    link_fixed_nodes,
    set_days,
    touch_rerouted,
)
from parallel_ea.search.joint.roles import claim_roles, release_holders, take_over
from parallel_ea.search.joint.trade import trade
from parallel_ea.search.joint.visits import propose_visits
from parallel_ea.search.moves.kinds import SEED, TAKE_OVER, TRADE, TRIM, VISIT
from parallel_ea.search.moves.operators import propose_move
from parallel_ea.search.moves.target import HERE, target_at
from parallel_ea.search.proposal import Proposal, start_patch
from parallel_ea.search.rng import below
from parallel_ea.search.sampler import CandidateSampler, candidate_slots
from parallel_ea.search.state import State, week_at

START = record_type(
    employee=np.int64, cell=np.int64, week=np.int64, days=np.int64, fixed_days=np.int64
)
PLACE = record_type(employee=np.int64, when=np.int64)


class JointEvaluator(NamedTuple):
    flow: RunningFlow
    edits: Edits
    places: Records  # the weeks of hourly people to draw from, or else the columns to trim in turn


@entry
def load(flow: RunningFlow, state: State, start: Records) -> None:
    """Build crews and flow for the members of a start, whose holders are set already."""
    problem, coupling = flow.problem, flow.coupling
    link_fixed_nodes(flow)
    for each in start:
        set_days(flow, each.employee, each.cell, each.week, each.days)
        if not coupling.hourly[each.employee]:
            add_days(problem, state, state.crews[each.cell], each.employee, each.days)
            flow.members[find_member(flow, each.employee, each.cell)].fixed_days = each.fixed_days
        settle(flow.graph, signed(-FAR))
        touch_rerouted(flow)
        finish_change(flow, each.days > 0)


@of_type(propose, JointEvaluator)
def _propose(
    evaluator: JointEvaluator,
    problem: Problem,
    state: State,
    proposal: Proposal,
    sampler: CandidateSampler,
    move: int,
) -> bool:
    flow, edits, places = evaluator
    edits.totals.edits = edits.totals.claims = 0
    if VISIT <= move < TAKE_OVER:
        place = places[below(state.run, len(places))]
        slots = candidate_slots(problem, sampler, place.employee, place.when)
        propose_visits(flow, edits, state.run, move, place.employee, place.when, slots)
        release_holders(flow, edits, state, proposal, place.when)
        return edits.totals.edits > 0
    if move == TRIM:
        place = places[edits.totals.trimmed]
        edits.totals.trimmed += 1
        start_patch(state, proposal, place.employee, place.when - HERE)[HERE] = NONE
        return state.grid[place.employee, place.when] != NONE
    return _propose_days(flow, state, proposal, edits, sampler, move)


@of_type(passes, JointEvaluator)
def _passes(
    evaluator: JointEvaluator, problem: Problem, state: State, proposal: Proposal, threshold: int
) -> bool:
    """The flow then has the move's hours already."""
    flow, edits, _ = evaluator
    has_visits = edits.totals.edits > 0
    _add_days_as_edits(flow, state, proposal, edits)
    threshold -= proposal.totals.gain
    is_priced = not (has_visits or edits.totals.claims)
    if is_priced and price_ceiling(flow, edits) <= threshold:
        return False
    has_passed = try_edits(flow, edits, threshold)
    proposal.totals.gain += edits.totals.gain
    return has_passed


@of_type(before_commit, JointEvaluator)
def _save_nothing(evaluator: JointEvaluator, state: State, proposal: Proposal) -> None:
    """Its best plan is read from the flow between stages."""


@inline
def _propose_days(
    flow: RunningFlow,
    state: State,
    proposal: Proposal,
    edits: Edits,
    sampler: CandidateSampler,
    move: int,
) -> bool:
    problem = flow.problem
    employee, column = draw_day(state, move)
    if not state.open[employee, column]:
        return False
    target = target_at(state, signed(employee), column)
    if move <= SEED:
        return propose_move(problem, state, proposal, sampler, move, target)
    slots = candidate_slots(problem, sampler, target.employee, target.week)
    if move == TRADE:
        return trade(problem, state, proposal, target, slots)
    return take_over(flow, edits, state, proposal, target, slots)


@inline
def _add_days_as_edits(flow: RunningFlow, state: State, proposal: Proposal, edits: Edits) -> None:
    for trial in proposal.trials[: proposal.totals.trials]:
        at, week = trial.delta, week_at(state, state.crews[trial.cell].column)
        while at != NONE:
            delta = proposal.deltas[at]
            add_edit(edits, delta.employee, trial.cell, week, delta.before, delta.after)
            if delta.after > delta.before:
                claim_roles(flow, edits, state.run, edits.edits[edits.totals.edits - 1])
            at = delta.earlier
