"""The samples of the README and the tutorial run, and the manual's links lead somewhere."""

import re
import runpy
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

import openpyxl
import pytest

import parallel_ea as pea
from tests.solving import run_command

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("cluster/*.md")]


STEP = re.compile(
    r"^```(sh|python|toml)\n(.*?)^```|^\| employee \| start.*?\n.*?\n\| (.*?) \|\n", re.M | re.S
)


def follow(page, folder):
    """Does what a reader is told to, in order. Returns the commands that were run."""
    commands = []
    for language, code, row in STEP.findall(page.read_text()):
        if row:
            book = openpyxl.load_workbook(folder / "firm.xlsx")
            book["Absences"].append(row.split(" | "))
            book.save(folder / "firm.xlsx")
        elif language == "toml":
            (folder / "what-if.toml").write_text(code)
        elif language == "python":
            subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
        for line in code.splitlines() if language == "sh" else ():
            program, *words = shlex.split(line, comments=True)
            if program == "parallel-ea":
                done = run_command(*words, cwd=folder)
                assert done.returncode == 0, (words, done.stderr)
                commands.append(words[0])
    return commands


@pytest.mark.slow
def test_the_readmes_samples_run(compiled, compiled_for_practices, tmp_path):
    assert "solve" in follow(ROOT / "README.md", tmp_path)
    assert (tmp_path / "front.html").exists()


@pytest.mark.slow
def test_the_tutorial_runs(compiled, compiled_for_practices, tmp_path):
    assert {"solve", "replan", "sweep"} <= set(follow(ROOT / "docs/tutorial.md", tmp_path))
    dropped = pea.load(tmp_path / "february").summary.replan["dropped"]
    assert {each["employee"] for each in dropped} == {"Amir Garcia"}
    assert (tmp_path / "scenarios.html").exists()


def test_the_reference_is_that_of_the_code():
    script = runpy.run_path(ROOT / "scripts/reference.py")
    assert script["PAGE"].read_text() == script["page"](), "run scripts/reference.py"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    names = Counter(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)
    return {name + (f"-{n}" if n else "") for name, count in names.items() for n in range(count)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)
