"""A practice on the page."""

import pytest
from playwright.sync_api import expect

import parallel_ea as pea
from parallel_ea.analysis.draft import Draft
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.session import Environment
from parallel_ea.runner.solve import run_solve
from parallel_ea.web.editing import Action, Edited
from tests.practices import practice_of, solved, valid_score
from tests.web.test_browser import box, button, expect_edits, press, save
from tests.web.test_editing import ask

PIA, PAT, ALDER, BIRCH = 0, 1, 0, 1


@pytest.fixture
def plan(root, compiled_for_practices):
    firm = practice_of(
        history=["employee engagement", ["Pia", "Alder"], ["Pia", "Birch"]],
        windows=[
            "engagement start end skill level hours",
            ["Alder", "2027-01-04", "2027-01-15", "Audit", 3, 8],
        ],
        bans=["employee engagement start", ["Pat", "Birch", "2027-01-11"]],
    )
    return solved(firm, out=root / "plan")


def test_a_ban_clears_only_its_engagement_from_a_shared_day(client, plan):
    before = client.get("/api/draft", params={"plan": "plan"}).json()
    assert before["by_the_hour"][:2] == [[PIA, 0, ALDER, 300], [PIA, 0, BIRCH, 300]]
    assert sum(before["layers"]["needed"]) == 100 * plan.instance.hours_in_demand
    after = ask(client, "", [[["ban", PIA, [], BIRCH]]])
    assert after["by_the_hour"] == [[PIA, 0, ALDER, 300], [PIA, 5, ALDER, 300]]
    assert "name them in a role" in str(ask(client, "", [[["pin", PIA, [0]]]]))


def test_the_panels_name_roles_windows_and_dated_bans(client, plan):
    where = {"employee": PAT, "day": 0, "week": 0, "engagement": ALDER}
    panels = ask(client, "/box", [], **where)
    assert [need["note"] for need in panels["engagement"]["needs"]] == [
        "8 h by 2027-01-15",
        "role of Pia",
    ]
    assert panels["person"]["bans"] == [{"engagement": BIRCH, "periods": [["2027-01-11", None]]}]
    always = ask(client, "/box", [[["ban", PAT, [], BIRCH]]], **where)
    assert always["person"]["bans"] == [{"engagement": BIRCH, "periods": [[None, None]]}]
    assert ask(client, "/box", [[["unban", PAT, [], BIRCH]]], **where)["person"]["bans"] == []


def test_optimising_keeps_edited_days_by_the_hour(plan):
    moved = Action("clear", PIA, (0,)), Action("book", PIA, (3,), BIRCH)
    job = Edited.of(Draft.of(plan.instance, plan.plan)).after(moved).job_around_edits()
    result = run_solve(lambda *_: job, SolveOptions(iterations=5000, workers=1), Environment())
    days = (
        result.assignment.query("employee == 'Pia'").groupby("engagement")["date"].min().astype(str)
    )
    assert days.to_dict() == {"Alder": "2027-01-05", "Birch": "2027-01-07"}
    assert valid_score(result.instance, result.plan) == pytest.approx(plan.score)


@pytest.mark.browser
@pytest.mark.servers
def test_a_shared_day_is_drawn_and_edited(page, plan, root):
    page.goto("/")
    page.get_by_role("link", name="plan", exact=True).click()
    expect(page.get_by_title("Birch, 3 h")).to_have_count(2)
    page.mouse.click(*box(page, PIA, 0))
    expect(page.get_by_text("3 h Audit, level 5 for Alder")).to_be_visible()
    expect(button(page, "Pin")).to_be_disabled()
    press(page, "Delete")
    expect_edits(page, 1)
    expect(page.get_by_title("Birch, 3 h")).to_have_count(1)
    save(page, root, "edited")
    assert pea.shortfall(root / "edited")["missing"].sum() == 6


@pytest.mark.browser
@pytest.mark.servers
def test_a_shared_day_names_its_engagements_and_the_key_explains_them(page, plan):
    page.goto("#/detail?plan=plan")
    expect(page.locator(".shares").first.locator(".bar")).to_have_text(["Al3", "Bi3"])
    key = page.get_by_role("group", name="Key")
    expect(key.locator(".row")).to_have_text(["AlAlder", "BiBirch"])
    button(page, "Hours").click()
    expect(key).to_be_hidden()


@pytest.mark.browser
@pytest.mark.servers
def test_a_ban_shows_its_dates_and_its_removal_is_said_beside_the_tabs(page, plan):
    page.goto("#/detail?plan=plan")
    page.mouse.click(*box(page, PAT, 0))
    expect(page.get_by_text("Banned from Birch (from 11 Jan 2027 on)")).to_be_visible()
    button(page, "Remove ban").click()
    message = page.locator(".toast")
    expect(message).to_contain_text("Pat is no longer banned from Birch (from 11 Jan 2027 on)")
    page.mouse.click(*box(page, PIA, 0))
    expect(page.get_by_role("region", name="Person")).to_contain_text("Pia")
    button(page, "Ban").click()
    expect(message).to_contain_text("Pia is banned")
    tab = page.get_by_role("link", name="Detail").bounding_box()
    assert message.bounding_box()["x"] >= tab["x"] + tab["width"]
