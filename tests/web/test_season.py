"""A season in Chromium, without a terminal."""

import zipfile
from datetime import timedelta

import pytest
from playwright.sync_api import expect

import parallel_ea as pea
from tests.analysis.plans import result_of
from tests.scripted import scripted_sweep
from tests.web.firm import ADA, BOB, BOOKINGS, NORD, SUED, odd_firm
from tests.web.test_browser import box, button

pytestmark = [pytest.mark.browser, pytest.mark.servers]


def fetch(scope, page, label, folder):
    with page.expect_download() as download:
        button(scope, label).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def add(page, kind, **fields):
    button(page, kind).click()
    form = page.get_by_role("dialog")
    for name, value in fields.items():
        control = form.locator(f"[name={name}]")
        is_list = control.evaluate("element => element.tagName") == "SELECT"
        (control.select_option if is_list else control.fill)(str(value))
    button(form, "Add").click()
    return form


def replan(page):
    page.get_by_label("Time", exact=True).fill("3s")
    button(page, "Replan").click()
    expect(button(page, "Accept")).to_be_visible()


def test_from_the_blank_workbook_through_an_illness_to_the_reports(page, root, tmp_path):
    page.goto("")
    blank = fetch(page, page, "Blank workbook", tmp_path)
    page.locator("[type=file]").set_input_files(blank)
    expect(page.locator("summary")).to_contain_text("4 people")
    page.get_by_label("Time", exact=True).fill("3s")
    button(page, "Start").click()
    page.get_by_role("link", name="Open").click()
    old = pea.load(root / "firm-plan")
    monday = old.instance.calendar.mondays[2].item()

    button(page, "Update and replan").click()
    form = add(
        page, "Leave or illness", employee="Ben Costa", start=monday, end=monday - timedelta(1)
    )
    expect(form.get_by_role("alert")).to_contain_text("is before start")
    form.get_by_label("To", exact=True).fill(str(monday + timedelta(2)))
    button(form, "Add").click()
    expect(page.get_by_label("First day to change")).to_have_value(str(monday))
    replan(page)
    expect(page.get_by_role("row", name="Ben Costa")).to_contain_text("absent")
    button(page, "Discard").click()
    expect(page.get_by_role("region", name="Changes")).to_contain_text("Ben Costa is away")
    assert not (root / "firm-plan-replan").exists()
    replan(page)
    shown = int(page.locator(".figures b").first.inner_text())
    button(page, "Accept").click()

    button(page, "Download").click()
    labels = "Workbook", "HTML", "Hours", "Calendars", "Firm's tables"
    book, html, hours, calendars, tables = (
        fetch(page.get_by_role("dialog"), page, label, tmp_path) for label in labels
    )
    new = pea.load(root / "firm-plan-replan")
    assert pea.score(tables, book).broken == []
    assert "Senior" in html.read_text()
    assert hours.read_text("utf-8-sig").startswith("employee,engagement,week,hours")
    assert len(zipfile.ZipFile(calendars).namelist()) == 4
    by_command = pea.replan(tables, old, monday, time=3)
    assert 0 < shown == len(pea.diff(old, new).bookings) <= len(pea.diff(old, by_command).bookings)


def test_every_kind_of_change_reaches_the_new_plan(page, root, plan):
    page.goto("#/replan?plan=plan")
    week = {"start": "2027-01-11", "skill": "Audit", "level": 2}
    for count, (kind, fields) in enumerate(
        {
            "New person": {"employee": "Cem", **week},
            "New engagement": {"engagement": "West"},
            "Need": {"engagement": "West", "end": "2027-01-14", "weekly_hours": 24, **week},
            "Role": {"engagement": "West", "employee": "Cem", **week},
            "Leaver": {"employee": "=A1", "start": "2027-01-12"},
            "Ban": {"employee": "Ada", "engagement": "West", "start": "2027-01-11"},
        }.items(),
        1,
    ):
        add(page, kind, **fields)
        expect(page.locator(".change")).to_have_count(count)
    replan(page)
    new = pea.load(root / "plan-replan")
    west = new.assignment.query("engagement == 'West'")
    assert (set(west.employee), west.hours.sum()) == ({"Cem"}, 24)
    assert new.instance.absent[BOB, 6:].all()
    assert ("ban", "Ada") in {(each["kind"], each["employee"]) for each in new.summary.decisions}


def test_hours_are_shown_and_a_drag_says_what_it_replaces(page, root):
    result_of(odd_firm(), [BOOKINGS[ADA], [SUED] * 2 + BOOKINGS[BOB][2:]], root / "plan")
    page.goto("#/detail?plan=plan")
    expect(page.locator(".bar small")).to_have_text("24 h")
    page.mouse.move(*box(page, ADA, NORD))
    page.mouse.down()
    page.mouse.move(*box(page, BOB, 0), steps=3)
    expect(page.locator(".ghost")).to_have_text("Replaces 2 days on Süd")
    page.keyboard.press("Escape")
    page.mouse.up()
    button(page, "Hours").click()
    loads = ["24 of 40 h16 free", "0 of 32 h32 free", "16 of 32 h16 free", "0 of 32 h32 free"]
    expect(page.locator(".sheet .load.bench")).to_have_text(loads)


def test_the_overview_sorts_filters_deletes_and_opens_a_point_of_a_front(
    page, root, plan, compiled
):
    result_of(odd_firm(), [BOOKINGS[BOB]] * 2, root / "empty")
    scripted_sweep(plan, front="coverage,team_size", plans=2, iterations=2000, out=root / "front")
    page.goto("")
    names = page.locator(".plans .name a")
    expect(names).to_have_text(["front", "empty", "plan"])
    button(page, "Score").click()
    expect(names).to_have_text(["plan", "empty", "front"])
    page.get_by_label("Filter").fill("emp")
    button(page, "Delete").click()
    button(page.get_by_role("dialog"), "Delete").click()
    expect(page.get_by_text("No plan matches.")).to_be_visible()
    assert not (root / "empty").exists()
    page.get_by_label("Filter").fill("")
    page.get_by_role("link", name="front").click()
    page.get_by_role("link", name="Open plan-1").click()
    expect(page.get_by_role("heading", name="front/plan-1")).to_be_visible()
