"""What the benchmarks of plan quality share."""

import subprocess
import sys
import tempfile
from pathlib import Path

import click
from plotly.graph_objects import Figure

import parallel_ea as pea

instance_option = click.option("--instance", default="example", show_default=True)
seeds_option = click.option("--seeds", default=3, show_default=True, help="Paired across methods.")
out_option = click.option(
    "--out", type=Path, default="results/benchmarks", show_default=True, help="For the plots."
)


def run_command(command: str, instance: str, *options: object) -> dict:
    """The summary of a whole command in a fresh process, so that its start-up counts."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "result")
        words = [sys.executable, "-m", "parallel_ea", command, instance, *map(str, options)]
        done = subprocess.run([*words, "--out", out], capture_output=True, text=True)
        if done.returncode == 2:
            raise click.ClickException(done.stderr)
        return pea.load(out).summary if done.returncode == 0 else {"score": None}


def save_plot(figure: Figure, out: Path, name: str) -> None:
    out.mkdir(parents=True, exist_ok=True)
    figure.update_layout(template="plotly_white").write_html(out / f"{name}.html")
    print(f"Plot: {out / name}.html")
