import json
from dataclasses import asdict

import click

from parallel_ea.cli import printable
from parallel_ea.formats.findings import counted
from parallel_ea.formats.points import points_text

EXAMPLES = """\b
Examples:
  parallel-ea score firm results/firm
  parallel-ea score firm edited-report.xlsx
  parallel-ea score firm bookings.csv --json
"""
_MOST_SHOWN = 50


@click.command("score", epilog=EXAMPLES)
@click.argument("instance")
@click.argument("plan")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, with every breach.")
def command(instance: str, plan: str, as_json: bool) -> None:
    """Score a plan, and list the rules that it breaks.

    PLAN is a result folder, a report whose grid was edited, or a table of employee, date and
    engagement. Bookings without hours get their best hours. A replan's past breaks no rule. The
    exit status is 1 if the plan breaks a hard constraint.
    """
    from parallel_ea.analysis.scorecard import Scorecard
    from parallel_ea.cli.summary import objective_lines
    from parallel_ea.formats.old_plan import read_with_past

    firm, rows = read_with_past(
        instance,
        plan,
        lambda text: click.echo(f"Warning: {printable(text)}", err=True),
        lambda text: click.echo(f"Note: {printable(text)}", err=True),
    )
    card = Scorecard.of(firm, rows)
    if as_json:
        click.echo(json.dumps(asdict(card), indent=2))
    else:
        lines = [
            f"Score {points_text(card.score)}",
            f"{counted(card.bookings, 'booking')}, {card.idle_bookings:,} without hours",
            "",
            *objective_lines(firm.weights, card.objectives),
            "",
            *_verdict(card.broken),
        ]
        click.echo(printable("\n".join(lines)))
    if card.broken:
        click.get_current_context().exit(1)


def _verdict(broken: list[str]) -> list[str]:
    if not broken:
        return ["The plan is valid."]
    lines = ["The plan is broken:", *(f"  {breach}" for breach in broken[:_MOST_SHOWN])]
    if len(broken) > _MOST_SHOWN:
        lines.append(f"  and {len(broken) - _MOST_SHOWN:,} more: --json lists them all")
    return lines
