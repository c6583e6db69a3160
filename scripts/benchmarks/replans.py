"""Replans: how many people a moved engagement disturbs, and the time early and late in a season.

It uses only what release 0.4.0 has, so that both can replan the same stored plan.
"""

import tempfile
import time
import tomllib
from pathlib import Path
from statistics import mean

import click
import pandas as pd

import parallel_ea as pea

SHIFT, FIRST_WEEK = pd.Timedelta(weeks=2), 2


def tables_of(old: Path) -> dict:
    tables = {file.stem: pd.read_csv(file) for file in (old / "instance").glob("*.csv")}
    return tables | {"settings": tomllib.loads((old / "instance/settings.toml").read_text())}


def disturbed(old: pea.Result, new: pea.Result) -> set[str]:
    """Whoever has another booking or other hours on any day."""
    before, after = (
        plan.assignment.groupby(["employee", "date", "engagement"])["hours"].sum().round(2)
        for plan in (old, new)
    )
    before, after = before.align(after)
    return set(before.index[before != after].get_level_values("employee"))


def move_each_engagement(path: Path, seconds: float) -> None:
    old, tables = pea.load(path), tables_of(path)
    needs = tables["needs"].assign(week=lambda rows: pd.to_datetime(rows["week"]))
    since, last = sorted(set(needs["week"]))[FIRST_WEEK], needs["week"].max()
    ends = needs.groupby("engagement")["week"].max()
    rows, ahead = [], old.assignment[old.assignment["date"] >= since.date()]
    print(f"{'moved':24} team  people      score")
    for name in ends.index[(ends >= since) & (ends + SHIFT <= last)]:
        is_moved = (needs["engagement"] == name) & (needs["week"] >= since)
        moved = needs.assign(week=needs["week"] + SHIFT * is_moved.astype(int))
        new = pea.replan(tables | {"needs": moved}, old, since.date(), time=seconds)
        team = ahead.loc[ahead["engagement"] == name, "employee"].nunique()
        rows.append((team, len(disturbed(old, new)), new.score))
        print("{:24} {:4} {:7} {:10.1f}".format(name, *rows[-1]), flush=True)
    print("{:24} {:4.1f} {:7.1f} {:10.1f}".format("mean", *map(mean, zip(*rows, strict=True))))


def early_and_late(path: Path, seeds: int) -> None:
    """Someone is ill for a week. The time is that to a proven gap."""
    old, tables = pea.load(path), tables_of(path)
    mondays = old.instance.calendar.mondays
    for share in 0.1, 0.5, 0.85:
        since, times = mondays[int(share * len(mondays))].item(), []
        ahead = old.assignment[old.assignment["date"] >= since]
        for seed in range(seeds):
            who = ahead.loc[ahead["date"] == ahead["date"].min(), "employee"].iloc[-1 - seed]
            ill = {"employee": [who], "start": since, "end": since + pd.Timedelta(days=4)}
            absences = pd.concat([tables["absences"], pd.DataFrame(ill)])
            with tempfile.TemporaryDirectory() as out:
                began = time.perf_counter()
                new = pea.replan(
                    tables | {"absences": absences}, old, since, gap=0.001, time=60, out=out
                )
                times.append(f"{time.perf_counter() - began:.1f} s ({new.gap:.2%})")
        print(f"from {since}: {', '.join(times)}", flush=True)


@click.command(help=__doc__)
@click.argument("old", type=Path)
@click.option("--what", type=click.Choice(["people", "time"]), default="people")
@click.option("--seconds", default=5.0, show_default=True, help="For each moved engagement.")
@click.option("--seeds", default=3, show_default=True, help="Illnesses for each date.")
def main(old: Path, what: str, seconds: float, seeds: int) -> None:
    if what == "people":
        move_each_engagement(old, seconds)
    else:
        early_and_late(old, seeds)


if __name__ == "__main__":
    main()
