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


def as_all_tables(folder, rows, merged=(), settings=""):
    save_xlsx({"Plan": rows}, folder / "export.xlsx", merged)
    tables = "employees", "engagements", "needs"
    settings += "".join(f'\ntables.{table}.sheet = "Plan"' for table in tables)
    (folder / "settings.toml").write_text(settings)
    return check_instance(folder)


@pytest.mark.parametrize("is_merged", [False, True])
def test_subtotals_in_a_sheet_that_is_several_tables_are_no_entries(is_merged, tmp_path):
    rows = [
        ["Person", "Client unit", "Project", "2027-W01", "2027-W02"],
        ["Ada", "North", "Acme", 8, 4],
        ["Total - Ada", "", "", 8, 4],
        ["Ben", "North", "Acme", 2, 0],
        ["Ben", "South", "Bolt", 1, 5],
        ["Total - Ben", "", "", 3, 5],
    ]
    merged = [("Plan", row, 0, row, 2) for row in (2, 5) if is_merged]
    found = as_all_tables(tmp_path, rows, merged)
    firm = found.instance
    assert (firm.employees, firm.engagements) == (("Ada", "Ben"), ("Acme", "Bolt"))
    assert firm.hours_in_demand == 20
    assert any(note.endswith("left out as totals or notes: row 3, 6") for note in found.notes)


def test_a_possible_subtotal_that_no_list_could_give_away_gets_a_warning(tmp_path):
    rows = [["Person", "Project", "2027-W01", "2027-W02"], ["Ada", "Acme", 8, 4]]
    found = as_all_tables(tmp_path, [*rows, ["Ada", "Total Energies", 8, 4]])
    assert found.instance.hours_in_demand == 24
    assert any("the hours of 'Total Energies' count as needs" in text for text in found.warnings)


def plan_with_subtotals(label, is_pivot=False, is_above=False):
    rows = [["Project", "Person", "2027-W01", "2027-W02"]]
    groups = {"Acme": [["Ada", 5, 4], ["Ben", 2, 3]], "Bolt": [["Ada", 1, 1], ["Cy", 3, ""]]}
    for (job, people), sums in zip(groups.items(), ([7, 7], [4, 1]), strict=True):
        group = [[label, *sums], *people] if is_above else [*people, [label, *sums]]
        rows += [["" if is_pivot and nth else job, *row] for nth, row in enumerate(group)]
    return rows


@pytest.mark.parametrize("label", ["Total", "Subtotal", "Summe:", "Project total"])
@pytest.mark.parametrize("layout", [{}, {"is_pivot": True}, {"is_above": True}])
def test_a_subtotal_beside_the_name_of_its_group_is_left_out(label, layout, tmp_path):
    found = as_all_tables(tmp_path, plan_with_subtotals(label, **layout))
    assert found.instance.employees == ("Ada", "Ben", "Cy")
    assert found.instance.hours_in_demand == 19
    assert sum("left out as totals" in note for note in found.notes) == 1


@pytest.mark.parametrize("is_pivot", [False, True])
def test_a_subtotal_without_a_label_gets_advice_that_works(is_pivot, tmp_path):
    rows = plan_with_subtotals("", is_pivot)
    [warning] = [text for text in as_all_tables(tmp_path, rows).warnings if "subtotals" in text]
    found = as_all_tables(tmp_path, rows, settings=warning.partition("add the setting ")[2])
    assert found.instance.hours_in_demand == 19
    assert not any("subtotals" in text for text in found.warnings)


def test_a_name_like_a_total_stays_beside_a_colleague_with_the_same_hours(tmp_path):
    rows = [["Project", "Person", "2027-W01"], ["Acme", "Ada", 8], ["Acme", "Kim Sum", 8]]
    assert as_all_tables(tmp_path, rows).instance.hours_in_demand == 16


@pytest.mark.parametrize(
    ("periods", "hours"),
    [
        ("Jan 2027,Feb 2027,Q1 2027", "10,20,30"),
        ("Q1 2027,Jan 2027,Feb 2027", "30,10,20"),
        ("2027-W01,2027-W02,Jan 2027", "10,20,30"),
        ("2027-W01,2027-W02,Jan 2027,Feb 2027,Q1 2027", "4,6,10,20,30"),
    ],
)
def test_a_column_that_sums_up_shorter_periods_is_left_out(periods, hours, tmp_path):
    needs = f"engagement,skill,level,{periods}\nAcme,Tax,2,{hours}"
    found = check_instance(write_firm(tmp_path, needs=needs))
    assert found.instance.hours_in_demand == 30
    assert any("left out as totals: column" in note for note in found.notes)


def test_periods_that_overlap_and_are_no_sum_get_a_warning(tmp_path):
    needs = "engagement,skill,level,Feb 2027,Q1 2027,Q2 2027\nAcme,Tax,2,10,30,5"
    found = check_instance(write_firm(tmp_path, needs=needs))
    assert found.instance.hours_in_demand == 45
    assert any("other columns lie within 'Q1 2027', and" in text for text in found.warnings)


def test_a_placeholder_among_the_staff_gets_advice_that_works(tmp_path):
    rows = [["Project", "Person", "2027-W01"]]
    rows += [["Acme", name, 8] for name in ("Ada Offenbach", "TBD 2", "Unassigned")]
    assert any(
        "include 'TBD 2', 'Unassigned'," in w for w in as_all_tables(tmp_path, rows).warnings
    )
    drop = 'tables.employees.drop.Person = ["TBD 2", "Unassigned"]'
    firm = as_all_tables(tmp_path, rows, settings=drop).instance
    assert (firm.employees, firm.hours_in_demand) == (("Ada Offenbach",), 24)


def test_a_mapped_total_over_a_range_goes_before_columns_of_periods(tmp_path):
    needs = "engagement,skill,level,start,end,Budget,2027-W01,2027-W02\n"
    write_firm(tmp_path, needs=needs + "Acme,Tax,2,2027-01-04,2027-01-15,30,1,2")
    assert check_instance(tmp_path).instance.hours_in_demand == 3
    (tmp_path / "settings.toml").write_text('tables.needs.columns.hours = "Budget"')
    found = check_instance(tmp_path)
    assert found.instance.hours_in_demand == 30
    assert "needs.csv: not read: '2027-W01', '2027-W02'" in found.notes


def test_the_suggested_mapping_keeps_columns_of_periods(tmp_path):
    forecast = "project,skill,level,start,end,total hours,2027-W01,2027-W02\n"
    write_firm(tmp_path, needs=None, forecast=forecast + "Acme,Tax,2,2027-01-04,2027-01-15,9,1,2")
    (tmp_path / "settings.toml").write_text(check_instance(tmp_path).mapping)
    assert check_instance(tmp_path).instance.hours_in_demand == 3


def test_a_value_that_is_also_a_heading_does_not_make_its_row_the_header(tmp_path):
    found = check_instance(write_firm(tmp_path, employees="Name,Terms\nAda,Employee\nBen,Employee"))
    assert found.instance.employees == ("Ada", "Ben")


@pytest.mark.parametrize(
    ("tables", "table"),
    [
        ({"employees": None, "Resource": "Name,Working hours\nAda,40\nBen,32"}, "employees"),
        ({"allocation": "Resource,Project,Planned hours\nAda,Acme,40\nAda,Bolt,3"}, "history"),
    ],
)
def test_the_suggested_table_fits_a_sheet_with_hours(tables, table, tmp_path):
    warnings = check_instance(write_firm(tmp_path, **tables)).warnings
    [advice] = [warning for warning in warnings if "if it is" in warning]
    assert advice.count("if it is") == 1
    assert f"if it is {table}," in advice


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
