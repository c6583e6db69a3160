"""--force replaces an earlier output of the same kind, and nothing else."""

import errno
import logging
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from moto.server import ThreadedMotoServer
from pyarrow import fs

import parallel_ea as pea
from parallel_ea.cli import cli
from parallel_ea.formats.results.locations import open_store

STORED = Path(__file__).parent / "formats"
QUICK = "--runs 1 --iterations 200 --workers 1 --no-bound"
SWEEP = f"--vary overtime=1,2 {QUICK.removeprefix('--runs 1')}"


@pytest.fixture(autouse=True)
def office(tmp_path, monkeypatch):
    """A result, its firm in both forms, a practice with roles, and a sweep."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(STORED / "result-format-2", "result")
    shutil.copytree(STORED / "result-format-3", "audits")
    shutil.copytree(STORED / "sweep-format-3", "sweep")
    shutil.copytree("result/instance", "firm")
    shutil.copytree("audits/instance", "practice")
    succeeds("init firm.xlsx --from firm")


def run(line):
    return CliRunner().invoke(cli, line.split())


def succeeds(line):
    assert (done := run(line)).exit_code == 0, done.output


def everything():
    files = (path for path in Path().rglob("*") if path.is_file() and path.name != ".lock")
    return {path: path.read_bytes() for path in files}


def is_refused(line, cause):
    before, done = everything(), run(line)
    assert everything() == before
    assert done.exit_code == 2, done.output
    assert cause in " ".join(done.output.split())


@pytest.mark.parametrize("force", ["", "--force"])
@pytest.mark.parametrize(
    "line",
    [
        "report result --out firm.xlsx",
        "report sweep --out firm.xlsx",
        "report result --out firm/needs.csv",
        "report result --out link.csv",
        "report result --out notes.html",
        "report audits --out practice",
        "report audits --out audits/instance",
        "report result --out result",
        "report result --out firm.ics",
        "report result --out diary.ics",
        "report sweep --out firm",
        "mip firm.xlsx --mps firm.xlsx",
        "mip firm --mps firm/needs.csv",
        "mip firm --mps other.mps",
        f"solve firm --out firm {QUICK}",
        f"solve firm --out sweep {QUICK}",
        f"sweep firm --out result {SWEEP}",
        f"sweep firm --out diary {SWEEP}",
    ],
)
def test_what_is_no_earlier_output_stays(line, force):
    Path("link.csv").symlink_to("firm/needs.csv")
    Path("notes.html").write_text("<!doctype html><p>Mine")
    Path("other.mps").write_text("NAME other\nENDATA\n")
    Path("diary").mkdir()
    Path("diary/me.ics").write_text("BEGIN:VCALENDAR\nEND:VCALENDAR\n")
    Path("diary/sweep.json").write_text('{"rooms": 3}')
    is_refused(f"{line} {force}", "is never overwritten")


@pytest.mark.parametrize(
    "line",
    [
        *(f"report audits --out out{end}" for end in (".xlsx", ".html", ".csv", ".ics", "")),
        *(f"report sweep --out out{end}" for end in (".xlsx", ".html", ".csv", "")),
        "report result --out out",
        "mip firm --mps out.mps",
    ],
)
def test_an_earlier_output_goes_only_by_force(line):
    succeeds(line)
    is_refused(line, "overwrite it with --force")
    before = {path: path.stat().st_ino for path in everything() if str(path).startswith("out")}
    for number, path in enumerate(before):
        os.link(path, f"kept-{number}")
    succeeds(f"{line} --force")
    assert not any(path.stat().st_ino == was for path, was in before.items())


def test_a_handout_keeps_notes_but_never_joins_a_firms_tables():
    succeeds("report audits --out handout")
    Path("handout/notes.txt").write_text("mine")
    succeeds("report audits --out handout --force")
    assert Path("handout/notes.txt").read_text() == "mine"
    shutil.copy("practice/roles.csv", "handout")
    is_refused("report audits --out handout --force", "(roles.csv)")
    succeeds("report result --out firm/plan.xlsx")
    is_refused("report result --out firm --force", "is never overwritten")


def test_an_edited_report_is_still_one_until_it_holds_more():
    book = openpyxl.load_workbook(pea.report("result", "plan.xlsx"))
    book["Plan"]["B4"] = None
    book.save("plan.xlsx")
    succeeds("report result --out plan.xlsx --force")
    book.create_sheet("Employees")
    book.save("plan.xlsx")
    is_refused("report result --out plan.xlsx --force", "is never overwritten")


@pytest.mark.parametrize(
    "line",
    [
        f"solve result/instance --out result {QUICK}",
        f"solve result --out link {QUICK}",
        f"solve link/instance --out result {QUICK}",
        f"solve firm --start result --out result {QUICK}",
        f"solve firm --start result/assignment.parquet --out result {QUICK}",
        f"replan firm result --from 2027-01-06 --out result {QUICK}",
        "mip result --out result",
        f"sweep sweep/sample-1 --out sweep {SWEEP}",
        f"sweep sweep/sample-1/instance --out sweep {SWEEP}",
    ],
)
def test_no_command_overwrites_its_own_input(line):
    Path("link").symlink_to("result")
    is_refused(f"{line} --force", "holds an input of this command")


def test_nor_does_python():
    result, before = pea.load("result"), everything()
    what_if = pea.read_instance("result/instance", warn=None).replace(weights={"travel": 0})
    for call in (
        lambda: result.save("result", force=True),
        lambda: pea.solve(result, out="result", force=True, iterations=1),
        lambda: pea.solve(what_if, out="result", force=True, iterations=1),
        lambda: pea.solve("firm", start=result, out="result", force=True, iterations=1),
    ):
        with pytest.raises(pea.InputError, match="holds an input of this command"):
            call()
    assert everything() == before


def test_an_input_that_only_lies_beside_a_result_is_in_no_danger(compiled):
    pea.report("result", "result/plan.xlsx")
    shutil.copy("firm.xlsx", "result")
    before = Path("result/plan.xlsx").read_bytes()
    succeeds(f"solve result/firm.xlsx --start result/plan.xlsx --out result --force {QUICK}")
    assert Path("result/plan.xlsx").read_bytes() == before


@pytest.mark.parametrize(
    ("folder", "line"),
    [
        ("result", f"solve firm --out result {QUICK}"),
        ("sweep/sample-1", f"sweep firm --out sweep {SWEEP}"),
    ],
)
def test_a_file_among_a_results_tables_is_not_swept_away(folder, line):
    shutil.copy("firm.xlsx", f"{folder}/instance")
    is_refused(f"{line} --force", "instance/firm.xlsx is no part of a result")


@pytest.mark.parametrize("line", ["init firm.xlsx", "init firm", "generate firm", "init result"])
def test_tables_are_only_written_to_a_free_place(line):
    is_refused(line, "already exists")


@pytest.mark.slow
def test_a_resume_on_a_full_disk_says_so_and_loses_nothing(compiled, monkeypatch):
    succeeds(f"solve firm --out full {QUICK}")
    write = os.write

    def write_nothing(file, data):
        if os.path.isfile(file) and os.fstat(file).st_nlink:  # noqa: PTH113
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(file, data)

    with monkeypatch.context() as full:
        full.setattr(os, "write", write_nothing)
        is_refused("solve firm --out full --resume --runs 2", "No space left on device")
    succeeds("solve firm --out full --resume --runs 2")
    assert pea.load("full").runs.run.tolist() == [0, 1]


@pytest.fixture
def uri():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    port = server.get_host_and_port()[1]
    form = f"s3://a:b@office{{}}?region=us-east-1&scheme=http&endpoint_override=127.0.0.1:{port}"
    files, bucket = fs.FileSystem.from_uri(form.format("") + "&allow_bucket_creation=true")
    files.create_dir(bucket)
    yield lambda name: form.format(f"/{name}")
    server.stop()


@pytest.mark.slow
def test_the_same_holds_in_an_object_store(uri):
    succeeds(f"init {uri('firm.xlsx')} --from firm")
    pea.write_instance(pea.load("audits"), uri("practice"))
    stored = pea.load("result").save(uri("result"))
    book, roles = open_store(uri("firm.xlsx")), open_store(uri("practice/roles.csv"))
    before = book.read(""), roles.read("")
    is_refused(f"report result --out {uri('firm.xlsx')} --force", "is never overwritten")
    is_refused(f"mip firm --mps {uri('firm.xlsx')} --force", "is never overwritten")
    is_refused(f"report audits --out {uri('practice')} --force", "is never overwritten")
    is_refused(f"init {uri('firm.xlsx')}", "already exists")
    is_refused(f"report result --out {uri('practice/pins.csv')}", "read as the table pins")
    is_refused(f"solve {uri('result/instance')} --out {uri('result')} --force {QUICK}", "an input")
    with pytest.raises(pea.InputError, match="an input"):
        stored.save(uri("result"), force=True)
    assert (book.read(""), roles.read("")) == before
    for name in "plan.xlsx", "handout":
        succeeds(f"report result --out {uri(name)}")
        is_refused(f"report result --out {uri(name)}", "overwrite it with --force")
        succeeds(f"report result --out {uri(name)} --force")


@pytest.mark.parametrize(
    "line",
    [
        *(f"report result --out firm/{name}" for name in ("pins.csv", "roles.csv", "Pins.XLSX")),
        "report result --out firm/bans-2027.csv",
        "report result --out result/instance/pins.csv",
        "report result --out practice/export-1.csv",
        "report sweep --out firm/pins.csv",
        "mip firm --mps firm/pins.txt",
        "init firm/pins.xlsx --from firm",
        f"solve firm --out firm/pins.csv {QUICK}",
    ],
)
def test_no_output_becomes_a_table(line):
    Path("practice/bans.csv").rename("practice/export-0.csv")
    with Path("practice/settings.toml").open("a") as settings:
        settings.write('[tables.bans]\nsheet = "export-*"\n')
    is_refused(line, "would be read as the table")


def test_other_names_beside_tables_and_a_tables_name_elsewhere_are_free():
    for out in "firm/plan.csv", "firm/plan.xlsx", "firm/pins.html", "result/pins.csv", "a/pins.csv":
        succeeds(f"report result --out {out}")


@pytest.mark.parametrize("other", ["audits", "sweep"])
def test_a_default_report_never_replaces_that_of_another_result(other):
    shutil.copytree(other, "north/plan")
    shutil.copytree("result", "south/plan")
    succeeds("report north/plan")
    north = Path("plan.xlsx").read_bytes()
    for _ in range(2):
        assert run("report south/plan --force").output == "Wrote plan-2.xlsx\n"
    assert Path("plan.xlsx").read_bytes() == north
    assert run("report south/../north/plan --force").output == "Wrote plan.xlsx\n"
