"""Workers against quality: cooperating and independent ones, and one with more time."""

from statistics import mean

import click
from common import instance_option, run_command, seeds_option


@click.command(help=__doc__)
@instance_option
@seeds_option
@click.option("--workers", default=2, show_default=True)
@click.option("--time", default=12.0, show_default=True)
@click.option("--time-alone", default=19.0, show_default=True, help="For the single worker.")
def main(instance: str, seeds: int, workers: int, time: float, time_alone: float) -> None:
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


def report(scores: dict[str, list[float]]) -> None:
    first = mean(next(iter(scores.values())))
    for name, found in scores.items():
        each = ", ".join(f"{score:,.0f}" for score in found)
        print(f"{name:24}{mean(found):14,.0f}{mean(found) / first - 1:+9.3%}   ({each})")


if __name__ == "__main__":
    main()
