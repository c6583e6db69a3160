"""The names of the moves, which Python and compiled code share."""

MOVES = ("book", "swap", "join", "shift", "relay", "reorder", "leave", "seed")
BOOK, SWAP, JOIN, SHIFT, RELAY, REORDER, LEAVE, SEED = range(len(MOVES))
