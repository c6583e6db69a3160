"""The page learns the objectives, the presets and the options from the server."""

import base64
import json
import re

import pytest

from parallel_ea.formats.instance_writer import write_instance
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.options.declaration import OPTIONS
from parallel_ea.web.app import STATIC
from tests.analysis.plans import result_of
from tests.web.firm import BOOKINGS, odd_firm


def test_the_objectives_are_served_with_the_rewards_first(client):
    served = client.get("/api/objectives").json()
    assert sorted(each["name"] for each in served) == sorted(OBJECTIVES)
    signs = [each["sign"] for each in served]
    assert signs == sorted(signs, reverse=True)
    assert served[0] == {
        "name": "coverage",
        "label": "Coverage",
        "unit": OBJECTIVES["coverage"].unit,
        "weight_help": OBJECTIVES["coverage"].weight_help,
        "sign": 1,
    }


def test_no_script_names_an_objective():
    scripts = "".join(path.read_text("utf-8") for path in STATIC.rglob("*.js"))
    words = set(re.findall(r"\w+", scripts))
    # The grid has a mark for a day with overtime, whatever the objectives are.
    assert words & set(OBJECTIVES) == {"overtime"}


def test_a_result_from_before_an_objective_was_added_is_listed(client, plan, root):
    other = result_of(odd_firm().replace(weights={"coverage": 20}), BOOKINGS, root / "other")
    summary, settings = plan.path / "summary.json", plan.path / "instance" / "settings.toml"
    stored = json.loads(summary.read_text())
    del stored["objectives"]["overtime"]
    summary.write_text(json.dumps(stored))
    settings.write_text(re.sub(r"(?m)^overtime = .*$", "", settings.read_text()))

    rows = client.get("/api/plans", params={"weights_of": "other"}).json()
    (row,) = [row for row in rows if row["name"] == "plan"]
    assert (row["status"], row["score"]) == ("finished", pytest.approx(other.score))
    assert row["objectives"]["overtime"] == 0
    assert row["weights"].keys() == OBJECTIVES.keys()
    assert client.get("/api/draft", params={"plan": "plan"}).status_code == 200


def test_presets_are_scaled_to_a_checked_or_uploaded_firm(client, root):
    write_instance(odd_firm().replace(weights={"coverage": 100}), root / "firm")
    files = [
        {"name": path.name, "content": base64.b64encode(path.read_bytes()).decode()}
        for path in (root / "firm").iterdir()
    ]
    checked = client.get("/api/firms/check", params={"firm": "firm"}).json()
    uploaded = client.post("/api/firms", json=files).json()
    assert checked["presets"] == uploaded["presets"]
    assert checked["presets"]["stable-teams"] == {"team_size": 1500, "continuity": 120}


def test_only_presets_of_weights_are_offered(client):
    presets = client.get("/api/firms/check").json()["presets"]
    assert "stable-teams" in presets and "laptop" not in presets


def test_the_choices_have_the_declared_options(client):
    assert client.get("/api/solves/choices").json()["options"] == {
        "time": {"label": "Time", "help": OPTIONS["time"].help},
        "workers": {"label": "Workers", "help": OPTIONS["workers"].help},
    }
