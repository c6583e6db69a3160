"""What a planner sees of a replan before accepting it, and what a change may cost."""

import numpy as np
import pytest
from playwright.sync_api import expect

import parallel_ea as pea
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.plan import Plan
from parallel_ea.web.review import review
from tests.analysis.plans import result_of, small_firm
from tests.web.test_browser import button
from tests.web.test_season import replan


def worked(ada, bob, path=None):
    """Their hours from Monday on, at level 2. Bob's own level is 3."""
    firm = small_firm(max_hours=np.array([10.0, 10.0]), levels=np.array([[2, NONE], [3, NONE]]))
    grid = np.array([[*each, *[0] * (5 - len(each))] for each in (ada, bob)], float)
    who, day = np.nonzero(grid)
    zeros = np.zeros_like(who)
    plan = Plan(
        employee=who,
        date=firm.calendar.dates[day],
        engagement=zeros,
        skill=zeros,
        level=zeros + 2,
        hours=grid[who, day],
    )
    return write_result(path, firm, plan)


def test_overtime_shows_even_if_a_persons_bookings_and_total_stay():
    found = review(worked([6, 6], []), worked([9, 3], []))
    [ada] = found["people"]["rows"]
    assert (found["changed_days"], found["overtime"]) == (0, [0, 1])
    assert (ada["worked"], ada["overtime"]) == ([12, 12], [0, 1])
    assert ada["day_lengths"] == [
        {"hours": [6, 9], "more_overtime": True, "dates": ["2027-01-04"]},
        {"hours": [6, 3], "more_overtime": False, "dates": ["2027-01-05"]},
    ]


def test_plans_without_hours_can_be_reviewed():
    empty = result_of(small_firm(), [[NONE] * 5] * 2)
    assert review(empty, empty)["people"] == {"count": 0, "rows": []}
    assert review(empty, worked([8], []))["worked"] == [0, 8]


@pytest.mark.browser
@pytest.mark.servers
def test_the_review_shows_old_and_new_hours_overtime_and_levels(page, root):
    worked([6] * 5, [], root / "old")
    worked([0, 0, 9, 9, 9], [3], root / "new")
    page.goto("#/review?before=old&after=new")
    expect(page.locator(".figures b")).to_contain_text(["30 → 30", "10 → 10", "0 → 3", "0 → 3"])
    ada, bob = (page.get_by_role("row", name=name) for name in ("Ada", "Bob"))
    expect(ada).to_contain_text("6 → 9 h a day, more overtime Wed 6 Jan, Thu 7 Jan, Fri 8 Jan")
    expect(ada.locator(".number")).to_have_text(["30 → 27", "0 → 3", "0 → 0"])
    expect(bob.locator(".number")).to_have_text(["0 → 3", "0 → 0", "0 → 3"])


@pytest.mark.browser
@pytest.mark.servers
def test_the_cost_of_a_change_reaches_the_replan(page, root, plan):
    page.goto("#/replan?plan=plan")
    field = page.get_by_label("Cost of a change")
    expect(field).to_have_attribute("placeholder", "20")
    field.fill("0")
    replan(page)
    assert pea.load(root / "plan-replan").summary["change_cost"] == 0
    button(page, "Accept").click()
    button(page, "Download").click()
    expect(page.get_by_role("dialog")).to_contain_text("Days that you cleared are not in it")
