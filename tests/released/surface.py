"""What a user's program can rely on, as lists of facts.

    python tests/released/surface.py CHECKOUT

writes the snapshot of that checkout beside this file, as VERSION.json: the facts that its manual
shows. Make one for each release, in place of the last.
"""

import csv
import inspect
import json
import os
import re
import socket
import sys
import tempfile
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import patch

import click
import openpyxl
import pandas as pd
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import cli

REQUIRES = "requires "
"""Begins a fact that breaks a program when it is added. All others do so when they are lost."""


def losses(released, present):
    found = []
    for owner, facts in released.items():
        if owner not in present:
            found.append(f"{owner} is gone")
            continue
        lost, added = set(facts) - set(present[owner]), set(present[owner]) - set(facts)
        found += [f"{owner} lost {fact}" for fact in sorted(lost) if not fact.startswith(REQUIRES)]
        found += [f"{owner} now {fact}" for fact in sorted(added) if fact.startswith(REQUIRES)]
    return found


def documented(found, checkout):
    """The facts whose names that checkout's manual shows."""
    pages = [
        checkout / "README.md",
        *checkout.glob("docs/*.md"),
        *checkout.glob("examples/*.ipynb"),
    ]
    manual = "\n".join(page.read_text() for page in pages)
    parts = (checkout / "docs/reference.md").read_text().split("\n### ")
    sections = {part.partition("\n")[0]: part for part in parts}

    def shows(owner, fact):
        if owner.startswith("parallel-ea") or fact.startswith(REQUIRES):
            return True
        kind, name = fact.split()[0], re.escape(re.split("[ .]", fact)[-1])
        own = sections.get(re.split("[.(]", owner)[0], "")
        if kind in ("keyword", "position"):
            is_option = "options of a solve" in own and f"--{name.replace('_', '-')}" in manual
            return is_option or re.search(rf"(`|\(|\*|, ){name}[`=,)]", own) or "(...)" in own
        if kind == "attribute":
            return re.search(rf"`{name}[`(]", own) or re.search(rf"\w\.{name}\b", manual)
        return re.search(rf"\b{name}\b", manual)

    def is_shown(owner):
        name, dot, method = owner.removesuffix("()").partition(".")
        if dot and owner.endswith("()"):
            return shows(name, f"attribute {method}")
        return not owner.endswith("()") or re.search(rf"[`.]{name}\(", manual)

    kept = {o: [f for f in facts if shows(o, f)] for o, facts in found.items() if is_shown(o)}
    return {owner: facts for owner, facts in kept.items() if facts or owner.endswith("()")}


def surface(folder):
    """Facts by their owner. It solves a tiny firm in `folder`."""
    with _no_cluster() as address:
        outputs = output_surface(folder, address)
    return python_surface() | command_surface() | outputs


@contextmanager
def _no_cluster():
    """An address of our own at which nothing listens."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{closed.getsockname()[1]}"


def python_surface():
    found = {"parallel_ea": [f"name {name}" for name in pea.__all__]}
    for name in pea.__all__:
        member = getattr(pea, name)
        if inspect.isclass(member):
            found |= _class(name, member)
        elif inspect.isfunction(member):
            found[f"{name}()"] = _parameters(member)
    return found


def _parameters(function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    facts = []
    for position, each in enumerate(parameters):
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            facts.append(f"position {position} {each.name}")
        if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD):
            facts.append(f"keyword {each.name}")
        if each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            facts.append(REQUIRES + each.name)
    return facts


def _class(name, cls):
    found = _members(name, cls, [*dir(cls), *getattr(cls, "__dataclass_fields__", ())])
    if inspect.isfunction(cls.__init__):
        facts = _parameters(cls.__init__)
        # If it needs a private parameter, only the package makes these.
        if not any(fact.startswith(f"{REQUIRES}_") for fact in facts):
            found[f"{name}()"] = [fact for fact in facts if " _" not in fact]
    return found


def _members(name, cls, attributes):
    bases = [base for base in cls.__mro__[:-1] if base.__module__ == "builtins"]
    inherited = {attribute for base in bases for attribute in dir(base)}
    public = sorted(each for each in set(attributes) - inherited if not each.startswith("_"))
    facts = [f"base {base.__name__}" for base in bases] + [f"attribute {each}" for each in public]
    methods = {each: getattr(cls, each, None) for each in public}
    return {name: facts} | {
        f"{name}.{each}()": _parameters(method)
        for each, method in methods.items()
        if inspect.isfunction(method) or inspect.ismethod(method)
    }


def command_surface():
    found = {"parallel-ea": _flags(cli)}
    for name in cli.list_commands(click.Context(cli)):
        found[f"parallel-ea {name}"] = _flags(_command(name))
    return found


def _command(name):
    return cli.get_command(click.Context(cli), name)


def _flags(command):
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    facts = [f"argument {at}" for at in range(len(arguments))]
    facts += [f"{REQUIRES}argument {at}" for at, each in enumerate(arguments) if each.required]
    for option in (each for each in command.params if isinstance(each, click.Option)):
        for flag in *option.opts, *option.secondary_opts:
            facts.append(flag if option.is_flag else f"{flag} VALUE")
            facts += [f"{flag} repeated"] if option.multiple else []
            facts += [f"{flag} {choice}" for choice in getattr(option.type, "choices", ())]
            facts += [REQUIRES + flag] if option.required else []
    return facts


class _Recorder(pea.Listener):
    def progress(self, progress):
        self.last = progress


def output_surface(folder, address):
    """Keys, columns and attributes, from real results."""
    firm, listener = pea.generate(employees=3, weeks=2, engagements=2, skills=1), _Recorder()
    limits = {"runs": 2, "iterations": 2000, "workers": 1, "listener": listener}
    result = pea.solve(firm, out=folder / "solve", search="paper", **limits)
    # Renamed, these people lose their bookings, which a replan's summary lists.
    changed = firm.replace(employees=("A", "B", "C"))
    results = {
        "solve": result,
        "replan": pea.replan(changed, result, "2027-01-04", out=folder / "replan", **limits),
        "mip": pea.mip(firm, time="10m", out=folder / "mip"),
    }
    status = pea.JobStatus("pea-1", "running", datetime.now(UTC), listener.last, {}, None, None)
    returned = {
        "read_instance": firm,
        "read_instance().calendar": firm.calendar,
        "check_instance": pea.check_instance(result.path),
        "solve": result,
        "solve().plan": result.plan,
        "score": pea.score(firm, result.path),
        "bound": pea.bound(firm),
        "diff": pea.diff(result, results["replan"]),
        "hire": pea.hire(result, check=0),
        "ClusterJob": pea.ClusterJob("pea-1", address),
        "ClusterJob.status": status,
        "Listener.progress": listener.last,
        "InputError": pea.InputError("a problem"),
    }
    found = {}
    for name, value in returned.items():
        found |= _members(f"object of {name}", type(value), dir(value))
    for name, each in results.items():
        found |= _result(name, each)
    frames = _frames(result) | {
        f"{name}().{field}": frame
        for name in ("diff", "hire")
        for field, frame in returned[name]._asdict().items()
    }
    found |= {f"frame {name}": _columns(frame) for name, frame in frames.items()}
    return (
        found
        | _json_outputs(str(result.path), status, address)
        | _report(result, folder / "report")
    )


def _keys(value, place=""):
    if hasattr(value, "keys"):
        return [
            fact
            for key in value
            for fact in (f"key {place}{key}", *_keys(value[key], f"{place}{key}."))
        ]
    return _keys(value[0], f"{place[:-1]}[].") if isinstance(value, list | tuple) and value else []


def _columns(names):
    return [f"column {name}" for name in names]


def _result(name, result):
    found = {
        f"result of {name}: summary": _keys(result.summary),
        f"result of {name}: summary.json": _keys(
            json.loads((result.path / "summary.json").read_text())
        ),
    }
    for table in "assignment", "runs", "trace":
        found[f"result of {name}: {table}"] = _columns(getattr(result, table))
        stored = pd.read_parquet(result.path / f"{table}.parquet")
        found[f"result of {name}: {table}.parquet"] = _columns(stored)
    return found


def _frames(result):
    booking = result.assignment.dropna().iloc[0]
    return {
        "compare": pea.compare(result),
        "convergence": pea.convergence(result),
        "score_spread": pea.score_spread(result),
        "best_of_n": pea.best_of_n(result),
        "share_beating": pea.share_beating(result, 0),
        "gap_by_run_time": pea.gap_by_run_time(result, "1h", bound=1e9),
        "shortfall": pea.shortfall(result),
        "candidates": pea.candidates(result, booking["engagement"], booking["date"]),
        "explain": pea.explain(result, booking["employee"], booking["date"]),
    }


def _json_outputs(result, status, address):
    lines = {
        "check": [result],
        "score": [result, result],
        "bound": [result],
        "status": [status.id, "--address", address],
    }
    found = {}
    with patch.object(pea.ClusterJob, "status", return_value=status):  # so no cluster is asked
        for name, arguments in lines.items():
            done = CliRunner().invoke(cli, [name, *arguments, "--json"], catch_exceptions=False)
            found[f"output of {name} --json"] = _keys(json.loads(done.stdout))
    return found


def _report(result, folder):
    pea.report(result, folder)
    sheets = openpyxl.load_workbook(folder / "plan.xlsx", read_only=True).sheetnames
    found = {"report plan.xlsx": [f"sheet {name}" for name in sheets]}
    for file in sorted(folder.glob("*.csv")):
        with file.open(encoding="utf-8-sig") as table:
            found[f"report {file.name}"] = _columns(next(csv.reader(table)))
    return found


def main(checkout):
    if not (checkout / "parallel_ea" / "__init__.py").is_file():
        sys.exit(f"{checkout} is not a checkout of parallel-ea")
    if Path(pea.__file__).resolve().parents[1] != checkout:
        # By the environment, so that the workers of a solve load the same checkout.
        command = [sys.executable, "-P", __file__, str(checkout)]
        os.execve(sys.executable, command, os.environ | {"PYTHONPATH": str(checkout)})
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        found = documented(surface(Path(folder)), checkout)
    lines = [f"{json.dumps(owner)}: {json.dumps(facts)}" for owner, facts in sorted(found.items())]
    with Path(__file__).with_name(f"{pea.__version__}.json").open("x") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
    print(f"Wrote {file.name}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
