"""Exports of other systems, read through the settings under `tables`."""

import pytest

from parallel_ea import check_instance, read_instance
from tests.formats.tables import FIRM, assert_same, save_xlsx, write_firm

EXPORT = """Forecast of 2026-12-01
Deal,Stage,Wk,Craft,Band,Qty
Acme,Won,2027-01-04,,3,2.5
Bolt,Won,2027-01-11,Tax,2,0.9375
Bolt,Idea,2027-01-11,Tax,2,40
"""
MAPPING = """
[tables.needs]
sheet = "export *"
header_row = 2
unit = "days"
columns = {engagement = "Deal", skill = "Craft", level = "Band", hours = "Qty"}
values.skill = "Audit"
keep.Stage = ["won"]
"""


def mapped(folder, settings=MAPPING, **tables):
    return write_firm(folder, **{"needs": None, "export 12": EXPORT, "settings": settings} | tables)


@pytest.fixture
def clean(tmp_path_factory):
    return read_instance(write_firm(tmp_path_factory.mktemp("clean")))


@pytest.mark.parametrize("choice", ['keep.Stage = ["won"]', 'drop.Stage = "Idea"'])
def test_a_mapping_names_sheet_columns_unit_and_rows(choice, clean, tmp_path):
    found = check_instance(mapped(tmp_path, MAPPING.replace('keep.Stage = ["won"]', choice)))
    assert_same(found.instance, clean)
    assert "export 12.csv: 1 row left out by the filter in settings.toml" in found.notes
    assert found.mapping == ""


def test_a_mapping_can_be_rows_of_a_workbook(clean, tmp_path):
    texts = {name: text for name, text in FIRM.items() if name != "needs"} | {"Export 12": EXPORT}
    sheets = {name: [line.split(",") for line in text.splitlines()] for name, text in texts.items()}
    keys = {"sheet": "Export 12", "unit": "days", "values.skill": "Audit", "keep.Stage": "Won"}
    columns = {"engagement": "Deal", "skill": "Craft", "level": "Band", "hours": "Qty"}
    keys |= {f"columns.{column}": heading for column, heading in columns.items()}
    sheets["settings"] = [
        ["setting", "value"],
        *([f"tables.needs.{k}", v] for k, v in keys.items()),
    ]
    assert_same(read_instance(save_xlsx(sheets, tmp_path / "firm.xlsx"), warn=None), clean)


def test_one_sheet_can_be_several_tables(tmp_path):
    (tmp_path / "bookings.csv").write_text(
        "person,project,role,from,to,hours per week,remark\n"
        "Ada,Acme,Audit,2027-01-04,2027-01-15,10,\n"
        "Ada,Bolt,Tax,2027-01-11,2027-01-15,5,new\n"
        "Ben,Bolt,Tax,2027-01-04,2027-01-08,30,\n"
    )
    tables = "employees", "engagements", "needs"
    (tmp_path / "settings.toml").write_text(
        "".join(f'tables.{table}.sheet = "bookings"\n' for table in tables)
    )
    found = check_instance(tmp_path)
    firm = found.instance
    assert (firm.employees, firm.engagements) == (("Ada", "Ben"), ("Acme", "Bolt"))
    assert (firm.levels == 1).tolist() == [[True, True], [False, True]]
    assert (firm.hours_in_demand, firm.absent.sum(), firm.regular_hours.tolist()) == (55, 0, [8, 8])
    assert [note for note in found.notes if "not read" in note] == [
        "bookings.csv: not read: 'remark'"
    ]


def test_the_suggested_mapping_works_as_printed(clean, tmp_path):
    found = check_instance(write_firm(tmp_path, needs=None, forecast=FIRM["needs"]))
    assert found.instance is None
    (tmp_path / "settings.toml").write_text(found.mapping)
    assert_same(read_instance(tmp_path), clean)


def test_an_ignored_sheet_is_not_mentioned(tmp_path):
    write_firm(tmp_path, phones="name,phone\nAda,1")
    assert check_instance(tmp_path).notes == ["not read: phones.csv"]
    assert check_instance(write_firm(tmp_path, settings='tables.ignore = ["ph*"]')).notes == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tables.needs", "tables.neds", "did you mean 'needs'"),
        ("export *", "import", "there are only"),
        ('"Qty"', '"Qtty"', "did you mean 'Qty'"),
        ("hours =", "huors =", "did you mean 'hours'"),
        ('"days"', '"apples"', "units are like"),
        ("header_row = 2", "header_row = 90", "which export 12.csv does not have"),
        ("keep.Stage", "keep.Stag", "did you mean 'Stage'"),
    ],
)
def test_a_wrong_mapping_is_refused_by_name(old, new, message, tmp_path):
    problems = check_instance(mapped(tmp_path, MAPPING.replace(old, new))).problems
    assert problems[0].startswith("settings.toml")
    assert message in problems[0]
