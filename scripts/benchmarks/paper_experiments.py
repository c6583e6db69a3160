"""The experiments of Peters et al., scaled from their 100 hours to a budget of your choice.

The paper's instance is private. The default one has its shape, and its figures are not comparable.
"""

from pathlib import Path

import click
import pandas as pd
from common import instance_option, out_option, save_plot

import parallel_ea as pea
from parallel_ea.formats.durations import duration

GUROBI_GAP = 0.105
"""What the paper's MIP reached in 100 hours, and so the mark that its runs were held to."""
LONGEST_RUN = 1 / 20
"""Of the budget: the paper's runs took 5 of its 100 hours."""


@click.command(help=__doc__)
@instance_option
@click.option("--budget", default="2m", show_default=True, type=duration)
@click.option("--runs", default=210, show_default=True, help="Each a twentieth of the budget.")
@click.option("--evaluator", default="compiled", type=click.Choice(["compiled", "ortools"]))
@click.option("--ray", help="As in `parallel-ea solve`.")
@out_option
def main(instance: str, budget: float, runs: int, evaluator: str, ray: str, out: Path) -> None:
    firm, run_time = pea.read_instance(instance), budget * LONGEST_RUN
    paper = {"search": "paper", "evaluator": evaluator, "run_time": run_time, "ray": ray}
    bound = pea.bound(firm).value
    sample = pea.solve(firm, runs=runs, no_bound=True, **paper)

    target = (1 - GUROBI_GAP) * bound
    shares = pea.share_beating(sample, target)
    print(f"Runs within {GUROBI_GAP:.1%} of the bound\n{some_rows(shares)}")
    save_plot(pea.plot_share_beating(sample, target), out, "share-of-runs")
    gaps = pea.gap_by_run_time(sample, budget, bound)
    print(f"\nBest gap in {budget:g} s\n{some_rows(gaps)}")
    save_plot(pea.plot_gap_by_run_time(sample, budget, bound), out, "gap-by-run-time")

    print(f"\nGaps without team size and continuity, in {run_time:g} s")
    plain = firm.replace(weights={"team_size": 0, "continuity": 0})
    bound = pea.bound(plain).value
    for name, options in ("paper's EA", paper), ("tuned search", {"run_time": run_time}):
        print(f"{name:14}{1 - pea.solve(plain, runs=1, **options).score / bound:8.2%}")
    try:
        print(f"{'MIP':14}{1 - pea.mip(plain, time=run_time).score / bound:8.2%}")
    except pea.SolveError as error:
        print(f"{'MIP':14}{error}")


def some_rows(frame: pd.DataFrame) -> str:
    return frame.iloc[::-8][::-1].to_string(index=False)


if __name__ == "__main__":
    main()
