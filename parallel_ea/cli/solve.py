from typing import Any

import click

from parallel_ea.cli.default_folder import with_default_out
from parallel_ea.cli.options import solve_options, typed_options
from parallel_ea.cli.progress import progress_display
from parallel_ea.cli.summary import exit_status, show_result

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
    from parallel_ea.runner.session import Environment
    from parallel_ea.runner.solve import run_solve

    options = with_default_out("solve", typed_options(flags), instance)
    with progress_display() as listener:
        result = run_solve(instance, options, Environment(listener, started=context.obj))
    show_result(result)
    context.exit(exit_status(result))
