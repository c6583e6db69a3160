import inspect
from datetime import timedelta

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea import InputError
from parallel_ea.cgroups import usable_cpus
from parallel_ea.cli import cli
from parallel_ea.options.configs import preset_names, preset_weights, with_weights
from parallel_ea.options.declaration import OPTIONS, SolveOptions


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90", 90), ("90s", 90), ("7m", 420), ("4.2h", 15120), (0.5, 0.5), (timedelta(hours=1), 3600)],
)
def test_durations(text, seconds):
    assert SolveOptions.of(time=text).time == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"time": "soon"}, "--time is 'soon'"),
        ({"time": "-3s"}, "above 0"),
        ({"budget": "inf"}, "--budget is 'inf'"),
        ({"run_time": float("nan")}, "--run-time is nan"),
        ({"runs": 0}, "1 or more"),
        ({"workers": 1.5}, "whole number"),
        ({"seed": True}, "--seed is True"),
        ({"seed": 2**70}, "from 0 to 9,223,372,036,854,775,807"),
        ({"gap": "2"}, "such as 2%"),
        ({"strategy": "both"}, "cooperative or independent"),
        ({"weight": ["overtime"]}, "NAME=VALUE"),
        ({"tiem": 3}, "did you mean 'time'"),
        ({"gap": "1%", "no_bound": True}, "give only one"),
        ({"resume": True, "force": True, "out": "x"}, "give only one"),
        ({"evaluator": "ortools"}, "--search paper"),
        ({"config": "nowhere.toml"}, "no such file, nor a preset"),
    ],
)
def test_bad_options_are_named(given, words):
    with pytest.raises(InputError, match=words):
        SolveOptions.of(**given)


def test_flags_override_configs_weight_by_weight(tmp_path):
    config = tmp_path / "mine.toml"
    config.write_text('run-time = "2s"\n[weights]\novertime = 1\ntravel = 3\n')
    options = SolveOptions.of(config=["paper", config], budget="1h", ray="off", weight="travel=5")
    assert (options.budget, options.run_time, options.ray) == (3600, 2, None)
    assert (options.search, options.evaluator) == ("paper", "ortools")
    assert options.weight == {"overtime": 1, "travel": 5}


def test_a_misspelt_setting_names_its_file(tmp_path):
    config = tmp_path / "mine.toml"
    config.write_text('budgte = "1h"\nruns = "many"\n')
    with pytest.raises(InputError) as refusal:
        SolveOptions.of(config=config)
    assert [problem.split(": ")[:2] for problem in refusal.value.problems] == [
        [str(config), "unknown option 'budgte'"],
        [str(config), "runs is 'many'"],
    ]


def test_presets_are_valid_from_any_folder(small_firm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert {"paper", "laptop"} < set(preset_names())
    for name in preset_names():
        options = SolveOptions.of(config=f"configs/{name}.toml")
        assert options == SolveOptions.of(config=name) != SolveOptions.of()
        weights = vars(with_weights(small_firm, options.weight or {}).weights)
        assert weights == vars(small_firm.weights) | preset_weights(small_firm).get(name, {})


def test_presets_keep_their_meaning_at_any_weights(small_firm):
    heavy = pea.Weights(team_size=900, continuity=900, travel=900, mismatch=900)
    firm = small_firm.replace(weights=heavy, priority=np.append(np.ones(13), 40))
    presets = preset_weights(firm)
    assert presets.pop("no-overtime")["overtime"] > 40 * heavy.coverage + heavy.familiarity
    assert {weight for weights in presets.values() for weight in weights.values()} == {1350}


def test_a_preset_follows_plain_weights_and_those_stay_absolute(small_firm, tmp_path):
    config = tmp_path / "less-travel.toml"
    config.write_text("[weights]\ntravel = 0.001\ncoverage = 1000\n")
    options = SolveOptions.of(config=[config, "right-level"])
    weights = with_weights(small_firm.replace(priority=np.ones(14)), options.weight).weights
    assert (weights.travel, weights.coverage, weights.mismatch) == (0.001, 1000, 600)
    config.write_text("[weights]\ntravel = { hour = 2 }\n")
    with pytest.raises(InputError, match=r"less-travel\.toml: weights\.travel is"):
        SolveOptions.of(config=config)


@pytest.mark.parametrize(
    ("name", "without"), [("solve", ()), ("replan", ("start",)), ("submit", ("ray",))]
)
def test_each_option_is_a_flag_and_a_documented_keyword(name, without):
    function, declared = getattr(pea, name), OPTIONS.keys() - without
    keywords = inspect.signature(function).parameters
    assert {flag.name for flag in cli.get_command(None, name).params} & OPTIONS.keys() == declared
    assert keywords.keys() & OPTIONS.keys() == declared
    assert all(keywords[option].default is None for option in declared)
    assert all(f"    {option}: " in function.__doc__ for option in declared)
    assert "--" not in function.__doc__
    assert "bound" in keywords


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"tme": "5s"}, "unknown option 'tme': did you mean 'time'"),
        ({"run-time": "1s"}, "did you mean 'run_time'"),
        ({"weights": {"travel": 1}}, "did you mean 'weight'"),
        ({"resume": True, "workers": 1}, "--resume needs --out"),
    ],
)
def test_a_wrong_keyword_gets_advice(small_firm, given, words):
    with pytest.raises(InputError, match=words) as refusal:
        pea.solve(small_firm, **given)
    assert not isinstance(refusal.value, TypeError)


def test_stored_options_hold_no_keys():
    stored = SolveOptions.of(out="s3://key:se?cret@bucket/firm?token=abc").as_stored(pea.Weights())
    assert stored["out"] == "s3://bucket/firm"


@pytest.mark.parametrize(
    ("groups", "files", "cpus"),
    [
        ("0::/job/step", {"job/cpu.max": "350000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        (
            "4:cpu,cpuacct:/",
            {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"},
            2,
        ),
        ("4:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 6),
    ],
)
def test_workers_follow_affinity_and_cgroups(tmp_path, monkeypatch, groups, files, cpus):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(6)), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cpus(tmp_path) == cpus
