import shlex

import click

from parallel_ea.cli import printable
from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted

DEFAULT = click.core.ParameterSource.DEFAULT
EXAMPLES = """\b
Examples:
  parallel-ea generate firm
  parallel-ea generate large --employees 520 --engagements 900
  parallel-ea generate short-jobs --engagements 800 --seed 3
  parallel-ea generate audits --practice --employees 60 --weeks 26
"""


@click.command("generate", epilog=EXAMPLES, context_settings={"show_default": True})
@click.argument("folder", metavar="DIR")
@click.option("--employees", default=52, metavar="N", help="People in the firm.")
@click.option("--weeks", default=80, metavar="N", help="Weeks to plan.")
@click.option("--engagements", default=90, metavar="N", help="The more, the shorter each is.")
@click.option("--skills", default=18, metavar="N", help="Skills, each with four levels.")
@click.option("--seed", default=0, metavar="N", help="One seed always gives the same firm.")
@click.option(
    "--practice",
    is_flag=True,
    help="An audit practice, with people by the hour, roles and windows. By default it has "
    "25 people, 16 weeks, and as many audits as fill their time.",
)
@click.pass_context
def command(context: click.Context, folder: str, practice: bool, **sizes: int) -> None:
    """Generate a realistic firm, by default of the paper's size.

    It has seasonal demand above capacity, a pyramid of grades, scarce skills, leave and several
    cities. DIR must be new or empty.
    """
    from parallel_ea.formats.instance_writer import write_instance
    from parallel_ea.generator import generate, generate_practice

    typed = {n: size for n, size in sizes.items() if context.get_parameter_source(n) != DEFAULT}
    if practice and "skills" in typed:
        raise InputError("a practice has three skills: leave out --skills")
    firm = generate_practice(**typed) if practice else generate(**sizes)
    write_instance(firm, folder)
    counts = {
        "employee": len(firm.employees),
        "engagement": len(firm.engagements),
        "work day": firm.calendar.days,
        "need": len(firm.needs),
    }
    counts |= {"window": len(firm.windows)} if practice else {}
    made = ", ".join(counted(count, noun) for noun, count in counts.items())
    click.echo(printable(f"Wrote {folder}: {made}\nNext: parallel-ea solve {shlex.quote(folder)}"))
