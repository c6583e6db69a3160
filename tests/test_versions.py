"""pyproject.toml says which versions are allowed, and constraints.txt which of them CI tested."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LINES = (ROOT / "constraints.txt").read_text().splitlines()


def test_each_dependency_has_a_lowest_version_for_ci_to_test():
    assert [each for each in PROJECT["dependencies"] if ">=" not in each] == []


def test_the_constraints_name_no_host_or_path():
    assert [line for line in LINES if "/" in line and "scripts/constraints" not in line] == []


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
def test_the_constraints_give_each_dependency_a_version_that_is_allowed(python):
    where = {"python_version": python, "python_full_version": f"{python}.0"}
    pins = [Requirement(line) for line in LINES if not line.startswith("#")]
    tested = {
        pin.name: str(pin.specifier).removeprefix("==")
        for pin in pins
        if not pin.marker or pin.marker.evaluate(where)
    }
    for each in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]):
        version = tested.get(canonicalize_name(each.name))
        assert version and version in each.specifier, f"{each}: run scripts/constraints"
