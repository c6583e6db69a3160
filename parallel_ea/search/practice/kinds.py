"""The moves that a practice adds, numbered after the others."""

from parallel_ea.search.moves.kinds import MOVES

ALL_MOVES = (*MOVES, "visit", "skip", "enter", "exit", "take_over", "trim")
VISIT, SKIP, ENTER, EXIT, TAKE_OVER, TRIM = range(len(MOVES), len(ALL_MOVES))
