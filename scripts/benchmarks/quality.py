"""Plan quality against time on one worker: the paper's EA, the tuned search and the MIP."""

from pathlib import Path

import click
import pandas as pd
import plotly.express as px
from common import instance_option, out_option, run_command, save_plot, seeds_option

import parallel_ea as pea

PAPER = ("--search", "paper", "--no-bound", "--evaluator")
SEARCHES = {
    "tuned search": (),
    "paper's EA, compiled": (*PAPER, "compiled"),
    "paper's EA, OR-Tools": (*PAPER, "ortools"),
}


@click.command(help=__doc__)
@instance_option
@seeds_option
@click.option("--time", "times", multiple=True, type=float, default=(2, 4, 8, 16, 32))
@out_option
def main(instance: str, seeds: int, times: list[float], out: Path) -> None:
    bound, rows = pea.bound(instance).value, []
    for time in times:
        for seed in range(seeds):
            for name, options in SEARCHES.items():
                limits = "--time", time, "--seed", seed, "--workers", 1
                rows.append(
                    (name, time, run_command("solve", instance, *limits, *options)["score"])
                )
        rows.append(("MIP", time, run_command("mip", instance, "--time", time)["score"]))

    scores = pd.DataFrame(rows, columns=["method", "seconds", "score"]).astype({"score": float})
    scores["score"] = scores["score"].where(scores["score"] != 0)  # the empty plan is no plan
    means = scores.groupby(["method", "seconds"], sort=False, as_index=False).mean()
    means["gap"] = 1 - means["score"] / bound
    print(f"Gap to the bound of {bound:,.0f}")
    table = means.pivot_table("gap", "seconds", "method", dropna=False, sort=False)
    print(table.to_string(float_format="{:.2%}".format, na_rep="no plan"))
    figure = px.line(means.dropna(), "seconds", "gap", color="method", markers=True)
    figure.update_xaxes(type="log", tickvals=times, title="Seconds for the whole command")
    ticks = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1]
    figure.update_yaxes(type="log", tickformat=".0%", tickvals=ticks, title="Gap to the bound")
    save_plot(figure, out, "quality")


if __name__ == "__main__":
    main()
