import signal
import sys
from contextlib import ExitStack
from pathlib import Path

import click

from parallel_ea.cli import printable
from parallel_ea.cli.options import option
from parallel_ea.errors import InputError
from parallel_ea.formats.results.locations import is_uri, shown_location
from parallel_ea.options.declaration import SolveOptions

EXAMPLES = """\b
Examples:
  parallel-ea ui
  parallel-ea ui results --port 9000 --no-browser
  parallel-ea ui --ray auto
"""


@click.command("ui", epilog=EXAMPLES)
@click.argument("path", default=".", type=click.Path(file_okay=False))
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="Default: the first free from 8765."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@option("ray")
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    help="Listen there, to serve other machines.",
)
def command(path: str, port: int | None, no_browser: bool, ray: str | None, host: str) -> None:
    """Compare, create and edit plans in a browser.

    The page shows the plans and firms under PATH, by default the current folder, and reads and
    writes nothing outside it. Ctrl-C ends it; solves that are running keep their best plans.

    Its address carries a secret token: a new one at each start, or else $PARALLEL_EA_TOKEN.
    """
    if is_uri(path):
        raise InputError(f"{shown_location(path)} is a URI, and the page needs a folder")
    from parallel_ea.web.browser import opened_in_browser
    from parallel_ea.web.server import serve

    root, stack = Path(path).expanduser(), ExitStack()

    def announce(address: str) -> None:
        click.echo(printable(f"Serving {root.resolve()} at {address}"))
        if not no_browser:
            # Else SIGTERM would end the process at once, and leave the file with the token.
            usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
            stack.callback(signal.signal, signal.SIGTERM, usual)
            stack.enter_context(opened_in_browser(address))

    with stack:
        serve(root, host, port, SolveOptions.of(ray=ray).ray, announce)
