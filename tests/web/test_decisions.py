"""What is decided on the page survives a replan from older tables, or is named."""

import io
import zipfile

import numpy as np
import pytest
from icalendar import Calendar

import parallel_ea as pea
from parallel_ea.formats.instance_workbook import instance_workbook
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.model.arrays import NONE
from parallel_ea.model.instance import Pairs
from tests.analysis.plans import result_of
from tests.firms import random_firm
from tests.scripted import scripted_sweep
from tests.solving import Watcher, wait_until
from tests.web.firm import ADA, BOB, BOOKINGS, NORD, SUED, odd_firm

STEPS = [[["clear", ADA, [1]], ["pin", ADA, [2]], ["ban", BOB, [], NORD]]]
PIN = "Ada pinned to <b>Nord</b> on 2027-01-06"
BAN = "=A1 banned from <b>Nord</b>"
FREE = "Ada kept free on 2027-01-05"


def post(client, route, plan, **more):
    stamp = client.get("/api/draft", params={"plan": plan}).json()["stamp"]
    answer = client.post(f"/api/draft/{route}", json={"plan": plan, "stamp": stamp, **more})
    assert answer.status_code == 200, answer.text
    return answer.json()


def downloaded(client, plan, kind):
    return client.get("/api/plans/download", params={"plan": plan, "kind": kind}).content


def replanned(firm, plan, **options):
    watcher, quick = Watcher(), {"iterations": 5000, "workers": 1, "no_bound": True}
    new = pea.replan(firm, plan, "2027-01-04", change_cost=0, listener=watcher, **quick, **options)
    return new, "\n".join(watcher.notices)


@pytest.fixture
def saved(client, plan, root, compiled):
    post(client, "save", "plan", steps=STEPS, name="saved")
    return root / "saved"


@pytest.mark.slow
@pytest.mark.parametrize("as_workbook", [False, True])
def test_they_are_kept_through_two_replans(client, saved, as_workbook, tmp_path):
    plan = saved
    if as_workbook:
        (plan := tmp_path / "plan.xlsx").write_bytes(downloaded(client, "saved", "xlsx"))
    for _ in range(2):
        plan, said = replanned(odd_firm(), plan)
        ada, bob = plan.plan.bookings(plan.instance).tolist()
        assert (ada[1], plan.instance.pinned[ADA, 2], NORD in bob) == (NONE, NORD, False)
        assert all(f"{each}, which the tables lack: kept." in said for each in (PIN, BAN, FREE))
        assert "--no-keep-decisions" in said


def test_they_can_be_given_up(saved):
    new, said = replanned(odd_firm(), saved, keep_decisions=False)
    assert (len(new.instance.bans), new.summary.decisions) == (0, None)
    assert new.plan.bookings(new.instance)[ADA, 1] != NONE
    assert said.count("not kept (as you chose)") == 3


def test_the_tables_own_rules_win_and_that_is_said(saved):
    pinned = np.full((2, 9), NONE)
    pinned[ADA, 1:3], pinned[BOB, 0] = SUED, NORD
    new, said = replanned(odd_firm().replace(pinned=pinned), saved)
    assert new.instance.pinned.tolist() == pinned.tolist()
    assert [each["kept"] for each in new.summary.replan["lacking"]] == [False] * 3
    assert f"{PIN}, which the tables lack: not kept (the tables pin them elsewhere)" in said


def test_a_ban_that_left_the_tables_is_named_and_kept_only_if_asked(compiled):
    old = result_of(odd_firm().replace(bans=Pairs.of([BOB], [NORD])), BOOKINGS)
    new, said = replanned(odd_firm(), old)
    assert len(new.instance.bans) == 0
    assert f"{BAN}, which the tables lack: not kept" in said and "--keep-decisions" in said
    assert len(replanned(odd_firm(), old, keep_decisions=True)[0].instance.bans) == 1
    assert replanned(old.instance, old)[1] == ""


def test_a_saved_free_day_is_shown_and_can_be_released(client, saved, root):
    layers = client.get("/api/draft", params={"plan": "saved"}).json()["layers"]
    assert np.flatnonzero(layers["by_hand"]).tolist() == [1]
    post(client, "save", "saved", steps=[[["release", ADA, [1]]]], name="released")
    assert [each["kind"] for each in pea.load(root / "released").summary.decisions] == [
        "pin",
        "ban",
    ]


def test_an_illness_from_the_page_outlasts_the_older_workbook(client, saved, root):
    ill = {"kind": "absence", "details": {"employee": "Ada", "start": "2027-01-11"}}
    order = {"changes": [ill], "since": "2027-01-05", "name": "ill", "time": "2s", "workers": 1}
    post(client, "replan", "saved", **order)
    wait_until(lambda: client.get("/api/solves").json()[0]["status"] == "finished")
    review = client.get("/api/plans/review", params={"before": "saved", "after": "ill"}).json()
    assert review["changed_days"] == len(pea.diff(saved, root / "ill").bookings) > 0
    new, said = replanned(odd_firm(), root / "ill")
    assert new.instance.absent[ADA, 5]
    assert said.count("which the tables lack: kept.") == 4


def events(client, plan):
    archive = zipfile.ZipFile(io.BytesIO(downloaded(client, plan, "calendars")))
    found = Calendar.from_ical(archive.read("Ada.ics")).walk("vevent")
    return {event.start.day: event for event in found}


def test_a_later_plans_calendar_updates_and_cancels(client, saved, monkeypatch):
    monkeypatch.setattr("parallel_ea.formats.results.lock.time.time", lambda: 3e9)
    post(client, "save", "saved", steps=[[["clear", ADA, [0]]]], name="later")
    post(client, "save", "later", steps=[[["book", ADA, [3], NORD]]], name="latest")
    old, new = events(client, "saved"), events(client, "latest")
    assert {day: event["uid"] for day, event in new.items()} == {
        d: e["uid"] for d, e in old.items()
    }
    assert (new[4]["status"], new[6].end.day, "status" in new[6]) == ("CANCELLED", 8, False)
    assert new[6]["sequence"] > old[6]["sequence"] > 0


def test_someone_without_bookings_gets_a_calendar_with_a_component(plan, tmp_path):
    calendar = Calendar.from_ical((pea.report(plan, tmp_path / "c.ics") / "A1.ics").read_bytes())
    assert [each.name for each in calendar.subcomponents] == ["VTIMEZONE"]


@pytest.mark.parametrize(
    "firm", [odd_firm(), *map(random_firm, range(1, 5)), pea.generate_practice(9, 4)], ids=repr
)
def test_the_firms_workbook_reads_back_as_it_is(firm, tmp_path):
    (tmp_path / "firm.xlsx").write_bytes(instance_workbook(firm))
    pea.write_instance(firm, tmp_path / "clean")
    both = (pea.read_instance(tmp_path / name, warn=None) for name in ("firm.xlsx", "clean"))
    assert instance_files(next(both)) == instance_files(next(both))


def test_plans_are_grouped_by_firm_and_deleted_without_other_files(client, saved, root):
    other = result_of(odd_firm().replace(employees=["X", "Y"]), BOOKINGS, root / "other")
    scripted_sweep(other, vary="overtime=1,2", iterations=10, out=root / "other-grid")
    rows = [*client.get("/api/plans").json(), *client.get("/api/sweeps").json()]
    firms = {row["name"]: row["firm"] for row in rows}
    assert firms == {"plan": "plan", "saved": "plan", "other": "other", "other-grid": "other"}
    (saved / "notes.txt").write_text("mine")
    for name, status in (
        ("saved", 200),
        ("other-grid", 200),
        ("saved", 400),
        (".", 400),
        ("..", 400),
    ):
        assert client.post("/api/plans/delete", json={"plan": name}).status_code == status
    assert sorted(path.name for path in root.iterdir()) == ["other", "plan", "saved"]
    assert [path.name for path in saved.iterdir()] == ["notes.txt"]


def test_a_sweep_with_a_link_to_the_outside_is_refused(client, plan, root, tmp_path, compiled):
    sweep = scripted_sweep(plan, vary="overtime=1,2", iterations=10, out=root / "grid")
    assert client.get("/api/sweeps/plans", params={"sweep": "grid"}).json()["plans"]["count"] == 2
    (sweep.path / "overtime-1").rename(tmp_path / "outside")
    (sweep.path / "overtime-1").symlink_to(tmp_path / "outside")
    assert client.get("/api/sweeps/plans", params={"sweep": "grid"}).status_code == 403
    assert client.post("/api/plans/delete", json={"plan": "grid"}).status_code == 403
