"""The charts of the overview and of a sweep, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.analysis.plans import result_of
from tests.scripted import scripted_sweep
from tests.web.firm import BOOKINGS, odd_firm

pytestmark = [pytest.mark.browser, pytest.mark.servers]


def test_a_front_joins_labels_and_its_line_leaves_out_beaten_plans(
    page, client, root, plan, compiled
):
    scripted_sweep(plan, front="coverage,overtime", plans=2, iterations=10, out=root / "front")
    found = client.get("/api/sweeps/plans?sweep=front").json()
    found["plans"]["rows"] = [
        found["plans"]["rows"][0] | {"name": f"plan-{n}", "coverage": up, "overtime": across}
        for n, (up, across) in enumerate([(10, 0), (10, 0), (30, 5), (20, 9)], 1)
    ]
    page.route("**/api/sweeps/plans?*", lambda route: route.fulfill(json=found))
    page.goto("#/sweep?sweep=front")
    expect(page.locator("text.name")).to_have_text(["1, 2", "3", "4"])
    expect(page.locator("a.beaten")).to_have_attribute("aria-label", "Open plan-4")
    assert len(page.locator("polyline").get_attribute("points").split()) == 3


@pytest.mark.parametrize("more", [{}, {"samples": 2}])
def test_scenarios_open_with_their_scores_against_base(more, page, root, plan, compiled):
    scenarios = {"alone": {"lose": ["Ada"]}}
    sweep = scripted_sweep(plan, scenarios=scenarios, iterations=2000, out=root / "if", **more)
    page.goto("#/sweep?sweep=if")
    card, loss = page.locator("section").first, -sweep.differences().difference.mean()
    expect(card).to_contain_text("Score against base")
    expect(card).to_contain_text(f"alone\N{MINUS SIGN}{loss:g}")
    expect(card.get_by_role("link")).to_have_count(0 if more else 1)


def test_only_the_plans_that_are_drawn_are_ticked(page, root, plan):
    result_of(odd_firm().replace(employees=["X", "Y"]), BOOKINGS, root / "other")
    page.goto("")
    ticks = page.get_by_role("checkbox", checked=True)
    expect(ticks).to_have_count(1)
    for name in "plan", "other":
        page.get_by_label(f"Chart {name}").check()
        expect(ticks).to_have_attribute("aria-label", f"Chart {name}")
        expect(page.get_by_text(f"a ticked plan of {name}")).to_be_visible()
