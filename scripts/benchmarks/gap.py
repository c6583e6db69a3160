"""The proven gap against core-seconds: a whole solve for each length, on all cores."""

from pathlib import Path

import click
import pandas as pd
import plotly.express as px
from common import instance_option, out_option, run_command, save_plot, seeds_option


@click.command(help=__doc__)
@instance_option
@seeds_option
@click.option("--time", "times", multiple=True, type=float, default=(2, 4, 15, 30, 60, 600))
@out_option
def main(instance: str, seeds: int, times: list[float], out: Path) -> None:
    solves = pd.DataFrame(
        run_command("solve", instance, "--time", time, "--seed", seed) | {"time": time}
        for time in times
        for seed in range(seeds)
    )
    means = solves.groupby("time", as_index=False)[["workers", "score", "bound", "gap"]].mean()
    means["core-seconds"] = means["time"] * means["workers"]
    print(means.to_string(index=False, formatters={"gap": "{:.3%}".format}, float_format="%.0f"))
    figure = px.line(means, "core-seconds", "gap", markers=True)
    figure.update_xaxes(type="log", tickvals=means["core-seconds"], title="Core-seconds")
    figure.update_yaxes(tickformat=".1%", rangemode="tozero", title="Proven gap")
    save_plot(figure, out, "gap")


if __name__ == "__main__":
    main()
