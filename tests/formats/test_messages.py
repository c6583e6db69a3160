"""Messages that must point the right way, in the firm's own words, and only once."""

import pytest

from parallel_ea import check_instance
from tests.formats.tables import write_firm

GRADES = 'levels.names = ["Junior", "Senior", "Manager", "Partner"]'
RANGE = "engagement,start,end,skill,level,hours\nAcme,2027-01-04,2027-01-15,Audit,3,3"
EXPORT = (
    "Person,Project,Week,Hours,Status\nAda,Acme,2027-01-04,30,active\n"
    "Ada,Bolt,2027-01-04,8,cancelled\nBen,Acme,2027-01-04,8,cancelled\nAda,Acme,2027-01-11,8,odd"
)


def test_small_needs_over_a_range_may_be_for_each_week(tmp_path):
    [warning] = check_instance(write_firm(tmp_path, needs=RANGE)).warnings
    assert "Are they in hours per week, or in FTE?" in warning
    weekly = RANGE.replace("hours", "hours,unit") + ",hours per week"
    found = check_instance(write_firm(tmp_path, needs=weekly))
    assert found.instance.hours_in_demand == 6
    assert not any("hours per week, or" in warning for warning in found.warnings)


@pytest.mark.parametrize("level", ["Manager", "3"])
def test_a_role_is_refused_in_the_firms_grades(level, tmp_path):
    roles = f"engagement,skill,level,employee\nAcme,Audit,{level},Ben"
    [problem] = check_instance(write_firm(tmp_path, roles=roles, settings=GRADES)).problems
    assert "'Ben' is named for level 'Manager', but has only level 'Junior'" in problem


def test_rival_names_are_refused_in_a_firm_without_levels(tmp_path):
    firm = write_firm(
        tmp_path,
        skills="employee,skill\nAda,Audit\nBen,Audit",
        needs="engagement,week,skill,hours\nAcme,2027-01-04,Audit,20",
        roles="engagement,skill,employee\nAcme,Audit,Ada\nAcme,Audit,Ben",
    )
    assert "names 'Ada' for some of the same weeks" in check_instance(firm).problems[0]


def test_a_sheet_that_is_three_tables_tells_of_its_status_once(tmp_path):
    (tmp_path / "export.csv").write_text(EXPORT)
    names = "employees", "engagements", "needs"
    settings = "\n".join(f'tables.{name}.sheet = "export"' for name in names)
    found = check_instance(
        write_firm(tmp_path, settings=settings, skills=None, **dict.fromkeys(names))
    )
    assert (found.instance.employees, found.instance.engagements) == (("Ada",), ("Acme",))
    assert [warning for warning in found.warnings if "left out" in warning] == [
        "export.csv: 2 rows left out, where 'Status' is 'cancelled': 'Ben', and with that 'Bolt'"
    ]
    [note] = [note for note in found.notes if "'odd'" in note]
    assert all(f"tables.{name}.drop" in note for name in names)


def test_among_ticks_only_the_unknown_mark_is_refused(tmp_path):
    firm = write_firm(
        tmp_path,
        skills="employee,Audit,Tax\nAda,x,o\nBen,o,x",
        needs="engagement,week,skill,hours\nAcme,2027-01-04,Audit,20\nBolt,2027-01-04,Tax,20",
    )
    [problem] = check_instance(firm).problems
    assert "'o' is neither a tick nor a level" in problem


def test_a_tick_without_a_grade_is_called_a_tick(tmp_path):
    found = check_instance(write_firm(tmp_path, skills="employee,Audit,Tax\nAda,x,\nBen,,x"))
    assert "'x' is a tick, for the skill at one's grade, but this person" in found.problems[0]


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        (
            "export",
            "Name,From,To\nAda,2027-01-04,2027-01-05\nAda,2027-02-01,2027-02-02",
            "absences",
        ),
        ("export", "Name,2027-01-04,2027-01-05\nAda,U,\nBen,,U", "absences"),
        ("export", "Name,From,To,Hours,Leave type\nAda,2027-01-04,2027-01-05,8,Sick", "absences"),
        ("export", "Name,2027-01-04,2027-01-11\nAcme,8,\nBolt,,16", "needs"),
        ("export", "Project,From,To,Hours\nAcme,2027-01-04,2027-01-05,8", "needs"),
    ],
)
def test_a_file_alone_is_offered_the_mapping_that_fits(name, text, table, tmp_path):
    (tmp_path / f"{name}.csv").write_text(text)
    mapping = check_instance(tmp_path).mapping
    assert mapping.startswith(f"[tables.{table}]")
    assert mapping.count("[tables.") == 1


@pytest.mark.parametrize(
    ("table", "text", "warning"),
    [
        ("employees", "employee,location\nAda,#NV\nBen,", "row 2: location '#NV' looks like the"),
        ("skills", "employee,skill,level\nAda,#REF!,3", "row 2: skill '#REF!' looks like the"),
        ("employees", "employee,Onboarding\nAda,\nBen,6 Jan 2027", "row 3: the dates in 'Onb"),
        ("absences", "employee,start,Up to\nAda,2027-01-04,2027-01-06", "if they are the end,"),
        ("absences", "employee,date,Duration\nAda,2027-01-04,3 days", "call the column start"),
        ("absences", "employee,start,hours\nAda,2027-01-04,24", "give it an end"),
        ("engagements", "engagement,Prio\nAcme,1\nBolt,2", "If 1 is the highest"),
        ("holidays", "date,Bonn\n2027-01-05,x\n2027-01-06,", "row 3: no office is ticked"),
    ],
)
def test_a_likely_misreading_gets_a_warning(table, text, warning, tmp_path):
    assert warning in check_instance(write_firm(tmp_path, **{table: text})).warnings[0]


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("employees", "employee,Born\nAda,1990-01-05\nBen,3/4/1985"),
        ("absences", "employee,date,Asked on\nAda,2027-01-12,2027-01-05"),
        ("absences", "employee,date,Duration (hours)\nAda,2027-01-12,8"),
        ("engagements", "engagement,priority\nAcme,1\nBolt,2"),
        ("holidays", 'date,What\n2027-01-06,"Fair, Bonn"\n2027-01-07,Stocktaking'),
    ],
)
def test_its_harmless_twin_gets_none(table, text, tmp_path):
    found = check_instance(write_firm(tmp_path, **{table: text}))
    assert (found.problems, found.warnings) == ([], [])


def test_an_unread_column_is_named_even_if_its_rows_have_nothing_else(tmp_path):
    needs = "engagement,skill,level,2027-01-04,Later\nAcme,Audit,3,20,\nBolt,Tax,2,,8"
    assert "needs.csv: not read: 'Later'" in check_instance(write_firm(tmp_path, needs=needs)).notes
