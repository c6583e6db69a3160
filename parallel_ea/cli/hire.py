from typing import Any

import click

from parallel_ea.cli import printable
from parallel_ea.cli.options import option
from parallel_ea.cli.progress import progress_display
from parallel_ea.cli.tables import print_csv, print_table, top_option

EXAMPLES = """\b
Examples:
  parallel-ea hire results/firm
  parallel-ea hire results/firm --check 3 --check-time 2m
"""


@click.command("hire", epilog=EXAMPLES)
@click.argument("result")
@click.option(
    "--check",
    type=click.IntRange(0),
    default=1,
    show_default=True,
    help="Solve again with each of so many of the best hires.",
)
@click.option("--check-time", metavar="T", default="15s", show_default=True, help="For each solve.")
@option("workers")
@option("ray")
@top_option
@click.option("--csv", is_flag=True, help="Print each estimate week by week, as CSV, unchecked.")
def command(result: str, check: int, check_time: str, top: int, csv: bool, **where: Any) -> None:
    """Say which skill and level would add most as the next hire."""
    from parallel_ea.analysis.sources import loaded
    from parallel_ea.runner.hire import hire

    plan = loaded(result)
    with progress_display() as listener:
        listener.notice("Pricing the needs" + (", then solving again" if check and not csv else ""))
        count = 0 if csv else check
        advice = hire(plan, check=count, check_time=check_time, listener=listener, **where)
    if csv:
        print_csv(advice.weeks)
        return
    # Estimates run too high to be quoted, so they only give the order.
    shown = advice.hires.drop(columns=["estimate"] if check else ["estimate", "checked"])
    print_table(shown, "The most promising hires, best first", top, firm=plan.instance)
    if check:
        best = advice.hires.iloc[0]
        level = plan.instance.level_name(best["level"])
        found = f"{best['skill']} at level {level} changes the score by"
        click.echo(printable(f"Solved again, one more in {found} {best['checked']:+z,.1f}."))
