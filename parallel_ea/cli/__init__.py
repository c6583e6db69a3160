"""The command line. Each command is the `command` of a module here, loaded when it is needed."""

import time
import warnings
from importlib import import_module
from typing import Any

import click

from parallel_ea.errors import TOO_LITTLE_MEMORY, InputError, SolveError, is_lack_of_memory
from parallel_ea.uris import with_secrets_hidden
from parallel_ea.version import __version__

# In the order of --help.
COMMANDS = [
    "init",
    "generate",
    "check",
    "solve",
    "replan",
    "sweep",
    "score",
    "bound",
    "mip",
    "submit",
    "status",
    "stop",
    "fetch",
    "delete",
    "report",
    "diff",
    "shortfall",
    "candidates",
    "explain",
    "hire",
    "ui",
]

EXAMPLES = """\b
Examples:
  parallel-ea generate firm
  parallel-ea check firm
  parallel-ea solve firm --time 30s --out results/firm
  parallel-ea solve --help
"""


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return import_module(f"{__name__}.{name}").command if name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except InputError as error:
            _complain(*error.problems)
            ctx.exit(2)
        except SolveError as error:
            _complain(str(error))
            ctx.exit(1)
        except click.UsageError as error:  # it may quote an argument
            raise click.UsageError(with_secrets_hidden(error.format_message()), error.ctx) from None
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)
        except Exception as error:
            if not is_lack_of_memory(error):
                raise
            _complain(TOO_LITTLE_MEMORY)
            ctx.exit(1)


def printable(text: str) -> str:
    """Users' names must not steer the terminal, so control characters are spelt out."""
    text = with_secrets_hidden(text)
    return "".join(c if c.isprintable() or c in "\n\xa0" else ascii(c)[1:-1] for c in text)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Warning: {printable(str(message))}", err=True)


def _complain(*problems: str) -> None:
    for problem in problems:
        click.echo(f"Error: {printable(problem)}", err=True)


@click.group(
    cls=Commands,
    epilog=EXAMPLES,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="parallel-ea")
def cli() -> None:
    """Book a firm's people on its engagements, and prove how good the plan is."""


def main() -> None:
    # The context's object is when the process began, from which --time counts.
    cli(prog_name="parallel-ea", obj=time.monotonic() - time.process_time())
