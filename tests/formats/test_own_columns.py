"""The firm's own columns: which are handed on, and that a stored instance has only those."""

import pytest

import parallel_ea as pea
from parallel_ea.formats.instance_workbook import instance_workbook
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.model.fingerprint import tables_digest
from parallel_ea.model.own_columns import OwnColumns
from tests.formats.tables import save_xlsx, tables_of, write_firm

STAFF = (
    "Name,Personnel number,E-Mail,E-mail (private),Salary,Notes,Status,FTE,days_off\n"
    'Ada,00017,ada@firm.example,a@home.example,91000,"=1+1, she says",Active,80%,Fri\n'
    "Ben,0204,,b@home.example,52000,Sum,Active,1,\n"
)
WORK = "Project,Projektnummer,Client,Fee\nAcme,007,Acme Ltd,5000\nBolt,1E3,Bolt AG,800\n"
NUMBERS = {"Ada": "00017", "Ben": "0204"}


def stored(folder, reading):
    """What is handed on, after a check that both stored forms give it back, and nothing else."""
    firm = reading.usable(None)
    shown = [firm._own_columns.handed_on(table) for table in ("employees", "engagements")]
    pea.write_instance(firm, folder / "out" / "again")
    (folder / "out" / "firm.xlsx").write_bytes(instance_workbook(firm))
    for name in "again", "firm.xlsx":
        again = pea.check_instance(folder / "out" / name)
        assert (again.problems, again.notes) == ([], [])
        assert again.warnings == pea.check_instance(firm).warnings
        own = again.instance._own_columns
        assert [own.employees, own.engagements] == shown and not own.withheld
        assert instance_files(again.instance) == instance_files(firm)
        assert tables_digest(again.instance) == tables_digest(firm)
    return shown


def test_numbers_codes_and_addresses_are_handed_on_and_nothing_else(tmp_path):
    reading = pea.check_instance(write_firm(tmp_path, employees=STAFF, engagements=WORK))
    assert stored(tmp_path, reading) == [
        {"Personnel number": NUMBERS, "E-Mail": {"Ada": "ada@firm.example"}},
        {"Projektnummer": {"Acme": "007", "Bolt": "1E3"}},
    ]
    assert reading.notes == [
        "employees.csv: not read: 'E-mail (private)', 'Salary', 'Notes'",
        "engagements.csv: not read: 'Client', 'Fee'",
    ]
    assert reading.instance._own_columns.days_off == {"Ada": (4,)}


def test_the_firm_chooses_also_columns_that_mean_something(tmp_path):
    settings = '[output]\nemployee_columns = ["notes", "Status", "FTE"]\nengagement_columns = []'
    firm = write_firm(tmp_path, employees=STAFF, engagements=WORK, settings=settings)
    reading = pea.check_instance(firm)
    people, work = stored(tmp_path, reading)
    assert people == {
        "Notes": {"Ada": "=1+1, she says", "Ben": "Sum"},
        "Status": {"Ada": "Active", "Ben": "Active"},
        "FTE": {"Ada": "80%", "Ben": "1"},
    }
    assert work == {} and reading.instance._own_columns.employees["Personnel number"] == NUMBERS
    assert b'"\'=1+1, she says"' in instance_files(reading.instance)["employees.csv"]
    assert not any("'Notes'" in note for note in reading.notes)


def test_a_chosen_heading_must_be_there(tmp_path):
    firm = write_firm(tmp_path, employees=STAFF, settings='output.employee_columns = ["Nots"]')
    assert pea.check_instance(firm).problems == [
        "settings.toml: output.employee_columns has 'Nots', which is not a heading in "
        "employees.csv; did you mean 'Notes'?"
    ]


@pytest.mark.parametrize(
    ("staff", "heading"),
    [
        ("Name,Employee ID\nAda Lind,017\nBen Roth,018\n", "Name"),
        ("employee,Employee ID\nAda Lind,017\nBen Roth,018\n", "employee name"),
        ("Employee ID,Vorname,Nachname\n017,Ada,Lind\n018,Ben,Roth\n", "full name"),
        ("Employee ID,Vorname,Name\n017,Ada,Lind\n018,Ben,Roth\n", "full name"),
    ],
)
def test_tables_that_go_by_number_hand_on_the_plain_name(tmp_path, staff, heading):
    skills = "employee,skill,level\n017,Audit,3\n018,Tax,2\n"
    reading = pea.check_instance(write_firm(tmp_path, employees=staff, skills=skills))
    assert reading.instance.employees == ("017", "018")
    assert stored(tmp_path, reading)[0] == {
        heading: {"017": "Ada Lind", "018": "Ben Roth"},
        "Employee ID": {"017": "017", "018": "018"},
    }


def test_a_list_in_parts_and_in_a_workbook(tmp_path):
    tables = tables_of(pea.read_instance(write_firm(tmp_path)))
    del tables["employees"]
    tables["Staff 1"] = [["Name", "Pers.-Nr.", "Email"], ["Ada", 17, "a@firm.example"]]
    tables["Staff 2"] = [["E-mail", "Name", "Pers.-Nr."], ["b@firm.example", "Ben", "018"]]
    tables["settings"].append(["output.engagement_columns", "[]"])
    assert stored(tmp_path, pea.check_instance(save_xlsx(tables, tmp_path / "f.xlsx")))[0] == {
        "Pers.-Nr.": {"Ada": "17", "Ben": "018"},
        "Email": {"Ada": "a@firm.example", "Ben": "b@firm.example"},
    }


def test_leavers_keep_their_texts_but_only_what_is_handed_on_today_is():
    today = OwnColumns(
        {"ID": {"Ada": "1"}, "Email": {}}, withheld=frozenset({("employees", "Email")})
    )
    old = OwnColumns({"ID": {"Ada": "9", "Cy": "3"}, "Email": {"Cy": "c@x"}, "Pay": {"Cy": "5"}})
    both = today.with_those_of(old, {"employees": ["Cy"], "engagements": []})
    assert both.handed_on("employees") == {"ID": {"Ada": "1", "Cy": "3"}}
    assert both.employees["Email"] == {"Cy": "c@x"}
