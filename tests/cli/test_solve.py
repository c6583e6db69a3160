import ipaddress
import json
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import COMMANDS, cli, printable
from parallel_ea.cli.default_folder import with_default_out
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.solve import run_solve
from tests.scripted import ScriptedWorkers, environment, scripted_solve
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
        assert bool(re.search(f"{name} +{amount:,.1f}", done.stdout)) == (name != "cost")
    assert "Saved in results/small\n" in done.stdout

    again = invoke("solve", small_firm_folder, "--out", "results/small")
    assert (again.exit_code, "--force" in again.stderr) == (2, True)


def default_out(instance, **given):
    return with_default_out("solve", SolveOptions.of(**given), instance).out


def solve_into_default(firm, folder, **given):
    if not Path(folder).exists():
        pea.write_instance(firm, folder)
    options = with_default_out("solve", SolveOptions.of(iterations=1, **given), folder)
    return run_solve(folder, options, environment(ScriptedWorkers())).path.name


def test_default_folders_never_collide(small_firm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [solve_into_default(small_firm, "data/firm") for _ in range(2)] == ["firm", "firm-2"]
    assert default_out("data/firm", resume=True) == "results/firm-2"
    assert default_out("data/firm", force=True) == "results/firm"
    Path("link").symlink_to("results/firm")
    assert default_out("data/firm", force=True, start="link") == "results/firm-2"


def test_force_overwrites_only_the_result_of_the_same_office(small_firm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    other = small_firm.replace(priority=small_firm.priority + 1)
    offices = [(small_firm, "north/staffing"), (other, "south/staffing")] * 2
    names = [solve_into_default(*office, force=True) for office in offices]
    assert names == ["staffing", "staffing-2"] * 2
    assert default_out("north/staffing", resume=True) == "results/staffing"


def test_a_result_that_does_not_name_its_tables_is_known_by_them(small_firm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scripted_solve(small_firm, iterations=1, out="results/staffing")
    pea.write_instance(small_firm, "north/staffing")
    pea.write_instance(small_firm.replace(priority=small_firm.priority + 1), "south/staffing")
    assert default_out("north/staffing", force=True) == "results/staffing"
    with pytest.raises(pea.InputError, match="add --out results/staffing"):
        default_out("south/staffing", force=True)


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


@pytest.mark.slow
def test_a_terminal_gets_a_live_bar(small_firm_folder, tmp_path):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "solve", small_firm_folder, "--time=1h", "--workers=1", "--out", tmp_path]
    settings = {"env": os.environ | {"TERM": "xterm", "COLUMNS": "100"}, "stderr": terminal}
    shown = b""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, **settings) as solve:
        os.close(terminal)
        while not re.search(r"━.*\d+%.*runs?  best [\d,]+", shown.decode(errors="replace")):
            shown += os.read(screen, 4096)  # raises if the solve ends first
        solve.terminate()
        os.close(screen)
    assert solve.returncode == 143


@pytest.mark.parametrize(
    "error", [MemoryError(), ImportError("libarrow.so: failed to map segment from shared object")]
)
def test_too_little_memory_is_a_plain_error(small_firm_folder, tmp_path, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("parallel_ea.compiled.firm.build_problem", fail)
    done = invoke("solve", small_firm_folder, "--out", tmp_path / "out", "--workers", 1)
    assert (done.exit_code, "Error: there is too little memory" in done.stderr) == (1, True)


def test_names_cannot_steer_the_terminal():
    assert printable("Zoë\x1b[2J\r") == r"Zoë\x1b[2J\r"


@pytest.mark.slow
def test_the_bound_is_the_same_from_the_command_python_and_a_solve(small_firm_folder):
    printed = json.loads(invoke("bound", small_firm_folder, "--json").stdout)["bound"]
    solved = pea.solve(small_firm_folder, iterations=100_000, workers=1)
    assert printed == pea.bound(small_firm_folder).value == solved.bound >= solved.score > 0


@pytest.mark.strace
@pytest.mark.parametrize("where", ["off", pytest.param("local", marks=pytest.mark.servers)])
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
    assert_sound(pea.load(tmp_path / "für später/plan"), may_lack_bound=True)
    assert list(temporary.iterdir()) == []

    pattern = r'(?:inet_addr\(|inet_pton\(AF_INET6, )"(?:::ffff:)?([^"]+)"'
    addresses = set(re.findall(pattern, (tmp_path / "calls.txt").read_text()))
    assert bool(addresses) == (where == "local")
    assert all(ipaddress.ip_address(address).is_loopback for address in addresses), addresses
