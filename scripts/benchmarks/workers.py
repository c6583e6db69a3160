"""Workers against quality: real ones on this machine, and many simulated one after another."""

from statistics import mean

import click
import numpy as np
from common import instance_option, run_command, seeds_option

import parallel_ea as pea
from parallel_ea.exact.bound import compute_bound
from parallel_ea.model.candidates import Candidates
from parallel_ea.runner.strategies.shared_plan import SharedPlan
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import RunSpec


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@instance_option
@seeds_option
@click.option("--workers", default=2, show_default=True)
@click.option("--time", default=12.0, show_default=True)
@click.option("--time-alone", default=19.0, show_default=True, help="For the single worker.")
def real(instance: str, seeds: int, workers: int, time: float, time_alone: float) -> None:
    """Cooperating workers against independent ones, and against one with more time. No bound."""
    ways = [
        (1, "cooperative", time_alone),
        (workers, "independent", time),
        (workers, "cooperative", time),
    ]
    scores: dict[tuple[int, str, float], list[float]] = {way: [] for way in ways}
    for seed in range(seeds):
        for count, strategy, seconds in ways:
            options = "--workers", count, "--strategy", strategy, "--time", seconds, "--seed", seed
            summary = run_command("solve", instance, "--no-bound", *options)
            scores[count, strategy, seconds].append(summary["score"])
    report({f"{n} {how}, {seconds:g} s": found for (n, how, seconds), found in scores.items()})


@main.command()
@instance_option
@seeds_option
@click.option("--workers", "counts", multiple=True, type=int, default=(1, 8, 32, 128))
@click.option("--time", default=32.0, show_default=True, help="Of all workers together.")
@click.option("--rounds", default=32, show_default=True)
def simulated(instance: str, seeds: int, counts: list[int], time: float, rounds: int) -> None:
    """What cutting the plan costs. Each part's set-up counts; a network's delays do not."""
    firm = pea.read_instance(instance)
    candidates = compute_bound(firm).candidates
    scores: dict[str, list[float]] = {f"{count} simulated": [] for count in counts}
    for seed in range(seeds):
        for count, found in zip(counts, scores.values(), strict=True):
            found.append(simulate(firm, candidates, count, time, rounds, seed))
    report(scores)


def simulate(
    firm: pea.Instance,
    candidates: Candidates | None,
    workers: int,
    time: float,
    rounds: int,
    seed: int,
) -> float:
    searcher, plan = Searcher(firm, candidates=candidates), SharedPlan(firm, candidates=candidates)
    rng, overspent = np.random.default_rng(seed), 0.0
    for number in range(rounds):
        cooling, results = (number / rounds, (number + 1) / rounds), []
        # What a run spends on handing in its part comes off the next, to keep the totals equal.
        for part in plan.next_round(workers, rng, None).parts:
            seconds = time / rounds / workers - overspent
            task = RunSpec(int(rng.integers(2**32)), seconds, part=part, cooling=cooling)
            results.append((part, searcher.run(task)))
            overspent = results[-1][1].seconds - seconds
        plan.merge(results)
    return plan.score


def report(scores: dict[str, list[float]]) -> None:
    first = mean(next(iter(scores.values())))
    for name, found in scores.items():
        each = ", ".join(f"{score:,.0f}" for score in found)
        print(f"{name:24}{mean(found):14,.0f}{mean(found) / first - 1:+9.3%}   ({each})")


if __name__ == "__main__":
    main()
