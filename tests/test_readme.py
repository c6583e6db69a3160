"""The README's samples run as they stand, and the manual's links lead somewhere."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import parallel_ea as pea
from parallel_ea.cli import COMMANDS
from tests.solving import run_command

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("cluster/*.md")]


def samples(language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S)


def test_the_samples_run(compiled, tmp_path):
    lines = [shlex.split(line, comments=True) for line in "".join(samples("sh")).splitlines()]
    commands = [words[1:] for words in lines if words[0] == "parallel-ea"]
    assert len(commands) > 3
    for words in commands:
        done = run_command(*words, cwd=tmp_path)
        assert done.returncode == 0, (words, done.stderr)
    [code] = samples("python")
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_and_public_name_is_documented():
    words = set(re.findall(r"\w+", "".join(page.read_text() for page in PAGES)))
    assert {name.removeprefix("plot_") for name in [*COMMANDS, *pea.__all__]} <= words
