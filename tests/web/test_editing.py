import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parallel_ea as pea
from parallel_ea.analysis.draft import Draft
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.score import count_objectives
from parallel_ea.web.editing import Action, Edited
from tests.analysis.plans import random_result
from tests.solving import wait_until
from tests.web.driving import client_of
from tests.web.firm import ADA, BOB, NORD, SUED


def ask(client, path, steps, plan="plan", **more):
    stamp = client.get("/api/draft", params={"plan": plan}).json()["stamp"]
    question = {"plan": plan, "stamp": stamp, "steps": steps, **more}
    return client.post(f"/api/draft{path}", json=question).json()


def changes_of(instance):
    def index(count, least=0):
        return st.integers(least, count - 1)

    return st.builds(
        Action,
        st.sampled_from(["book", "book", "clear", "pin", "unpin", "ban", "unban"]),
        index(len(instance.employees)),
        st.tuples(index(instance.calendar.days), index(instance.calendar.days)),
        index(len(instance.engagements)),
        index(len(instance.skills), least=NONE),
    )


def breaks_a_rule(draft, change):
    instance, (action, who, days, where, skill) = draft.instance, change
    pins, booked = set(instance.pinned[who, list(days)]), set(draft.bookings[who, list(days)])
    return {
        "book": bool(pins - {NONE, where})
        or instance.absent[who, list(days)].any()
        or instance.is_banned(who, where, instance.calendar.dates[list(days)]).any()
        or (skill != NONE and instance.levels[who, skill] == NONE),
        "clear": pins != {NONE},
        "pin": booked == {NONE},
        "unpin": False,
        "ban": where in instance.pinned[who],
        "unban": False,
    }[action]


@settings(max_examples=25)
@given(seed=st.integers(0, 50), data=st.data())
def test_an_edit_is_refused_or_leaves_a_valid_plan_with_its_true_score(seed, data):
    result = random_result(seed)
    state = Edited.of(Draft.of(result.instance, result.plan))
    for change in data.draw(st.lists(changes_of(result.instance), min_size=10, max_size=30)):
        if breaks_a_rule(state.draft, change):
            with pytest.raises(pea.InputError):
                state.after((change,))
        else:
            state = state.after((change,))
        draft = state.draft
        assert broken_constraints(draft.instance, draft.plan) == []
        assert draft.objectives == pytest.approx(count_objectives(draft.instance, draft.plan))


def test_a_named_skill_is_what_they_work_on(client, plan):
    steps = [[["book", ADA, [3], NORD, 1]]]
    box = ask(client, "/box", steps, employee=ADA, day=3, week=0, engagement=NORD)
    assert box["person"]["work"] == [{"engagement": NORD, "skill": 1, "level": 2, "hours": 8}]
    assert box["engagement"]["objectives"]["mismatch"] == 8


def test_pins_and_bans_are_saved_with_the_plan(client, plan, root):
    steps = [[["ban", ADA, [], NORD]], [["book", BOB, [0], SUED], ["pin", BOB, [0]]]]
    assert ask(client, "/save", steps, name="new") == {"plan": "new"}
    saved = pea.load(root / "new")
    assert saved.instance.bans.has(ADA, NORD) and saved.instance.pinned[BOB, 0] == SUED
    assert saved.plan.employee.tolist() == [BOB]


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([[["ban", BOB, [], NORD]], [["book", BOB, [0], NORD]]], "=A1 is banned from <b>Nord</b>"),
        ([[["pin", ADA, [0]]], [["ban", ADA, [], NORD]]], "Ada is pinned to <b>Nord</b>"),
        ([[["book", BOB, [0], NORD, 1]]], "=A1 does not have the skill Tax"),
        ([[["pin", BOB, [0]]]], "no booking there to pin"),
        ([[["book", BOB, [99], NORD]]], "that the plan lacks"),
        ([[["hire", BOB]]], "Input should be"),
    ],
)
def test_a_bad_edit_is_refused_with_its_reason(client, plan, steps, reason):
    assert reason in ask(client, "", steps)["problems"][0]


def test_edits_are_never_applied_to_another_plan(client, plan):
    answer = client.post("/api/draft", json={"plan": "plan", "stamp": "earlier", "steps": []})
    assert "replaced on the disk" in answer.json()["problems"][0]


def test_a_result_folder_can_be_served_itself(plan):
    client = client_of(plan.path)
    assert ask(client, "/save", [[["clear", ADA, [0]]]], plan=".", name="new") == {"plan": "new"}
    assert {row["name"] for row in client.get("/api/plans").json()} == {".", "new"}


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        ({"time": "soon"}, "a duration"),
        ({"weights": {"travel": -1}}, "weight travel"),
        ({"on_ray": True}, "no cluster"),
    ],
)
def test_a_bad_solve_does_not_start(client, order, reason):
    answer = client.post("/api/solves", json={"name": "new", "time": "1s"} | order)
    assert reason in answer.json()["problems"][0]
    assert client.get("/api/solves").json() == []


@pytest.mark.slow
def test_ending_the_server_keeps_the_plan_of_a_solve(compiled, root):
    """The example firm is too large for its solve to end by itself."""
    with client_of(root) as client:
        client.post("/api/solves", json={"name": "new", "time": "1h", "workers": 1})
        score = wait_until(lambda: client.get("/api/solves").json()[0].get("score"))
    result = pea.load(root / "new")
    assert result.status == "interrupted" and result.score >= score - 1e-6
