"""A handout that follows another: its version, each person's changes, and the calendars."""

import re
import shutil
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from icalendar import Calendar

import parallel_ea as pea
from parallel_ea.formats.named_bookings import unpacked
from parallel_ea.formats.plan_table import coded_table
from parallel_ea.formats.results.folder import SUPERSEDED
from parallel_ea.formats.results.superseded import superseded_file
from parallel_ea.formats.results.tables import to_parquet
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.past.record import Past
from tests.analysis.plans import plan_of, text_of, two_weeks

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")
RELEASED = Path(__file__).parent / "handout-0.4.0"
"""The pages, calendars and `plan.csv` that this release wrote for `first()`."""
ADA, BOB, NORD, SUED = 0, 1, 0, 1
WEEK, NEXT_WEEK = range(4, 9), range(11, 16)


def result(*rows, follows=None, since=date.min, **changes):
    firm = two_weeks(**changes).with_past(Past(since))
    files = follows and superseded_file(follows.instance, follows.plan, follows)
    return write_result(None, firm, plan_of(*rows), files=files)


def first():
    rows = (ADA, WEEK[:4], NORD, 8), (ADA, [8], NORD, 6), (ADA, [11], NORD, 8)
    return result(*rows, (BOB, NEXT_WEEK, SUED, 8))


def second(follows=None):
    """Bob is off the staff."""
    rows = (ADA, [4, 5], NORD, 8), (ADA, [6], NORD, 9), (ADA, [7], SUED, 8), (ADA, [8], NORD, 6)
    return result(*rows, (ADA, [13, 14], SUED, 8), follows=follows, employees=["Ada"])


def events(file):
    return {e.start.day: e for e in Calendar.from_ical(file.read_bytes()).walk("vevent")}


def cancelled(file):
    return [day for day, event in events(file).items() if event.get("status") == "CANCELLED"]


def contents(folder):
    files = (file for file in folder.rglob("*.*") if file.suffix != ".xlsx")
    return {file: file.read_bytes() for file in files}


@pytest.mark.parametrize("way", ["fresh folder", "same folder", "both", "released folder"])
def test_each_person_is_told_what_has_changed(way, tmp_path):
    old, folder = first(), tmp_path / "old"
    shutil.copytree(RELEASED, folder) if way == "released folder" else pea.report(old, folder)
    given = {name: events(folder / f"calendars/{name}.ics") for name in ("Ada", "Bob")}
    new = second(old if way in ("fresh folder", "both") else None)
    folder = pea.report(new, tmp_path / "new" if way == "fresh folder" else folder, force=True)

    assert text_of(folder / "people/Ada.html").startswith(
        "Ada Version 2. This has changed for you since version 1. Hours are for each day. "
        "Days Change Before Now "
        "Wed 6 Jan 2027 Other hours Nord, 8 h Nord, 9 h "
        "Thu 7 Jan 2027 Moved Nord, 8 h Süd, 8 h "
        "Mon 11 Jan 2027 Removed Nord, 8 h "
        "Wed 13 Jan 2027 to Thu 14 Jan 2027 Added Süd, 8 h Audit"
    )
    bob = text_of(folder / "people/Bob.html")
    assert "no longer in this plan" in bob
    assert bob.endswith("Mon 11 Jan 2027 to Fri 15 Jan 2027 Removed Süd, 8 h")
    assert "Version 2" in openpyxl.load_workbook(folder / "plan.xlsx")["Summary"]["A2"].value
    for name, earlier in given.items():
        now = events(file := folder / f"calendars/{name}.ics")
        assert cancelled(file) == [11]
        for day, event in earlier.items():
            assert now[day]["uid"] == event["uid"] and now[day]["sequence"] > event["sequence"]

    written = contents(folder)
    assert contents(pea.report(new, folder, force=True)) == written


def test_versions_rise_and_no_cancellation_is_forgotten(tmp_path):
    old, sequences = first(), []
    new = second(old)
    for version, each in enumerate((old, new, second(new), old), 1):
        folder = pea.report(each, tmp_path, force=True)
        assert f"Version {version}." in (page := text_of(folder / "people/Ada.html"))
        assert ("Nothing has changed" in page) == (version == 3)
        assert cancelled(folder / "calendars/Bob.ics") == [11] * (version in (2, 3))
        sequences.append(events(folder / "calendars/Bob.ics")[11]["sequence"])
    assert sequences[0] < sequences[1] <= sequences[2] < sequences[3]
    assert cancelled(folder / "calendars/Ada.ics") == [7, 8, 13]


def test_twenty_replans_keep_one_plan_and_what_is_cancelled(tmp_path):
    latest = second(first())
    for number in range(18):
        latest = result((ADA, [WEEK[number % 2]], NORD, 8), follows=latest, employees=["Ada"])
    stored = unpacked(latest._store.read(SUPERSEDED))
    assert {name: len(part) for name, part in stored.items()} == {"bookings": 1, "cancelled": 6}
    folder = pea.report(latest, tmp_path)
    assert "Version 20." in text_of(folder / "people/Ada.html")
    assert cancelled(folder / "calendars/Ada.ics") == [4, 7, 8, 11, 13]
    assert cancelled(folder / "calendars/Bob.ics") == [11]


@pytest.mark.parametrize("is_released", [False, True])
def test_a_week_that_was_handed_over_in_the_folders_own_csv(is_released, tmp_path):
    folder, firm = tmp_path / "handout", two_weeks()
    shutil.copytree(RELEASED, folder) if is_released else pea.report(first(), folder)
    rows = pd.read_csv(folder / "plan.csv")
    rows.loc[rows.date < "2027-01-11", "employee"] = "Bob"
    rows.to_csv(folder / "plan.csv", index=False)
    rows = (BOB, WEEK[:4], NORD, 8), (BOB, [8], NORD, 6), (ADA, [11], NORD, 8)
    edited = plan_of(*rows, (BOB, NEXT_WEEK, SUED, 8))
    new = write_result(None, firm, edited, files=superseded_file(firm, edited, None))
    pea.report(new, folder, force=True)
    assert cancelled(folder / "calendars/Ada.ics") == [4]
    assert re.search(
        r"Mon 4 Jan 2027 to \w+ . Jan 2027 Removed", text_of(folder / "people/Ada.html")
    )
    assert "Thu 7 Jan 2027 Added Nord, 8 h" in text_of(folder / "people/Bob.html")


def test_the_same_plan_in_a_released_folder_is_still_its_first_version(tmp_path):
    folder = pea.report(first(), shutil.copytree(RELEASED, tmp_path / "old"), force=True)
    assert "Version 1. This is the first version." in text_of(folder / "people/Ada.html")


def test_days_that_are_over_come_last(tmp_path):
    old = result((ADA, [4, 11], NORD, 8))
    new = result((ADA, [4], NORD, 11), (ADA, [11], NORD, 8), follows=old, since=date(2027, 1, 11))
    page = text_of(pea.report(new, tmp_path) / "people/Ada.html")
    assert "Only days that are over have changed" in page and "Nord, 8 h Nord, 11 h" in page


def test_an_old_plan_without_hours_has_no_other_hours(tmp_path):
    firm, bare = two_weeks(), plan_of((ADA, [4], NORD, 0, -1))
    files = superseded_file(firm, bare, None)
    new = write_result(None, firm, plan_of((ADA, [4], NORD, 8)), files=files)
    assert "No day has changed for you" in text_of(pea.report(new, tmp_path) / "people/Ada.html")


def test_what_format_3_has_superseded_is_still_cancelled(tmp_path):
    firm = two_weeks(hourly=[False, True])
    old = plan_of((ADA, [4, 11], NORD, 0, -1), (BOB, [5], SUED, 0, -1))
    given = pea.report(write_result(None, firm, old), tmp_path / "old.ics")
    files = {SUPERSEDED: to_parquet(coded_table(firm, old))}
    new = write_result(None, firm, plan_of((ADA, [4], SUED, 8)), files=files)
    folder = pea.report(new, tmp_path / "new")
    assert "since the last version is not known" in text_of(folder / "people/Ada.html")
    later = result((ADA, [4], SUED, 8), follows=new)
    for each in folder / "calendars", pea.report(later, tmp_path / "later.ics"):
        assert (cancelled(each / "Ada.ics"), cancelled(each / "Bob.ics")) == ([11], [5])
        assert events(each / "Bob.ics")[5]["uid"] == events(given / "Bob.ics")[5]["uid"]


def test_damage_to_the_earlier_plans_is_named(tmp_path):
    new = write_result(None, two_weeks(), plan_of(), files={SUPERSEDED: b"PAR1"})
    with pytest.warns(pea.InputWarning, match=SUPERSEDED):
        pea.report(new, tmp_path / "days.ics")


def test_a_folder_of_calendars_cancels_too_and_holds_nothing_else(tmp_path):
    pea.report(first(), tmp_path / "days.ics")
    folder = pea.report(new := second(), tmp_path / "days.ics", force=True)
    assert {file.name: cancelled(file) for file in folder.iterdir()} == {
        "Ada.ics": [11],
        "Bob.ics": [11],
    }
    written = contents(folder)
    assert contents(pea.report(new, tmp_path / "days.ics", force=True)) == written


def test_what_no_longer_applies_goes_and_what_others_wrote_stays(tmp_path):
    folder = pea.report(result((ADA, [4], SUED, 3), hourly=[True, False]), tmp_path)
    (folder / "people/notes.txt").write_text("mine")
    for name in "engagements/Süd.html", "calendars/Ada.ics":
        shutil.copy(folder / name, folder / name.replace(".", " old."))
    mine = {
        file: data for file, data in contents(folder).items() if re.search("old|notes", file.name)
    }
    before = set(contents(folder))
    after = contents(pea.report(result(engagements=["Nord", "West"]), folder, force=True))
    assert {file.name for file in before - after.keys()} == {"by_the_hour.csv", "Süd.html"}
    assert len(mine) == 3 and mine.items() <= after.items()

    pea.report(Path(__file__).parents[1] / "formats/sweep-format-3", folder, force=True)
    assert {file.name for file in contents(folder).keys() - mine} == {"sweep.csv", "sweep.html"}


@pytest.mark.parametrize("name", ["budget.csv", "allocations.csv", "handout.parquet"])
def test_a_users_file_with_a_reports_name_is_never_overwritten(name, tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "old")
    (folder / name).write_text("mine")
    with pytest.raises(pea.InputError, match=name):
        pea.report(first(), folder, force=True)


def test_nor_is_their_own_sheet_budget(tmp_path):
    book = openpyxl.load_workbook(file := pea.report(first(), tmp_path / "plan.xlsx"))
    book["Budget"]["C1"] = "Fees"
    book.save(file)
    with pytest.raises(pea.InputError, match="never overwritten"):
        pea.report(first(), file, force=True)


def test_nobody_gets_the_file_of_someone_whose_name_is_alike(tmp_path):
    names = ["Lind,\nAda", "Lind;\nAda"]
    pea.report(result((0, [4], NORD, 8), (1, [5], NORD, 8), employees=names), tmp_path)
    folder = pea.report(result((0, [5], NORD, 8), employees=names[1:]), tmp_path, force=True)
    found = {file.stem: cancelled(file) for file in (folder / "calendars").iterdir()}
    assert found == {"Lind-Ada": [4], "Lind-Ada (2)": []}
    pages = {file.stem: text_of(file) for file in (folder / "people").iterdir()}
    assert pages.keys() == found.keys()
    assert pages["Lind-Ada (2)"].startswith("Lind; Ada Version 2. Nothing has changed")


def test_only_a_whole_day_is_busy(tmp_path):
    old = result((ADA, [6], NORD, 8), hourly=[False, True])
    rows = (ADA, [4], NORD, 5), (BOB, [4], NORD, 3), (BOB, [5], NORD, 8)
    folder = pea.report(result(*rows, follows=old, hourly=[False, True]), tmp_path / "days.ics")
    busy = {
        file.stem: {day: event["transp"] == "OPAQUE" for day, event in events(file).items()}
        for file in folder.iterdir()
    }
    assert busy == {"Ada": {4: True, 6: False}, "Bob": {4: False, 5: True}}


def test_a_calendar_keeps_to_rfc_5545(tmp_path):
    names = {"employees": ["Lind, Ada", "Bob"], "engagements": ["C:\\Nord; " + "ü€" * 40, "A\r\nB"]}
    old = result((ADA, [11], NORD, 8), **names)
    new = result((ADA, [4], NORD, 8), (ADA, [5], SUED, 8), follows=old, **names)
    folder = pea.report(new, tmp_path / "days.ics")
    data = (folder / "Lind- Ada.ics").read_bytes()
    *lines, end = data.split(b"\r\n")
    assert end == b"" and all(0 < len(line) <= 75 and line.decode().isprintable() for line in lines)
    head, *parts = data.replace(b"\r\n ", b"").decode().split("BEGIN:VEVENT\r\n")
    assert "X-WR-CALNAME;VALUE=TEXT:Lind\\, Ada\r\n" in head and "VERSION:2.0" in head
    assert f"SUMMARY:C:\\\\Nord\\; {'ü€' * 40}\r\n" in parts[0]
    # Each METHOD of RFC 5546 would need an ORGANIZER, which one person's own events must not have.
    assert not re.search(b"METHOD|ORGANIZER|ATTENDEE", data)
    for part in parts:
        found = re.findall(r"^[A-Z]+", part.partition("END:VEVENT")[0], re.M)
        assert len(found) == len(set(found)) and {"UID", "SEQUENCE", "DTSTART"} <= set(found)
        assert re.search(r"^DTSTAMP:\d{8}T\d{6}Z\r$", part, re.M)
    stamp = events(folder / "Lind- Ada.ics")[4]["dtstamp"].dt.timestamp()
    assert np.isclose(stamp, new.summary.writer["updated"], rtol=0, atol=2)
    empty = Calendar.from_ical((folder / "Bob.ics").read_bytes())
    assert (len(empty.subcomponents), empty.walk("vevent")) == (1, [])
