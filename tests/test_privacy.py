"""Nothing that is made from a firm's tables is more readable than they are."""

import os
import shutil
import struct
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from pyarrow import fs

import parallel_ea as pea
from parallel_ea.cli import cli
from parallel_ea.formats.results.mirror import MirroredStore
from parallel_ea.formats.results.remote import RemoteStore

pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes"),
    pytest.mark.usefixtures("compiled"),
]

RESULT = Path(__file__).parent / "formats" / "result-format-2"
QUICK = {"iterations": 200, "workers": 1, "no_bound": True}
FLAGS = "--iterations 200 --workers 1 --no-bound"
USUAL, PRIVATE, GROUP = {0o644, 0o755}, {0o600, 0o700}, {0o640, 0o750}


@pytest.fixture(autouse=True)
def office(tmp_path, monkeypatch):
    """With tables in `above/firm`, which all who get this far may read."""
    monkeypatch.chdir(tmp_path)
    before = os.umask(0o022)
    Path("above/firm").mkdir(parents=True)
    for file in (RESULT / "instance").iterdir():
        shutil.copyfile(file, f"above/firm/{file.name}")
    yield
    os.umask(before)


def run(*lines):
    for line in lines:
        assert (done := CliRunner().invoke(cli, line.split())).exit_code == 0, done.output


def paths(*tops):
    """The lock is empty."""
    return [p for top in map(Path, tops) for p in (top, *top.rglob("*")) if p.name != ".lock"]


def modes(*tops):
    return {path.stat().st_mode & 0o777 for path in paths(*tops)}


def other_group():
    groups = {4242} if os.geteuid() == 0 else set(os.getgroups()) - {os.getegid()}
    return min(groups) if groups else pytest.skip("this account has only one group")


@pytest.mark.parametrize(
    ("path", "mode", "expected"),
    [
        ("above/firm", 0o755, USUAL),
        ("above/firm/employees.csv", 0o600, PRIVATE),
        ("above/firm/employees.csv", 0o640, GROUP),
        ("above", 0o700, PRIVATE),
    ],
)
def test_each_command_follows_the_tables(path, mode, expected):
    Path(path).chmod(mode)
    run(
        f"solve above/firm --out out/solve {FLAGS}",
        f"replan above/firm out/solve --from 2027-01-06 --out out/replan {FLAGS}",
        f"sweep above/firm --vary overtime=1,2 --out out/sweep {FLAGS}",
        "mip above/firm --mps out/firm.mps",
        "init out/firm.xlsx --from above/firm",
        "init out/firm --from out/solve",
        "report out/solve --out out/handout",
        "report out/solve --out out/plan.xlsx",
        "report out/solve --out out/days.ics",
        "report out/sweep --out out/sweep.csv",
    )
    assert modes(*Path("out").iterdir()) == expected
    assert Path("out").stat().st_mode & 0o777 == 0o755


@pytest.mark.parametrize(("mode", "expected"), [(0o755, USUAL), (0o700, PRIVATE), (0o750, GROUP)])
def test_python_follows_them_through_memory(mode, expected):
    Path("above/firm").chmod(mode)
    firm = pea.read_instance("above/firm", warn=None).replace(weights={"travel": 0})
    shutil.rmtree("above")
    result, sweep = pea.solve(firm, **QUICK), pea.sweep(firm, vary="overtime=1,2", **QUICK)
    pea.solve(firm, out="direct", **QUICK)
    result.save("saved").save("again")
    sweep.save("sweep")["overtime-1"].save("stored plan")
    sweep["overtime-1"].save("plan")
    pea.report(result, "plan.csv")
    pea.report(sweep, "sweep.csv")
    pea.write_instance(result, "tables")
    assert modes(*Path().iterdir()) == expected


def test_a_workbook_counts_also_behind_a_link():
    run("init above/firm.xlsx --from above/firm")
    Path("link.xlsx").symlink_to("above/firm.xlsx")
    Path("above").chmod(0o700)
    pea.write_instance("link.xlsx", "out")
    assert modes("out") == PRIVATE


def test_frames_are_private_and_made_up_firms_are_not():
    frames = {file.stem: pd.read_csv(file) for file in Path("above/firm").glob("*.csv")}
    pea.write_instance(pea.read_instance(frames, warn=None), "frames")
    run(
        "generate made --employees 5 --weeks 2 --engagements 3",
        "init blank",
        "init p --from practice",
    )
    assert (modes("frames"), modes("made", "blank", "p")) == (PRIVATE, USUAL)


def test_a_private_old_plan_or_scenario_makes_a_private_result():
    run(f"solve above/firm --out old {FLAGS}", "report old --out old.xlsx")
    Path("cases.toml").write_text("[calm]\nweights.overtime = 9\n")
    for path in "old/assignment.parquet", "old.xlsx", "cases.toml":
        Path(path).chmod(0o600)
    run(
        f"solve above/firm --start old.xlsx --out a {FLAGS}",
        f"replan above/firm old --from 2027-01-06 --out b {FLAGS}",
        f"sweep above/firm --scenarios cases.toml --out c {FLAGS}",
        "report old --out d.csv",
    )
    pea.replan("above/firm", pea.load("old"), "2027-01-06", **QUICK).save("e")
    assert modes("a", "b", "c", "d.csv", "e") == PRIVATE


@pytest.mark.parametrize("may_change_group", [True, False])
def test_the_tables_group_gets_them_and_no_other(may_change_group, monkeypatch):
    os.chown("above/firm", -1, group := other_group())
    Path("above/firm").chmod(0o750)

    def refuse(*_):
        raise PermissionError

    if not may_change_group:
        monkeypatch.setattr(os, "chown", refuse)
    run(f"solve above/firm --out out {FLAGS}")
    assert modes("out") == (GROUP if may_change_group else PRIVATE)
    assert ({path.stat().st_gid for path in paths("out")} == {group}) == may_change_group


def test_tables_of_two_groups_are_for_neither():
    os.chown("above/firm/employees.csv", -1, other_group())
    for name in "employees", "needs":
        Path(f"above/firm/{name}.csv").chmod(0o640)
    pea.write_instance(pea.read_instance("above/firm", warn=None), "out")
    assert modes("out") == PRIVATE


def test_an_acls_mask_is_not_taken_for_the_groups_right():
    owner, colleague, group, mask, others = (1, 6), (2, 4), (4, 0), (16, 4), (32, 0)
    entries = (struct.pack("<HHI", *each, 4242) for each in (owner, colleague, group, mask, others))
    try:
        os.setxattr(
            "above/firm/needs.csv", "system.posix_acl_access", b"\2\0\0\0" + b"".join(entries)
        )
    except (AttributeError, OSError):
        pytest.skip("this file system has no ACLs")
    assert modes("above/firm/needs.csv") == {0o640}
    pea.write_instance(pea.read_instance("above/firm", warn=None), "out")
    assert modes("out") == PRIVATE


AGAIN = [
    (f"solve above/firm --out out --runs 1 {FLAGS}", "--force"),
    (f"solve above/firm --out out --runs 1 {FLAGS}", "--resume --runs 2"),
    (f"sweep above/firm --vary overtime=1,2 --out out {FLAGS}", "--force"),
    (f"sweep above/firm --vary overtime=1,2 --out out {FLAGS}", "--resume --runs 4"),
    ("report result --out out", "--force"),
    ("report result --out out.xlsx", "--force"),
    ("mip above/firm --mps out.mps", "--force"),
]


@pytest.mark.parametrize(("line", "again"), AGAIN)
@pytest.mark.slow
def test_writing_again_widens_nothing(line, again):
    pea.load(RESULT).save("result")
    for path in paths("result"):
        path.chmod(0o755 if path.is_dir() else 0o644)
    run(line)
    [out] = Path().glob("out*")
    for path in paths(out)[out.is_dir() :]:
        path.chmod(0o700 if path.is_dir() else 0o600)
    run(f"{line} {again}")
    assert modes(*paths(out)[out.is_dir() :]) <= PRIVATE


@pytest.mark.parametrize(("line", "again"), AGAIN)
@pytest.mark.slow
def test_an_earlier_output_follows_tables_that_have_become_private(line, again):
    run(f"solve above/firm --out result {FLAGS}", line)
    Path("above").chmod(0o700)
    Path("result").chmod(0o700)
    run(f"{line} {again}")
    assert modes(*Path().glob("out*")) <= PRIVATE


def test_a_replaced_file_keeps_its_group():
    run("mip above/firm --mps out.mps")
    os.chown("out.mps", -1, group := other_group())
    Path("out.mps").chmod(0o640)
    run("mip above/firm --mps out.mps --force")
    assert (modes("out.mps"), Path("out.mps").stat().st_gid) == ({0o640}, group)


def test_drafts_are_private_from_their_first_byte(monkeypatch):
    Path("above").chmod(0o700)
    seen, write = set(), os.write

    def watching(file, data):
        if os.path.isfile(file) and os.fstat(file).st_nlink:  # noqa: PTH113
            seen.add(os.fstat(file).st_mode & 0o777)
        return write(file, data)

    monkeypatch.setattr(os, "write", watching)
    run(f"solve above/firm --out out {FLAGS}", "report out --out plan.csv")
    assert seen == {0o600}


def test_the_local_copy_of_a_remote_result_is_private(tmp_path):
    remote = RemoteStore(fs.LocalFileSystem(), str(tmp_path / "far"), "s3://far/plan")
    store = MirroredStore(remote, print)
    files = {name: (RESULT / name).read_bytes() for name in ("summary.json", "instance/needs.csv")}
    store.replace([], files)
    assert modes("results/plan") == PRIVATE
    store.close()
