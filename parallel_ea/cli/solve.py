from itertools import count
from pathlib import Path
from typing import Any

import click

from parallel_ea.cli.options import given_options, solve_options
from parallel_ea.cli.progress import progress_display
from parallel_ea.cli.summary import exit_status, show_result
from parallel_ea.runner.options import read_options

EXAMPLES = """\b
Durations are written 90, 90s, 7m or 4.2h. The first limit reached ends the solve.
Ctrl-C keeps the best plan. Without --out, the result goes to results/INSTANCE.

\b
Examples:
  parallel-ea solve example --time 10s
  parallel-ea solve firm --time 2m --weight overtime=7 --out results/less-overtime
  parallel-ea solve firm --time 1h --gap 2%
  parallel-ea solve firm --runs 4 --iterations 2000000 --seed 5
  parallel-ea solve firm --config paper --budget 1h --ray auto
  parallel-ea solve firm --out results/firm --resume
"""


@click.command("solve", epilog=EXAMPLES)
@click.argument("instance")
@solve_options()
@click.pass_context
def command(context: click.Context, instance: str, **flags: Any) -> None:
    """Search for the best plan, and write a result folder."""
    from parallel_ea.runner.solve import reader_of, run_solve

    given = read_options(given_options(flags))
    given.setdefault("out", str(default_folder(instance, given)))
    with progress_display() as listener:
        result = run_solve(reader_of(instance), given, listener=listener, started=context.obj)
    show_result(result)
    context.exit(exit_status(result))


def default_folder(instance: str, given: dict[str, Any]) -> Path:
    """The first of results/NAME, results/NAME-2, ... that is free; to resume, the one before."""
    source = Path(instance).resolve()
    name = source.name if source.is_dir() else source.stem
    latest = Path("results", name)
    for number in count(2):
        if given.get("force") or not latest.exists():
            break
        following = Path("results", f"{name}-{number}")
        if given.get("resume") and not following.exists():
            break
        latest = following
    return latest
