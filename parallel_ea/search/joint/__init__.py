"""The evaluator for a firm whose cells are joined, with the moves that only it has."""
