"""One worker against two at the same work: a bound, and a search of so many moves."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click
from common import instance_option

import parallel_ea as pea


@contextmanager
def task_log() -> Iterator[list[tuple[float, float]]]:
    """When each task was handed out, and when its result was back."""
    spans, log = [], logging.getLogger("parallel_ea.tasks")
    handler = logging.Handler()
    handler.emit = lambda record: spans.append((record.created - record.args[2], record.created))
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    yield spans
    log.removeHandler(handler)


def timed(workers: int, work: Callable[[], str]) -> float:
    with task_log() as spans:
        found = work()
    seconds = max(end for _, end in spans) - min(start for start, _ in spans)
    busy = sum(end - start for start, end in spans) / workers / seconds
    print(f"  {workers} worker(s): {seconds:5.1f} s, {busy:.1%} of it with a task; {found}")
    return seconds


@click.command(help=__doc__)
@instance_option
@click.option("--ray", default="off", show_default=True)
@click.option("--parts", default=120, show_default=True, help="Of the search.")
@click.option("--moves", default=70_000, show_default=True, help="In each part.")
@click.option("--only", type=click.Choice(["bound", "search"]))
@click.option("--time", help="Only show how busy two workers are in a whole solve of this length.")
def main(
    instance: str, ray: str, parts: int, moves: int, only: str | None, time: str | None
) -> None:
    firm = pea.read_instance(instance, warn=None)

    def bound(workers: int) -> str:
        return f"bound {pea.bound(firm, workers=workers, ray=ray).value:,.0f}"

    def search(workers: int) -> str:
        work = {"strategy": "cooperative", "runs": parts, "iterations": moves, "no_bound": True}
        result = pea.solve(firm, workers=workers, ray=ray, **work)
        runs, made = result.runs, result.summary.iterations
        span = (runs.started + runs.seconds).max() - runs.started.min()
        return (
            f"{runs.seconds.sum() / workers / span:.1%} searching, {made:,} moves, "
            f"score {result.score:,.0f}, {result.summary.run_counts}, {runs.node.nunique()} nodes"
        )

    def solve(workers: int) -> str:
        result = pea.solve(firm, time=time, workers=workers, ray=ray)
        return f"score {result.score:,.0f}, gap {result.gap}, {result.summary.run_counts}"

    if time:
        timed(2, lambda: solve(2))
        return
    for work in (work for work in (bound, search) if only in (None, work.__name__)):
        print(f"The {work.__name__}")
        one, two = (timed(count, lambda: work(count)) for count in (1, 2))  # noqa: B023
        print(f"  {one / two:.2f} times as fast", flush=True)


if __name__ == "__main__":
    main()
