"""The firm from `init` shows all that can be said."""

import re

import pytest
from python_calamine import CalamineWorkbook

from parallel_ea import check_instance
from parallel_ea.formats.contents.mappings import PARTS
from parallel_ea.formats.contents.settings import KEYS
from parallel_ea.formats.schema import SCHEMAS
from parallel_ea.formats.template import write_template


def test_the_workbook_has_every_column_and_setting_with_help(tmp_path):
    write_template(tmp_path / "firm.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "firm.xlsx")
    rows = {
        name.lower(): book.get_sheet_by_name(name, load_merged_cells=False).to_python()
        for name in book.sheet_names
    }
    helped = {(sheet.lower(), column) for sheet, column, text in rows["read me"][2:] if text}
    for name in SCHEMAS.keys() - {"settings"}:
        # Leave in the holidays is accepted, but not invited.
        columns = {*SCHEMAS[name].required, *SCHEMAS[name].optional} - (
            {"employee"} if name == "holidays" else set()
        )
        assert columns <= set(rows[name][1])
        assert {(name, column) for column in rows[name][1] if column} <= helped
    keys = {row[0] for row in rows["settings"][2:] if row[2]}
    assert keys >= set(KEYS)
    assert {key.split(".")[2] for key in keys if key.startswith("tables.needs")} == set(PARTS)


@pytest.mark.parametrize("name", ["firm", "firm.xlsx"])
def test_it_is_read_without_a_remark(name, tmp_path):
    write_template(tmp_path / name)
    found = check_instance(tmp_path / name)
    assert (found.problems, found.warnings, found.notes, found.mapping) == ([], [], [], "")


def test_each_example_of_a_setting_is_valid(tmp_path):
    write_template(tmp_path / "firm")
    path = tmp_path / "firm" / "settings.toml"
    path.write_text(re.sub(r"(?m)^# (?!needs\.)", "", path.read_text()))
    assert check_instance(tmp_path / "firm").problems == []


def test_rows_may_use_different_optional_columns(tmp_path):
    write_template(tmp_path / "firm")
    before = check_instance(tmp_path / "firm").instance
    day = before.calendar.dates[2]
    for table, row in {
        "absences": f"Ben Costa,,,,{day},",
        "holidays": f"{day},,,Berlin",
        "needs": f"Opal Foods,,Audit,Senior,2,{day},{day},,days,",
    }.items():
        with (tmp_path / "firm" / f"{table}.csv").open("a") as file:
            print(row, file=file)
    after = check_instance(tmp_path / "firm").instance
    assert after.absent[:, 2].all()
    assert after.hours_in_demand == before.hours_in_demand + 16
