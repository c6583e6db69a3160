import threading
from importlib import import_module
from typing import Any

import click

from parallel_ea.cli.default_folder import with_default_out
from parallel_ea.cli.options import F, solve_options, typed_options
from parallel_ea.cli.progress import progress_display
from parallel_ea.cli.submit import submit_and_fetch
from parallel_ea.cli.summary import exit_status
from parallel_ea.cli.sweep_summary import show_sweep
from parallel_ea.errors import InputError
from parallel_ea.options.sweep import SWEEP_HELP, SweepOptions

EXAMPLES = """\b
--time and --budget are for all plans together. --runs, --run-time, --iterations and --gap are
for each. --vary, --scenarios and --samples can be combined. Ctrl-C keeps the plans so far.

\b
Examples:
  parallel-ea sweep firm --vary overtime=1,4,16 --vary travel=0,0.1 --time 45s
  parallel-ea sweep firm --front coverage,overtime --plans 10 --out results/front
  parallel-ea sweep firm --scenarios what-if.toml
  parallel-ea sweep firm --samples 1000 --time 5m --address http://head:8265
"""
QUIET_AFTER = 3.0
METAVARS = {
    "vary": "NAME=V1,V2,...",
    "front": "NAME,NAME[,NAME]",
    "plans": "N",
    "scenarios": "FILE",
    "samples": "N",
}


def _sweep_options(command: F) -> F:
    for name, metavar in reversed(METAVARS.items()):
        multiple, help = name == "vary", SWEEP_HELP[name]
        command = click.option(f"--{name}", metavar=metavar, multiple=multiple, help=help)(command)
    return command


@click.command("sweep", epilog=EXAMPLES)
@click.argument("instance")
@_sweep_options
@click.option("--address", metavar="URL", help="Submit it as one job to this Ray dashboard.")
@click.option("--no-wait", is_flag=True, help="With --address: print the job's id and return.")
@solve_options()
@click.pass_context
def command(
    context: click.Context, instance: str, address: str | None, no_wait: bool, **flags: Any
) -> None:
    """Make many plans under one limit: weights, a trade-off, what-ifs or risks."""
    from parallel_ea.runner.session import Environment
    from parallel_ea.runner.sweeps.run import run_sweep
    from parallel_ea.submission.sweep import refuse_both, say_if_here

    asked = SweepOptions.of({name: flags.pop(name) for name in METAVARS} | flags)
    options = typed_options(flags)
    if address:
        refuse_both(options)
        submit_and_fetch(context, instance, options, address, no_wait, asked)
        return
    if no_wait:
        raise InputError("--no-wait is for a job: add --address")
    options = with_default_out("sweep", options, instance)
    # The tables at the end need pandas, which is loaded while the driver has little to do.
    loader = threading.Timer(QUIET_AFTER, import_module, ["pandas"])
    context.call_on_close(loader.cancel)
    loader.start()
    with progress_display() as listener:
        say_if_here(options, listener)
        sweep = run_sweep(instance, options, asked, Environment(listener, started=context.obj))
    show_sweep(sweep)
    context.exit(exit_status(sweep))
