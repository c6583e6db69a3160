"""The page in Chromium, as a planner uses it."""

import re

import pytest
from playwright.sync_api import expect

import parallel_ea as pea
from parallel_ea.formats.instance_writer import write_instance
from parallel_ea.formats.template import write_template
from parallel_ea.model.arrays import NONE
from tests.web.firm import ADA, BOB, NORD, SUED, odd_firm

pytestmark = [pytest.mark.browser, pytest.mark.servers]


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def box(page, row, column):
    """The middle of a day in the grid, at the usual zoom."""
    side = page.locator(".lane .side").first.bounding_box()
    top = page.locator(".sheet").bounding_box()["y"]
    return side["x"] + side["width"] + 32 * column + 16, top + 32 * row + 16


def drag(page, start, end):
    page.mouse.move(*box(page, *start))
    page.mouse.down()
    page.mouse.move(*box(page, *end), steps=3)
    page.mouse.up()


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def expect_edits(page, count):
    expect(page.get_by_text(re.compile(f"^{count} unsaved edit"))).to_be_visible()


def save(page, root, name):
    """The saved plan must be valid, and have the score that the page showed."""
    shown = page.locator(".score").inner_text()
    button(page, "Save as new plan").click()
    page.get_by_label("Name").fill(name)
    button(page, "Save").click()
    expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()
    card = pea.score(root / name / "instance", root / name / "assignment.parquet")
    assert (card.broken, f"{card.score:,.1f}") == ([], shown)
    return pea.load(root / name)


def grid_of(result):
    return result.plan.bookings(result.instance).tolist()


@pytest.fixture
def detail(plan, page):
    page.goto("#/detail?plan=plan")
    expect(page.locator(".score")).to_have_text("220.0")
    return page


def test_upload_solve_twice_stop_and_compare(page, root, tmp_path):
    page.goto("")
    (tmp_path / "needs.csv").write_text("engagement,week,hours\n")
    page.locator("[type=file]").set_input_files(tmp_path / "needs.csv")
    expect(page.get_by_role("alert")).to_contain_text("the table employees is missing")
    write_template(tmp_path / "ours.xlsx")
    page.locator("[type=file]").set_input_files(tmp_path / "ours.xlsx")
    expect(page.get_by_label("Firm")).to_have_value("uploads/ours.xlsx")
    expect(page.locator("summary")).to_contain_text("engagements")

    page.get_by_label("Firm").select_option("")
    expect(page.locator("summary")).to_contain_text("52 people")
    page.get_by_label("Time", exact=True).fill("1h")
    page.get_by_label("Workers").fill("1")
    names = ["example-plan", "example-stable-teams"]
    cards = [page.get_by_role("group", name=name) for name in names]
    for preset, card in zip(["Firm's own", "Stable teams"], cards, strict=True):
        button(page, preset).click()
        button(page, "Start").click()
        expect(card).to_be_visible()

    page.reload()
    expect(page.locator("polyline.now")).to_have_count(2)
    for card, line in zip(cards, page.locator("polyline.bound + polyline").all(), strict=True):
        clock = card.locator(".figure b").first
        points, text = line.get_attribute("points"), clock.inner_text()
        expect(line).not_to_have_attribute("points", points)
        expect(clock).not_to_have_text(text)
    for card in cards:
        expect(card).to_contain_text("Searching")
        button(card, "Stop").click()
        expect(card).to_contain_text("Interrupted")

    usual, stable = (pea.load(root / name) for name in names)
    assert usual.score > 0 and stable.instance.weights.team_size == 150
    page.get_by_role("link", name="Overview").click()
    days = len(pea.diff(usual, stable).bookings)
    expect(page.get_by_role("region", name="Differences")).to_contain_text(f"{days:,} days differ")
    page.get_by_label("Score with").select_option(names[0])
    rescored = pea.score(usual.instance, stable.path).score
    expect(page.locator(".plans")).to_contain_text(f"{rescored:,.1f}")


def test_edit_by_form_undo_reload_and_save(detail, plan, root):
    page, original = detail, (plan.path / "assignment.parquet").read_bytes()
    drag(page, (BOB, 0), (BOB, 4))
    form = page.get_by_role("dialog")
    form.get_by_label("Engagement").select_option(str(SUED))
    button(form, "Book").click()
    expect(form.get_by_role("alert")).to_contain_text("=A1 is absent on 2027-01-08")
    form.get_by_label("To", exact=True).fill("2027-01-05")
    button(form, "Book").click()
    expect(page.locator(".score")).to_have_text("360.0")
    expect(page.locator(".last-edit")).to_have_text("+140 ▲")
    whole = page.get_by_role("region", name="Whole plan")
    expect(whole.get_by_role("row", name="Coverage")).to_contain_text("+16 ▲")

    drag(page, (ADA, 2), (ADA, 4))
    expect(page.locator(".score")).to_have_text("520.0")
    button(page, "Undo").click()
    expect(page.locator(".score")).to_have_text("360.0")
    page.reload()
    expect(page.locator(".score")).to_have_text("360.0")
    button(page, "Revert").click()
    expect(page.locator(".score")).to_have_text("220.0")
    for count in 1, 2:
        button(page, "Redo").click()
        expect_edits(page, count)

    drag(page, (ADA, 4), (BOB, 4))
    expect(page.get_by_role("alert")).to_contain_text("=A1 is absent")
    saved = save(page, root, "mine")
    assert grid_of(saved) == [[NORD] * 5 + [NONE] * 4, [SUED] * 2 + [NONE] * 7]
    assert (plan.path / "assignment.parquet").read_bytes() == original


def test_edit_by_keyboard_and_optimise_around_it(detail, root):
    page = detail
    press(page, "ArrowRight Control+c Delete")
    expect_edits(page, 1)
    press(page, "ArrowRight p")
    expect_edits(page, 2)
    press(page, "Delete")
    expect(page.get_by_role("alert")).to_contain_text("Ada is pinned to <b>Nord</b>")
    press(page, "ArrowDown End ArrowLeft Enter S")
    button(page.get_by_role("dialog"), "Book").press("Enter")
    expect_edits(page, 3)
    expect(page.locator(".grid")).to_be_focused()
    press(page, "Home Shift+ArrowRight Control+v")
    expect_edits(page, 4)
    press(page, "Control+z")
    expect_edits(page, 3)

    button(page, "Optimise around my edits").click()
    expect(page.get_by_role("dialog")).to_contain_text("skills and hours are chosen anew")
    page.get_by_label("Time", exact=True).fill("1h")
    page.get_by_label("Workers").fill("1")
    button(page, "Optimise").click()
    score = page.get_by_role("group", name="plan-optimised").locator(".figure b").nth(1)
    expect(score).to_have_text(re.compile(r"^[6-9]\d\d\.\d$"))
    # Not by its button, which goes away if the solve proves its plan best and ends.
    page.evaluate(
        "async (plan) => (await import('./js/api.js')).post('solves/stop', {plan})",
        "plan-optimised",
    )
    page.get_by_role("link", name="Open").click()
    expect(page.locator(".bar .icon")).to_have_count(2)
    result = pea.load(root / "plan-optimised")
    ada, bob = grid_of(result)
    assert (ada[0], ada[1], bob[8]) == (NONE, NORD, SUED)  # none of which pays
    assert result.score >= 600


def test_panels_candidates_and_search(detail, root):
    page = detail
    expect(page.locator(".bar")).to_have_text("<b>Nord</b>24 h")
    expect(page.locator(".lane .side b")).to_have_text(["Ada", "=A1"])
    expect(page.locator(".sheet .away")).to_have_count(1)
    expect(page.locator(".sheet .closed")).to_have_count(1)
    page.mouse.click(*box(page, ADA, 0))
    person = page.get_by_role("region", name="Person")
    expect(person).to_contain_text("8 h Audit, level 2")
    expect(person).to_contain_text("as planned")
    expect(page.get_by_role("region", name="Engagement")).to_contain_text("16 h unmet")
    drag(page, (ADA, 1), (BOB, 1))
    expect_edits(page, 1)

    page.get_by_label("Search").fill("nobody")
    expect(page.get_by_text("Nothing matches")).to_be_visible()
    page.get_by_label("Search").fill("sud")
    button(page, "Engagements").click()
    page.get_by_text("16 of 16 h unmet").click()
    expect(person.locator("tbody tr").first).to_contain_text("+140")
    button(person, "Book Ada").click()
    expect(page.locator(".last-edit")).to_have_text("+140 ▲")
    expect(page.locator(".demand")).to_have_text("✓ 16 h")
    ada, bob = grid_of(save(page, root, "filled"))
    assert (ada.count(SUED), bob[:3]) == (2, [NORD] * 3)


def test_rename_download_load_and_a_damaged_plan(plan, page, root, tmp_path):
    plan.save(root / "torn")
    (root / "torn" / "summary.json").write_text("{")
    page.goto("")
    expect(page.get_by_role("row", name="torn")).to_contain_text("Damaged")
    button(page, "Rename").click()
    page.get_by_label("Name", exact=True).fill("<i>=A1")
    press(page, "Enter")
    expect(page.get_by_role("link", name="<i>=A1")).to_be_visible()
    button(page, "Download").click()
    with page.expect_download() as download:
        button(page, "Workbook").click()
    button(page, "Close").click()
    download.value.save_as(tmp_path / "sent.xlsx")
    button(page, "Load a plan from a file").click()
    page.get_by_label("File", exact=True).set_input_files(tmp_path / "sent.xlsx")
    button(page, "Load").click()
    expect(page.get_by_text("The bookings are the same.")).to_be_visible()
    assert grid_of(pea.load(root / "<i>=A1-loaded")) == grid_of(plan)


def test_presets_follow_the_chosen_firm(page, root):
    write_instance(odd_firm().replace(weights={"coverage": 100}), root / "ours")
    page.goto("#/create")
    for firm, people, team_size in ("ours", 2, "1500"), ("", 52, "150"):
        page.get_by_label("Firm").select_option(firm)
        expect(page.locator("summary")).to_contain_text(f"{people} people")
        button(page, "Stable teams").click()
        expect(page.get_by_label("Team size")).to_have_value(team_size)
        expect(button(page, "Stable teams")).to_have_attribute("aria-pressed", "true")


def test_halves_are_rounded_as_in_the_reports(detail):
    script = """async () => {
      const { amount, percent, signedWhole } = await import("./js/format.js");
      return [amount(4.25), percent(0.285, 0), signedWhole(-618.5), signedWhole(4.5)];
    }"""
    assert detail.evaluate(script) == ["4.3", "29%", "\N{MINUS SIGN}619", "+5"]
