"""Calls every kernel on odd shapes. A test runs this with Numba's bounds checks on."""

import numpy as np
from numba import config

from parallel_ea.exact.bound import compute_bound
from parallel_ea.runner.strategies.shared_plan import SharedPlan
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import RunSpec
from tests.firms import random_firm

assert config.BOUNDSCHECK
for seed in range(60):
    rng = np.random.default_rng(seed)
    shape = rng.choice([1, 2, 9, 40]), rng.choice([1, 3, 70]), rng.choice([1, 6, 30, 93, 200])
    instance = random_firm(seed, *map(int, shape))
    candidates = compute_bound(instance, rounds=12).candidates if seed % 2 else None
    searcher = Searcher(instance, candidates=candidates)
    searcher.run(RunSpec(seed, iterations=3000, search="paper"))
    plan = SharedPlan(instance, searcher.run(RunSpec(seed, iterations=20_000)).bookings)
    for part in plan.next_round(5, rng, None).parts:
        searcher.run(RunSpec(seed, iterations=1000, part=part))
