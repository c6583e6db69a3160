"""The names of the moves, which Python and compiled code share."""

MOVES = ("book", "swap", "join", "shift", "relay", "reorder", "leave", "seed")
BOOK, SWAP, JOIN, SHIFT, RELAY, REORDER, LEAVE, SEED = range(len(MOVES))
# Those of firms whose cells are joined.
ALL_MOVES = (*MOVES, "visit", "skip", "enter", "exit", "take_over", "trade", "trim")
VISIT, SKIP, ENTER, EXIT, TAKE_OVER, TRADE, TRIM = range(len(MOVES), len(ALL_MOVES))
