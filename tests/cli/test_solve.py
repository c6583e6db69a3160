import ipaddress
import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import COMMANDS, cli, printable
from parallel_ea.cli.solve import default_folder
from tests.solving import COMMAND, PATIENCE, assert_sound, workers

QUICK = ["--runs", "2", "--iterations", "20000", "--workers", "1"]


def invoke(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)))


def test_help_has_examples_and_loads_no_numpy():
    script = (
        "import sys; from parallel_ea.cli import cli\n"
        "for name in sys.argv[1:]: cli([*name.split(), '--help'], standalone_mode=False)\n"
        "sys.exit('numpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, "", *COMMANDS], capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"parallel-ea solve example" in done.stdout


def test_the_summary_shows_score_proof_objectives_and_folder(
    small_firm_folder, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    done = invoke("solve", small_firm_folder, *QUICK, "--weight", "overtime=7")
    result = pea.load("results/small")
    assert (done.exit_code, result.instance.weights.overtime) == (0, 7)
    assert f"Score {result.score:,.1f}, proven within" in done.stdout
    assert float(re.search(r"within ([\d.]+)%", done.stdout)[1]) >= 100 * result.gap
    for name, amount in result.objectives.items():
        assert re.search(f"{name} +{amount:,.1f}", done.stdout)
    assert "Saved in results/small\n" in done.stdout

    again = invoke("solve", small_firm_folder, "--out", "results/small")
    assert (again.exit_code, "--force" in again.stderr) == (2, True)


def test_default_folders_never_collide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("results/firm", "results/firm-2"):
        assert default_folder("data/firm.xlsx", {}) == Path(name)
        Path(name).mkdir(parents=True)
    assert default_folder("firm", {"resume": True}) == Path("results/firm-2")
    assert default_folder("firm", {"force": True}) == Path("results/firm")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--time", "soon"], "--time is 'soon'"),
        (["--weight", "overtme=3"], "did you mean 'overtime'"),
        (["--weight", "travel=nan"], "weight travel is"),
        (["--weight", "travel=-1", "--ray", "local"], "weight travel is -1"),
        (["--start", "nowhere.csv"], "nowhere.csv"),
    ],
)
def test_bad_input_exits_2_and_leaves_nothing(small_firm_folder, tmp_path, flags, words):
    done = invoke("solve", small_firm_folder, "--out", tmp_path / "out", *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr
    assert (list(tmp_path.iterdir()), workers()) == ([], [])


def test_a_terminal_gets_a_live_bar(small_firm_folder, tmp_path):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "solve", small_firm_folder, "--budget=1s", "--out", tmp_path]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    shown = b""
    with subprocess.Popen(command, stderr=terminal, stdout=subprocess.DEVNULL, env=environment):
        os.close(terminal)
        with suppress(OSError):  # how a terminal says that its program has ended
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert re.search(r"━.*\d+%.*runs?  best [\d,]+", shown.decode())


def test_names_cannot_steer_the_terminal():
    assert printable("Zoë\x1b[2J\r") == r"Zoë\x1b[2J\r"


def test_the_bound_is_the_same_from_the_command_python_and_a_solve(small_firm_folder):
    printed = json.loads(invoke("bound", small_firm_folder, "--json").stdout)["bound"]
    solved = pea.solve(small_firm_folder, iterations=100_000, workers=1)
    assert printed == pea.bound(small_firm_folder).value == solved.bound >= solved.score > 0


@pytest.mark.strace
@pytest.mark.parametrize("where", ["off", "local"])
def test_a_solve_stays_on_this_machine_whatever_its_paths(small_firm_folder, tmp_path, where):
    temporary = tmp_path / ("long " * 30).strip()
    temporary.mkdir()
    environment = {name: v for name, v in os.environ.items() if not name.startswith("RAY_")}
    calls = "trace=connect,bind,sendto,sendmsg,sendmmsg"
    trace = ["strace", "-f", "--seccomp-bpf", "-e", calls, "-o", "calls.txt"]
    flags = ["--out", "für später/plan", "--ray", where, "--time", "0.1", "--workers", "1"]
    done = subprocess.run(
        [*trace, *COMMAND, "solve", small_firm_folder, *flags],
        cwd=tmp_path,
        env=environment | {"TMPDIR": str(temporary)},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stderr
    assert ("too short for Ray" in done.stderr) == (where == "local")
    assert_sound(pea.load(tmp_path / "für später/plan"))
    assert list(temporary.iterdir()) == []

    pattern = r'(?:inet_addr\(|inet_pton\(AF_INET6, )"(?:::ffff:)?([^"]+)"'
    addresses = set(re.findall(pattern, (tmp_path / "calls.txt").read_text()))
    assert bool(addresses) == (where == "local")
    assert all(ipaddress.ip_address(address).is_loopback for address in addresses), addresses
