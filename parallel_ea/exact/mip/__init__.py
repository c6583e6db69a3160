"""The paper's mixed-integer program: the baseline that the search is measured against."""

SOLVERS = ("highs", "scip", "cp-sat")
DEFAULT_SOLVER = "highs"
