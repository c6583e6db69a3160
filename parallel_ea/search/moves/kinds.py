"""The names of the moves, which Python and compiled code share."""

MOVES = ("book", "swap", "join", "shift", "relay", "reorder", "leave", "seed")
BOOK, SWAP, JOIN, SHIFT, RELAY, REORDER, LEAVE, SEED = range(len(MOVES))
# Those that only the joint flow can value.
ALL_MOVES = (*MOVES, "visit", "skip", "enter", "exit", "take_over", "trim")
VISIT, SKIP, ENTER, EXIT, TAKE_OVER, TRIM = range(len(MOVES), len(ALL_MOVES))
