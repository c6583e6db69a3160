"""How quickly the page shows a plan and scores an edit, and how it scrolls, in Chromium."""

import sys
import tempfile
from pathlib import Path
from statistics import median

import click
from playwright.sync_api import Page

import parallel_ea as pea

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.web.driving import chromium, server

SIZES = {
    "paper": {"employees": 52, "engagements": 90},
    "10x": {"employees": 520, "engagements": 900},
}
EDITS = 10
# Each script ends once the browser has painted what it waited for.
PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));"
OPEN = f"""async () => {{
    const began = performance.now();
    document.querySelector(".plans a.cut").click();
    do {{ {PAINTED} }} while (!document.querySelector(".bar"));
    {PAINTED}
    return performance.now() - began;
}}"""
EDIT = f"""async () => {{
    const [began, panel] = [performance.now(), document.querySelector(".panel:last-of-type")];
    document.querySelector(".grid").dispatchEvent(new KeyboardEvent("keydown", {{key: "Delete"}}));
    await new Promise((done) => new MutationObserver(done).observe(panel, {{childList: true}}));
    {PAINTED}
    return performance.now() - began;
}}"""
SCROLL = """async () => {
    const [grid, times] = [document.querySelector(".grid"), []];
    while (times.length < 120) {
        times.push(await new Promise(requestAnimationFrame));
        grid.scrollBy(...(times.length < 60 ? [0, 30] : [30, 0]));
    }
    return times.slice(1).map((time, at) => time - times[at]);
}"""


def time_edits(page: Page) -> list[float]:
    """Clear one booked day after another, in different rows."""
    times = []
    for row in range(EDITS):
        page.locator(".lane:has(.bar)").nth(row).locator(".bar").first.click(force=True)
        page.wait_for_timeout(600)  # a planner reads the panels first
        times.append(page.evaluate(EDIT))
    return times


def measure(result: Path) -> str:
    """From a click in the overview of a new server, which has to read the plan from the disk."""
    with server(result) as address, chromium("127.0.0.1") as browser:
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.goto(address)
        page.locator(".plans a.cut").wait_for()
        shown = page.evaluate(OPEN)
        edits, frames = time_edits(page), sorted(page.evaluate(SCROLL))
    figures = shown, median(edits), max(edits), median(frames), frames[len(frames) * 95 // 100]
    return f"{result.name:<12}" + "".join(f"{figure:>12.0f}" for figure in figures)


def solved(out: Path, size: dict[str, int]) -> Path:
    pea.solve(pea.generate(**size), time=10, no_bound=True, out=out)
    return out


@click.command()
@click.argument("results", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(results: tuple[Path, ...]) -> None:
    """Measure these result folders, or else generated firms of two sizes. In milliseconds."""
    with tempfile.TemporaryDirectory() as folder:
        plans = results or [solved(Path(folder, name), size) for name, size in SIZES.items()]
        headings = "grid shown", "edit", "worst edit", "frame", "frame 95%"
        click.echo(f"{'plan':<12}" + "".join(f"{heading:>12}" for heading in headings))
        for plan in plans:
            click.echo(measure(plan))


if __name__ == "__main__":
    main()
