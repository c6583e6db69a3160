"""Timesheets as time systems export them."""

import io
import pickle
from datetime import date, time

import pandas as pd
import pytest

import parallel_ea as pea
from parallel_ea.formats.instance_reader import read_source
from parallel_ea.formats.tables.context import Spelling
from parallel_ea.formats.timesheets import read_timesheets
from parallel_ea.model.arrays import NONE
from parallel_ea.model.past.record import Past
from tests.formats.tables import save_xlsx, tables_of, write_firm

TABLES = {
    "employees": "Name,Personnel number,Email\n"
    "Ada Lind,00017,ada@firm.example\nBen Roth,204,ben@firm.example\n",
    "skills": "employee,skill,level\nAda Lind,Audit,3\nBen Roth,Tax,2\n",
    "engagements": "engagement,Project code\nAcme,P-1\nBolt,P-2\n",
}
HEAD = "employee,date,engagement,hours\n"
WORKED = [
    ("Ada Lind", "2027-01-13", "Acme", 7.5),
    ("Ada Lind", "2027-01-14", "Bolt", 8),
    ("Ben Roth", "2027-01-16", "Bolt", 1.25),
]
EXPORTS = {
    "clean": HEAD + "".join(",".join(map(str, row)) + "\n" for row in WORKED),
    "harvest": """\
Date,Client,Project,Project Code,Task,Hours,Approved?,First Name,Last Name,Roles,Employee?,Cost Rate
2027-01-13,Acme Ltd,Acme,P-1,Fieldwork,5,No,Ada,Lind,Senior,Yes,55
2027-01-13,Acme Ltd,Acme,P-1,Review,2.5,Yes,Ada,Lind,Senior,Yes,55
2027-01-14,Bolt AG,Bolt,,Review,8,Yes,Ada,Lind,Senior,Yes,55
2027-01-16,Bolt AG,Bolt,,Review,1.25,Yes,Ben,Roth,,No,40
""",
    "toggl": """\
User,Email,Client,Project,Start date,Start time,End date,End time,Duration,Tags,Amount ()
ada,ADA@firm.example,Acme,Year end,2027-01-13,09:00:00,2027-01-13,16:30:00,07:30:00,,
ada,ADA@firm.example,Bolt,Year end,2027-01-14,09:00:00,2027-01-14,17:00:00,08:00:00,,
Ben Roth,b@else.example,Bolt,Year end,2027-01-16,23:00:00,2027-01-17,00:15:00,01:15:00,,
""",
    "clockify": """\
Project,Client,User,Tag,Start Date,Start Time,End Date,Duration (h),Duration (decimal)
Acme,,Ada Lind,a,01/13/2027,09:00:00 AM,01/13/2027,07:30:00,7.50
Bolt,,Ada Lind,,01/14/2027,09:00:00 AM,01/14/2027,08:00:00,8.00
Bolt,,Ben Roth,,01/16/2027,09:00:00 AM,01/16/2027,01:15:00,1.25
Total,,,,,,,16:45:00,16.75
""",
    "kimai": """\
ID,Date,From,To,Duration (hh:mm),Name,User,Customer,Project,Activity
204,13.01.2027,09:00,16:30,7:30,"Lind, Ada",al,Acme Ltd,Acme,Audit
205,14.01.2027,09:00,17:00,8:00,"Lind, Ada",al,Bolt AG,Bolt,Audit
206,16.01.2027,09:00,10:15,1:15,"Roth, Ben",br,Bolt AG,Bolt,Tax
""",
    "tempo": """\
Issue Key,Hours,Work date,Username,Full name,Period,Project Key,Project Name,Billed Hours
A-1,7.5,2027-01-13 00:00,al,Ada Lind,0127,P-1,Audit of Acme,7
B-1,8,14/Jan/27 2:15 PM,al,Ada Lind,0127,P-2,Audit of Bolt,7
B-1,1.25,2027-01-16 00:00,br,Ben Roth,0127,P-2,Audit of Bolt,0
""",
    "sap": """\
PERNR;WORKDATE;POSID;CATSHOURS;STATUS
00000017;20270113;P-1;9,500;30
00000017;20270113;P-1;2,000-;20
00000017;20270114;P-2;6,000;50
00000017;20270114;P-2;8,000;30
00000204;20270116;P-2;1,250;10
00000204;20270116;P-1;3,000;40
""",
    "german": """\
Zeiterfassung Januar
Mitarbeiternummer;Name;Vorname;Datum;Auftrag;Dauer (Minuten);Status
17;Lind;Ada;13.01.2027;acme;450;genehmigt
17;Lind;Ada;14.01.2027;Bolt;480;genehmigt
204;Roth;Ben;16.01.2027;Bolt;75;genehmigt
204;Roth;Ben;16.01.2027;Acme;60;abgelehnt
""",
    "days": """\
User,Project,Wed 13 Jan,Thu 14 Jan,Fri 15 Jan,Sat 16 Jan,Total
LIND Ada,Acme,7:30,,,,7:30
LIND Ada,Bolt,-,8:00,,,8:00
LIND Ada,Total,7:30,8:00,,,15:30
ROTH Ben,Bolt,,,,1:15,1:15
Total,,7:30,8:00,,1:15,16:45
""",
    "weekdays": """\
Employee,Week ending,Project,Mon,Tue,Wed,Thu,Fri,Sat,Total hours
Ada Lind,2027-01-17,Acme,,,7.5,,,,7.5
Ada Lind,2027-01-17,Bolt,,,,8,,,8
Ben Roth,2027-01-17,Bolt,,,,,,1.25,1.25
""",
}


@pytest.fixture
def read(tmp_path):
    def read(source, *others, **tables):
        (tmp_path / "firm").mkdir(exist_ok=True)
        firm = pea.read_instance(write_firm(tmp_path / "firm", **TABLES | tables), warn=None)
        if isinstance(source, str) and "\n" in source:
            (tmp_path / "export.csv").write_text(source)
            source = tmp_path / "export.csv"
        return read_timesheets(source, [pickle.loads(pickle.dumps(firm)), *others], Spelling())

    return read


def rows_of(found):
    rows, names = found.rows, found.names
    columns = rows.employee, rows.date.astype(str), rows.engagement, rows.hours
    return [
        (names.employees[who], day, names.engagements[where], hours)
        for who, day, where, hours in zip(*(c.tolist() for c in columns), strict=True)
    ]


@pytest.mark.parametrize("system", EXPORTS)
def test_an_ordinary_export_needs_no_mapping(read, system):
    found = read(EXPORTS[system])
    assert rows_of(found) == WORKED
    assert found.names == (("Ada Lind", "Ben Roth"), ("Acme", "Bolt"), ("Audit", "Tax"))
    assert (found.rows.skill == NONE).all() and (found.rows.level == NONE).all()
    assert len(found.warnings) == (system in ("sap", "german"))
    assert system != "clean" or not found.notes


def test_any_container_serves(read, tmp_path):
    frame = pd.read_csv(io.StringIO(EXPORTS["clean"]), parse_dates=["date"])
    frame.to_parquet(parquet := tmp_path / "hours.parquet")
    (folder := tmp_path / "exports").mkdir()
    frame[:1].to_csv(folder / "a.csv", index=False)
    frame[1:].to_csv(folder / "b.csv", index=False)
    cells = [[17, date(2027, 1, 13), "P-1", 7.5], [17, date(2027, 1, 14), "P-2", 8]]
    cells += [[204, date(2027, 1, 16), "P-2", 1.25]]
    sheets = {"Cover": [["Hours in January"]], "Sheet2": [HEAD[:-1].split(","), *cells]}
    for source in frame, parquet, parquet.as_uri(), folder, save_xlsx(sheets, tmp_path / "h.xlsx"):
        assert rows_of(read(source)) == WORKED
    assert rows_of(read(frame[:1].assign(hours=time(7, 30)))) == WORKED[:1]
    frame.to_csv(folder / "c.csv", index=False)
    with pytest.raises(
        pea.InputError, match=r"c\.csv, row 2: 'Ada Lind' has hours on .* a\.csv too"
    ):
        read(folder)


def test_a_mapping_and_the_spelling_come_with_the_firm(read):
    settings = """
        input.date_order = "month-first"
        output.employee_columns = []
        [tables.actuals]
        header_row = 2
        unit = "days"
        columns = {employee = "Wer", date = "Wann", engagement = "Was", hours = "Qty", skill = "-"}
        keep.Kind = ["work"]
    """
    text = "Date,Hours\nWer,Wann,Was,Qty,Role,Kind\n17,03/04/2027,P-2,0.5,x,work\n17,,,9,x,km\n"
    assert rows_of(read(text, settings=settings)) == [("Ada Lind", "2027-03-04", "Bolt", 4)]


def test_rows_add_up_before_they_are_rounded_and_zeros_stay(read):
    text = HEAD + "Ben Roth,2031-05-04,Acme,0\n" + "Ada Lind,2027-01-04,Acme,0:20\n" * 3
    text += (
        "Ada Lind,2027-01-05,Acme,8\nAda Lind,2027-01-05,Acme,-8\nAda Lind,2027-01-05,Bolt,0.125\n"
    )
    assert [row[3] for row in rows_of(read(text))] == [1, 0, 0.13, 0]


def test_what_no_firm_knows_is_appended_and_named(read):
    text = HEAD + "Ada Lnd,2027-01-04,Training,3\nada lnd,2027-01-05,training,2\n"
    found = read(text + "Ben Roth,2027-01-04,,1\nBen Roth,2027-01-04,Acmee,2\n")
    assert found.names.employees[2:] == ("Ada Lnd",)
    assert found.names.engagements[2:] == ("Training", "Other work", "Acmee")
    assert found.warnings == [
        "export.csv: these people are not among the employees: "
        "'Ada Lnd' (5 hours; did you mean 'Ada Lind'?)",
        "export.csv: these are no engagements, so their hours serve no need: "
        "'Training' (5 hours), 'Acmee' (2 hours; did you mean 'Acme'?), 'Other work' (1 hour)",
    ]


def test_an_earlier_firm_knows_those_who_have_gone(read, tmp_path):
    tables = {
        "employees": "employee,Employee ID\nAda,1\nBen,2\nCy Voss,009\n",
        "skills": "employee,skill,level\nAda,Payroll,1\n",
        "engagements": "engagement\nAcme\nBolt\nTraining\nUnused\n",
    }
    old = pea.read_instance(write_firm(tmp_path, **tables), warn=None)
    text = "employee,date,engagement,hours,skill,level\n9,2027-01-04,ACME,2,payroll,Senior\n"
    text += '"Voss, Cy",2027-01-04,training,3,Learning,Guru\nAda Lind,2027-01-04,Acme,1,,2\n'
    settings = 'levels.names = ["Junior", "Senior", "Manager"]'
    found = read(text, old.with_past(Past(date(2027, 1, 5))), settings=settings)
    assert [names[2:] for names in found.names] == [("Cy Voss",), ("Training",), ("Payroll",)]
    assert found.rows.skill.tolist() == [NONE, 2, NONE] and found.rows.level.tolist() == [
        2,
        2,
        NONE,
    ]
    assert not found.warnings


@pytest.mark.parametrize(
    ("engagements", "expected"),
    [
        ("engagement\nAcme\nBolt\nOak\nElm\nElm - Tax\n", ["Oak", "Elm", "Elm - Tax", "Internal"]),
        (
            "Project code,Client,Project\nAcme,Oak,Audit\nBolt,Elm,Audit\nX,Ash,Tax\n",
            ["Acme", "Bolt", "Tax", "Training"],
        ),
    ],
)
def test_client_and_project_are_read_together(read, engagements, expected):
    pairs = "Oak,Audit", "Elm,Audit", "Elm,Tax", "Internal,Training"
    text = "".join(f"Ada Lind,2027-01-0{day},{pair},1\n" for day, pair in enumerate(pairs, 4))
    found = read("User,Date,Client,Project,Hours\n" + text, engagements=engagements)
    assert [row[2] for row in rows_of(found)] == expected


def test_a_namesake_with_another_number_is_someone_else(read):
    text = "Name,Personnel number,Date,Project,Hours\n"
    text += "Ada Berg,17,2027-01-04,Acme,1\nBen Roth,999,2027-01-04,Acme,2\n"
    assert [row[0] for row in rows_of(read(text))] == ["Ada Lind", "999"]


def test_days_in_a_row_show_the_order_of_their_dates(read):
    found = read(HEAD + "".join(f"Ada Lind,0{day}/02/2027,Acme,8\n" for day in (1, 2, 3)))
    assert [row[1] for row in rows_of(found)] == ["2027-02-01", "2027-02-02", "2027-02-03"]
    assert found.notes == ["dates are taken to be day-first; if not, set input.date_order"]


ADA = "Ada Lind,2027-01-04,Acme"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (f"{HEAD}{ADA},2\n{ADA},-3\n", "row 3: 'Ada Lind' has -1 hours in all on 'Acme'"),
        (
            f"{HEAD}{ADA},20\nAda Lind,2027-01-04,,5\n",
            "row 2: 'Ada Lind' has 25 hours on 2027-01-04",
        ),
        (f"{HEAD}{ADA},\n", "row 2: hours is empty"),
        (f"{HEAD}{ADA},1\n,2027-01-04,Acme,1\n", "row 3: employee is empty"),
        (f"{HEAD}Ada Lind,03/04/2027,Acme,1\n", "row 2: date '03/04/2027' may be day-first or"),
        (f"{HEAD}Ada Lind,2027-W02,Acme,20\n", "row 2: date '2027-W02' is not one day"),
        (f"Name,Start,Project,End,Hours\n{ADA},2027-01-05,16\n", "row 2: this runs from"),
        ("Name,Project,2027-01-04,2027-01-11\nAda Lind,Acme,3,4\n", "a week apart"),
        (f"{HEAD[:-1]},Role\n{ADA},1,Lead\n", 'set tables.actuals.columns.skill = "-"'),
        (f"{HEAD[:-1]},Grade\n{ADA},1,Lead\n", 'set tables.actuals.columns.level = "-"'),
        (f"{HEAD[:-1]},Pers. no.\n{ADA},1,204\n", "fits several employees: 'Ada Lind', 'Ben Roth'"),
        (f"{HEAD}u1,2027-01-04,Acme,1\n", "no row names one of the employees, but only 'u1'"),
        (f"{HEAD[:-1]},Deal\nAda Lind,2027-01-04,Review,1,Acme\n", "the column 'Deal' does"),
        ("employee,date,engagement\n" + ADA, "the column 'hours' is missing"),
        (HEAD, "there are no rows of hours"),
        ("\n", "is empty"),
    ],
)
def test_bad_timesheets_are_refused_with_the_cause(read, text, problem):
    with pytest.raises(pea.InputError) as caught:
        read(text)
    [found] = caught.value.problems
    assert found.startswith("export.csv") and problem in found


@pytest.mark.parametrize("name", ["Staff timesheets", "actuals 2027", "Team hours", "export"])
@pytest.mark.parametrize("system", ["clean", "toggl", "days"])
def test_timesheets_among_the_firms_tables_are_none_of_them(read, tmp_path, name, system):
    (firm := tmp_path / "firm").mkdir()
    (firm / f"{name}.csv").write_text(EXPORTS[system])
    assert rows_of(read(firm)) == WORKED
    reading = read_source(firm)
    assert reading.instance.employees == ("Ada Lind", "Ben Roth") and not reading.warnings
    assert reading.notes in ([], [f"{name}.csv is taken for timesheets, and not for a table"])


def test_a_list_of_staff_with_jobs_dates_and_hours_is_no_timesheet(tmp_path):
    staff = "Name,ID,Job,Date,Hours\nAda,1,Auditor,2020-01-01,40\nBen,2,Clerk,2021-01-01,40\n"
    firm = write_firm(tmp_path, employees=None, **{"Staff list": staff})
    assert read_source(firm).instance.employees == ("Ada", "Ben")


def test_timesheets_in_and_beside_the_firms_workbook(read, tmp_path):
    (folder := tmp_path / "books").mkdir()
    tables = tables_of(pea.read_instance(write_firm(tmp_path, **TABLES)))
    hours = [line.split(",") for line in EXPORTS["clean"].splitlines()]
    tables["settings"].append(["tables.actuals.sheet", "Fixed *"])
    book = save_xlsx(tables | {"Fixed hours": hours}, folder / "firm.xlsx")
    save_xlsx({"Sheet1": hours}, folder / "time report.xlsx")
    reading = read_source(folder)
    assert not (reading.problems or reading.warnings or reading.notes)
    assert (reading.instance.pinned == NONE).all()
    assert rows_of(read_timesheets(book, [reading.instance], reading.spelling)) == WORKED
