"""Tables as planners type them, each beside the clean table that it means."""

import pytest

from parallel_ea import check_instance, read_instance
from parallel_ea.formats.instance_writer import instance_files
from tests.formats.tables import FIRM, write_firm

AWAY = {"absences": "employee,start,end\nAda,2027-01-05,2027-01-06"}
DAY_OFF = {"absences": "employee,date\nAda,2027-01-05"}
JOINS = {"employees": "employee,start\nAda,2027-01-06\nBen,"}
KNOWS = "employee,engagement\nAda,Acme\nAda,Bolt\nBen,Bolt"
ROLE = {"roles": "engagement,skill,level,employee\nAcme,Audit,3,Ada"}
WINDOW = "engagement,start,end,skill,level,{}\nAcme,2027-01-04,2027-01-15,Tax,2,{}"
LIMITED = {"windows": WINDOW.format("hours,max_weekly", "24,16")}
WIDE = "engagement,skill,level,{}\nAcme,Audit,3,20,\nBolt,Tax,2,,7.5"
TWINS = {
    "hire date": ({"employees": "employee,Hire Date\nAda,2027-01-06\nBen,2019-05-01"}, JOINS),
    "eintritt": ({"employees": "employee,Eintrittsdatum\nAda,06.01.2027\nBen,"}, JOINS),
    "pensum": (
        {"employees": "employee,Pensum\nAda,100\nBen,75"},
        {"employees": "employee,regular_hours\nAda,8\nBen,6"},
    ),
    "return": ({"absences": "Name,From,Return date\nAda,2027-01-05,2027-01-07"}, AWAY),
    "date and return": ({"absences": "Name,Datum,Zurück am\nAda,5.1.2027,7.1.2027"}, AWAY),
    "back that day": ({"absences": "Name,From,Back on\nAda,2027-01-05,2027-01-05"}, DAY_OFF),
    "days": ({"absences": "Name,From,Duration\nAda,2027-01-05,2 days"}, AWAY),
    "hours": ({"absences": "Name,From,Duration (hours)\nAda,2027-01-05,16"}, AWAY),
    "clock": ({"absences": "Name,From,Duration\nAda,2027-01-05,8:00"}, DAY_OFF),
    "full day": ({"absences": "Name,From,Duration\nAda,2027-01-05,full day"}, DAY_OFF),
    "week": (
        {"absences": "Name,Von,Dauer\nAda,05.01.2027,1 Woche"},
        {"absences": "employee,start,end\nAda,2027-01-05,2027-01-11"},
    ),
    "calendar days": (
        {"absences": "Name,From,Calendar days\nAda,2027-01-08,3"},
        {"absences": "employee,start,end\nAda,2027-01-08,2027-01-10"},
    ),
    "weeks": (
        {"absences": "Name,From,Weeks\nAda,2027-01-04,2"},
        {"absences": "employee,start,end\nAda,2027-01-04,2027-01-15"},
    ),
    "afternoon": (
        {
            "employees": "employee,booking\nAda,hour\nBen,",
            "absences": "employee,date,AM/PM\nAda,2027-01-05,afternoon",
        },
        {
            "employees": "employee,booking\nAda,hour\nBen,",
            "absences": "employee,date,hours\nAda,2027-01-05,4",
        },
    ),
    "office by content": ({"holidays": "date,Applies to\n2027-01-05,Bonn"}, DAY_OFF),
    "office columns": ({"holidays": "date,Bonn,Celle\n2027-01-05,x,no"}, DAY_OFF),
    "holiday status": (
        {"holidays": "date,Status\n2027-01-05,confirmed\n2027-01-06,cancelled"},
        {"holidays": "date\n2027-01-05"},
    ),
    "skill status": (
        {
            "skills": "employee,skill,level,Active\n"
            "Ada,Audit,3,yes\nAda,Tax,1,no\nBen,Audit,1,yes\nBen,Tax,2,yes"
        },
        {},
    ),
    "n/a": ({"skills": "employee,Audit,Tax\nAda,3,n/a\nBen,1,2"}, {}),
    "role status": (
        {"roles": "Job,skill,level,Who,Status\nAcme,Audit,3,Ada,ok\nBolt,Tax,2,Ben,void"},
        ROLE,
    ),
    "role surname": ({"roles": "engagement,skill,level,Surname\nAcme,Audit,3,Ada"}, ROLE),
    "history grid": ({"history": "Name,Acme,Bolt\nAda,x,x\nBen,,x"}, {"history": KNOWS}),
    "history pivot": ({"history": "Name,Client\nAda,Acme\n,Bolt\nBen,Bolt"}, {"history": KNOWS}),
    "ban list": ({"bans": 'Name,Clients\nAda,"Acme, Bolt"\nBen,Bolt'}, {"bans": KNOWS}),
    "pins in parts": (
        {
            "Pins Bonn": "Name,Job,From,To\nAda,Acme,2027-01-04,2027-01-05",
            "Pins Celle": "Name,Job,Date\nBen,Bolt,2027-01-11",
        },
        {
            "pins": "employee,engagement,start,end\n"
            "Ada,Acme,2027-01-04,2027-01-05\nBen,Bolt,2027-01-11,2027-01-11"
        },
    ),
    "limit in days": ({"windows": WINDOW.format("Days,Max days per week", "3,2")}, LIMITED),
    "limit in FTE": ({"windows": WINDOW.format("hours,max_weekly (FTE)", "24,0.4")}, LIMITED),
    "p.w.": ({"windows": WINDOW.format("Hours p.w.,max_weekly", "12,16")}, LIMITED),
    "week ranges": ({"needs": WIDE.format("04.01.-08.01.2027,11. - 17.01.2027")}, {}),
}


@pytest.mark.parametrize("name", TWINS)
def test_a_typed_table_is_its_clean_twin(name, tmp_path):
    forms = []
    for folder, tables in zip((tmp_path / "typed", tmp_path / "clean"), TWINS[name], strict=True):
        folder.mkdir()
        forms.append(instance_files(read_instance(write_firm(folder, **tables), warn=None)))
    assert forms[0] == forms[1]


@pytest.mark.parametrize(
    ("table", "text", "problem"),
    [
        ("absences", "Name,From,Duration\nAda,2027-01-05,2 months", "give the leave an end"),
        ("absences", "Name,From,Duration\nAda,2027-01-05,two weeks", "'two weeks' is not a"),
        ("absences", "Name,From,Back on\nAda,2027-01-05,soon", "'soon' is not a date"),
        ("bans", "Name,Acme,Blot\nAda,x,\nBen,,x", "did you mean 'Bolt'?"),
        ("bans", "Name,Acme,Bolt\nAda,maybe,", "'maybe' is not yes or no"),
        ("needs", WIDE.format("04.01.-15.01.2027,18.01.-22.01.2027"), "is not a date"),
    ],
)
def test_what_has_no_clear_twin_is_refused(table, text, problem, tmp_path):
    assert problem in check_instance(write_firm(tmp_path, **{table: text})).problems[0]


def test_an_engagement_with_a_comma_is_not_a_list(tmp_path):
    engagements = FIRM["engagements"] + '"Acme, Bolt",Bonn'
    bans = 'employee,engagement\nAda,"Acme, Bolt"'
    found = check_instance(write_firm(tmp_path, engagements=engagements, bans=bans))
    assert (len(found.instance.bans), found.notes) == (1, [])
