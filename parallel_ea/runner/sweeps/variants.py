"""The firm and the weights of each plan."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from parallel_ea.formats.results.sweep_table import Rows
from parallel_ea.model.arrays import Bools
from parallel_ea.model.dropping import without_work
from parallel_ea.model.fingerprint import digest, tables_digest, weights_digest
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import OBJECTIVES, Weights
from parallel_ea.model.ordering import Permutation
from parallel_ea.options.sweep import SweepOptions
from parallel_ea.runner.sweeps.steering import Hole


class Variant(NamedTuple):
    number: int
    name: str
    weights: tuple[float, ...]  # in the order of OBJECTIVES
    scenario: int = 0  # its place among the sweep's firms
    sample: int | None = None
    hole: Hole | None = None  # that it is to fill, on a front


class Firms:
    """The firm as each scenario leaves it, and as each sample draws it."""

    def __init__(self, by_name: Mapping[str, Instance], seed: int) -> None:
        self.names, self.instances, self._seed = list(by_name), list(by_name.values()), seed

    def happens(self, variant: Variant) -> Bools:
        """By engagement. Scenarios share their draws, so luck plays no part between them."""
        probability = self.instances[variant.scenario].probability
        if variant.sample is None:
            return np.ones(len(probability), bool)
        rng = np.random.default_rng([self._seed, variant.sample])
        return rng.random(len(probability)) < probability

    def instance(self, variant: Variant) -> Instance:
        firm = self.instances[variant.scenario]
        if variant.sample is not None:
            happens = self.happens(variant)
            firm = without_work(firm, ~happens).replace(probability=happens.astype(float))
        return firm.replace(weights=Weights(*variant.weights))

    def variant_of(self, row: np.void) -> Variant:
        """Of a plan that is made."""
        scenario = self.names.index(row["scenario"]) if row["scenario"] else 0
        weights, sample = tuple(row["weights"].tolist()), int(row["sample"]) or None
        return Variant(int(row["number"]), row["name"], weights, scenario, sample)

    def identity(self, variant: Variant) -> str:
        """The same for variants that differ in their weights alone."""
        return digest(self.tables[variant.scenario], self.happens(variant))

    @cached_property
    def tables(self) -> list[str]:
        """The digest of each scenario's."""
        return [*map(tables_digest, self.instances)]

    def inputs(self, has_samples: bool) -> str:
        weights = [weights_digest(vars(firm.weights)) for firm in self.instances]
        chances = [f.probability[Permutation.by_name(f).engagements] for f in self.instances]
        return digest(self.tables, weights, *chances * has_samples)


class Combinations:
    """Each scenario, with each combination of weights, for each sample."""

    def __init__(self, firms: Firms, asked: SweepOptions, stored: Rows) -> None:
        finished = set(stored["number"][stored["status"] == "finished"].tolist())
        # A sweep that is given more samples goes on numbering them as it began.
        first = stored["name"][0].rpartition("-")[2] if len(stored) else str(asked.samples)
        variants = _combinations(firms, asked, len(first))
        self._variants = (each for each in variants if each.number not in finished)

    def next_variant(self) -> Variant | None:
        return next(self._variants, None)

    def take(self, number: int, rows: Rows) -> None:
        pass

    def least_waves(self, left: int) -> int:
        return 1


def _combinations(firms: Firms, asked: SweepOptions, digits: int) -> Iterator[Variant]:
    """Samples vary slowest, so that a sweep that is cut short has some of every case."""
    samples = range(1, asked.samples + 1) if asked.samples else [None]
    cases = product(samples, range(len(firms.names)), product(*asked.vary.values()))
    for number, (sample, scenario, values) in enumerate(cases):
        varied = dict(zip(asked.vary, values, strict=True))
        words = [firms.names[scenario]] * (asked.scenarios is not None)
        words += [f"{name}-{weight!r}".removesuffix(".0") for name, weight in varied.items()]
        words += [f"sample-{sample:0{digits}}"] if sample else []
        weights = vars(firms.instances[scenario].weights) | varied
        in_order = tuple(float(weights[name]) for name in OBJECTIVES)
        yield Variant(number, "_".join(words), in_order, scenario, sample)
