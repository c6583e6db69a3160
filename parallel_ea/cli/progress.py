"""A solve's progress on standard error: a live bar on a terminal, plain lines elsewhere."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from parallel_ea.cli import printable
from parallel_ea.formats.findings import counted
from parallel_ea.formats.points import gap_text, points_text
from parallel_ea.runner.progress import Listener, SolveProgress, SweepProgress

FIRST_LINE_SECONDS = 2.0
LONGEST_SILENCE = 60.0
DOING = {
    "starting": "starting the workers",
    "bounding": "computing the bound",
}


@contextmanager
def progress_display() -> Iterator[Listener]:
    if not sys.stderr.isatty():
        yield PlainLines()
        return
    bar = LiveBar()
    try:
        yield bar
    finally:
        bar.close()


class PlainLines(Listener):
    """Ever further apart, so that the log of a long solve stays short."""

    def __init__(self) -> None:
        self._next = FIRST_LINE_SECONDS

    def progress(self, progress: SolveProgress) -> None:
        if progress.phase != "saving":
            self._show(progress)

    def sweep_progress(self, progress: SweepProgress) -> None:
        self._show(progress)

    def _show(self, progress: SolveProgress | SweepProgress) -> None:
        if (seconds := progress.seconds) >= self._next:
            self._next = seconds + min(max(FIRST_LINE_SECONDS, seconds / 5), LONGEST_SILENCE)
            self.notice(f"{clock(seconds)} {progress.share:4.0%}  {describe(progress)}")

    def notice(self, text: str) -> None:
        with suppress(OSError):  # a solve outlives a reader that has gone
            click.echo(printable(text), err=True)


class LiveBar(Listener):
    def __init__(self) -> None:
        from rich.console import Console
        from rich.live import Live

        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._live = Live(console=self._console, auto_refresh=False, transient=True)
        self._live.start()
        self._console.show_cursor()  # after kill -9, nobody would bring it back

    def sweep_progress(self, progress: SweepProgress) -> None:
        self.progress(progress)

    def progress(self, progress: SolveProgress | SweepProgress) -> None:
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        line = Table.grid(padding=(0, 2))
        bar = ProgressBar(1, progress.share, width=20, complete_style="cyan")
        line.add_row(bar, f"{progress.share:4.0%}", clock(progress.seconds), describe(progress))
        with suppress(OSError):
            self._live.update(line, refresh=True)

    def notice(self, text: str) -> None:
        with suppress(OSError):
            self._console.print(printable(text))

    def close(self) -> None:
        with suppress(OSError):
            self._live.stop()


def clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def describe(progress: SolveProgress | SweepProgress) -> str:
    if isinstance(progress, SweepProgress):
        is_improving = progress.plans == progress.planned and progress.workers
        made = f"{progress.plans:,} of {counted(progress.planned, 'plan')}"
        return made + ("  improving them" if is_improving else "")
    gap = "" if progress.gap is None else f"  gap {gap_text(progress.gap)}"
    if progress.phase != "searching":
        doing = DOING.get(progress.phase, progress.phase)
        has_plan = progress.phase == "bounding" and progress.runs
        return f"{doing}  best {points_text(progress.score, 0)}{gap}" if has_plan else doing
    if not progress.runs and not progress.score:
        return "searching"
    runs = f"{counted(progress.runs, 'run')}  " if progress.runs else ""
    return f"{runs}best {points_text(progress.score, 0)}{gap}"
