from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from parallel_ea.cli import cli
from parallel_ea.model.arrays import NONE
from tests.analysis.plans import result_of, small_firm


@pytest.fixture(autouse=True)
def results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    firm = small_firm(employees=("[red]Ada", "=Bob"))
    result_of(firm, [[0, 0, 0, NONE, NONE], [NONE] * 5], "part")
    result_of(firm, [[0] * 5, [NONE] * 5], "full")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("shortfall part", "Nord 2027-01-04 Audit 2 16.0 worth booking"),
        ("shortfall full", "Every need is met."),
        ("candidates part Nord 2027-W01", "[red]Ada 2 +160.0 Thu Fri"),
        ("candidates part Nord 2027-W01 --csv", "'=Bob,2,140.0,"),
        ("explain part [red]Ada 2027-01-06", "booked on Nord, which earns 80.0 points"),
        ("explain part =Bob 2027-01-06", "=Bob is free. Other uses of that day Engagement"),
        ("diff part full", "The score changes by +160.0"),
        ("diff part full --csv", "[red]Ada,2027-01-07,,Nord"),
        ("diff full full", "The bookings are the same."),
        ("report part", "Wrote part.xlsx"),
        ("hire part --check 0", "Audit 2"),
    ],
)
def test_what_a_command_says(command, expected):
    ran = CliRunner().invoke(cli, command.split(), catch_exceptions=False)
    assert ran.exit_code == 0
    assert expected in " ".join(ran.stdout.split())


@pytest.mark.parametrize("command", ["shortfall no", "report no", "hire no", "diff part no"])
def test_a_missing_result_is_bad_input(command):
    ran = CliRunner().invoke(cli, command.split())
    assert ran.exit_code == 2
    assert "holds no result" in ran.stderr


def run(command):
    return CliRunner().invoke(cli, command.split(), catch_exceptions=False)


def add_a_sheet_to_a_report():
    run("report part")
    book = openpyxl.load_workbook("part.xlsx")
    book.create_sheet("Needs")
    book.save("part.xlsx")


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
@pytest.mark.parametrize("flags", ["", "--force"])
@pytest.mark.parametrize(
    "write",
    [lambda: run("init part.xlsx"), lambda: Path("part.xlsx").touch(), add_a_sheet_to_a_report],
)
def test_a_default_report_leaves_other_files_alone(write, flags):
    write()
    mine = Path("part.xlsx").read_bytes()
    assert run(f"report part {flags}").stdout == "Wrote part-report.xlsx\n"
    assert Path("part.xlsx").read_bytes() == mine

    Path("part-report.xlsx").write_bytes(mine)
    assert "are not reports: name a file with --out" in run(f"report part {flags}").stderr
    assert Path("part-report.xlsx").read_bytes() == mine


def test_diff_names_whose_hours_changed_though_the_bookings_are_the_same():
    short_days = small_firm(employees=("[red]Ada", "=Bob"), needs=[(0, 0, 2, 30)])
    result_of(short_days, [[0] * 5, [NONE] * 5], "short")
    assert "[red]Ada 0 0 0 40.0 30.0" in " ".join(run("diff full short").stdout.split())


def test_a_default_report_replaces_an_earlier_one_by_force():
    Path("part").rename("later")
    Path("full").rename("part")
    run("report part")
    Path("part").rename("full")
    Path("later").rename("part")
    assert "--force" in run("report part").stderr
    assert "The bookings are the same" in run("diff full part.xlsx").stdout
    assert run("report part --force").stdout == "Wrote part.xlsx\n"
    assert "The bookings are the same" in run("diff part part.xlsx").stdout


def test_a_default_report_keeps_the_dots_of_a_name_and_drops_the_query_of_a_uri():
    folder = Path("part").rename("firm.v2").resolve()
    assert run("report firm.v2").stdout == "Wrote firm.v2.xlsx\n"
    assert run(f"report {folder.as_uri()}?token=secret --force").stdout == "Wrote firm.v2.xlsx\n"


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
def test_only_sheets_that_are_read_back_can_be_typed_in():
    run("report part")
    sheets = {sheet.title: sheet.protection for sheet in openpyxl.load_workbook("part.xlsx")}
    assert [name for name, lock in sheets.items() if not lock.sheet] == ["Plan"]
    assert not sheets["Hours"].autoFilter  # which means that it is allowed
    assert not sheets["Hours"].password
