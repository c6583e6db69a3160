"""What an editor sees of the package: its names, their types and their documentation."""

import ast
import inspect
import re
import subprocess
import sys
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pytest

import parallel_ea as pea
from parallel_ea.cli import COMMANDS

PACKAGE = Path(pea.__file__).parent
PUBLIC = {name: getattr(pea, name) for name in pea.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
HEAVY = {"numpy", "numba", "pandas", "pyarrow", "ortools", "plotly", "ray", "fastapi", "pydantic"}
PARTS = {
    "Past",
    "Primitives",
    "Rule",
    "PartDays",
    "RoleCover",
    "Roles",
    "Workload",
    "Windows",
    "DatedBans",
    "Calendar",
    "Candidates",
    "Mismatch",
    "Needs",
    "Pairs",
    "Spelling",
    "TableRead",
    "Travel",
}
"""Fields of public types, which no function returns and whose layout is not promised."""


def words(annotation):
    """An annotation may be text, with names that only a type checker imports."""
    return set(re.findall(r"\w+", inspect.formatannotation(annotation)))


def own_classes():
    """Without the TypedDicts, whose values are plain dicts."""
    source = "".join(path.read_text() for path in PACKAGE.rglob("*.py"))
    return set(re.findall(r"^class (\w+)\b(?!\(TypedDict)", source, re.M))


def methods(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("parallel_ea")]
    for name, member in (pair for base in own for pair in vars(base).items()):
        if isinstance(member, property | cached_property):
            member = member.fget if isinstance(member, property) else member.func
        member = getattr(member, "__func__", member)
        if inspect.isfunction(member) and not name.startswith("_"):
            yield member


def test_a_type_checker_sees_the_names_that_are_loaded():
    lines = ast.parse((PACKAGE / "__init__.pyi").read_text()).body
    seen = {
        name.asname: import_module(f"parallel_ea.{line.module}")
        for line in lines
        for name in getattr(line, "names", [])
    }
    assert {name: getattr(home, name) for name, home in seen.items()} == PUBLIC
    assert dir(pea) == sorted(seen)
    assert not hasattr(pea, "slove")
    assert (PACKAGE / "py.typed").is_file()


def test_every_returned_type_is_public():
    callables = [*FUNCTIONS.values(), *(m for cls in CLASSES.values() for m in methods(cls))]
    returns = [inspect.signature(each).return_annotation for each in callables]
    assert inspect.Signature.empty not in returns
    fields = [
        annotation
        for cls in CLASSES.values()
        for name, annotation in inspect.get_annotations(cls).items()
        if not name.startswith("_")
    ]
    returned, held = (set().union(*map(words, each)) & own_classes() for each in (returns, fields))
    assert {"Bound", "Diff", "JobStatus"} <= returned
    assert (returned | held) - PARTS - set(PUBLIC) == set()


def test_every_public_name_is_in_the_reference():
    listed = re.findall(r"^### (\w+)", (PACKAGE.parent / "docs/reference.md").read_text(), re.M)
    assert sorted(listed) == sorted([*PUBLIC, *COMMANDS])


@pytest.mark.parametrize("name", sorted(FUNCTIONS))
def test_a_function_has_real_parameters_with_types_and_documentation(name):
    signature = inspect.signature(FUNCTIONS[name])
    assert "Any" not in words(signature.return_annotation) or name == "load"
    for parameter in signature.parameters.values():
        assert parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        assert parameter.annotation is not parameter.empty
        assert "Any" not in words(parameter.annotation), parameter
    documented = re.findall(r"`(\w+)|^\s*(\w+):", inspect.getdoc(FUNCTIONS[name]), re.M)
    assert set(signature.parameters) - {a or b for a, b in documented} == set()


def loaded_by(code):
    code += "\nimport sys; print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    return set(output.splitlines()[-1].split())


def test_importing_the_package_loads_nothing_else():
    loaded = loaded_by("import parallel_ea; dir(parallel_ea)")
    assert {name for name in loaded if name.startswith("parallel_ea")} == {
        "parallel_ea",
        "parallel_ea.version",
    }
    assert loaded & HEAVY == set()


def test_help_loads_no_heavy_library():
    lines = [["--help"], *([command, "--help"] for command in COMMANDS)]
    calls = [f"cli({line}, standalone_mode=False)" for line in lines]
    loaded = loaded_by("\n".join(["from parallel_ea.cli import cli", *calls]))
    assert "parallel_ea.cli.solve" in loaded
    assert loaded & HEAVY == set()
