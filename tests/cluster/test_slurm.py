"""`cluster/slurm.sh` on a real Slurm of two nodes."""

import os
import subprocess
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

import parallel_ea as pea
from tests.cluster.hosts import ROOT
from tests.cluster.isolated import run_isolated
from tests.solving import assert_sound, wait_until

pytestmark = [pytest.mark.namespaces, pytest.mark.servers, pytest.mark.slurm]

SETTINGS = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
AuthInfo=socket=/run/munge.socket,cred_expire=5
StateSaveLocation=/run/state
SlurmctldPidFile=/run/slurmctld.pid
SlurmdSpoolDir=/run/%n
SlurmdPidFile=/run/%n.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
KillWait=10
NodeName=first NodeAddr=127.0.0.1 Port=6901 CPUs=2 RealMemory=4000
NodeName=second NodeAddr=127.0.0.1 Port=6902 CPUs=2 RealMemory=4000
PartitionName=all Nodes=first,second Default=YES
"""


def call(*command):
    return subprocess.check_output([*map(str, command)], text=True).strip()


def start_slurm():
    Path("/run/slurm.conf").write_text(SETTINGS.format(host=os.uname().nodename.split(".")[0]))
    os.environ["SLURM_CONF"] = "/run/slurm.conf"
    call("mungekey", "--create", "--keyfile=/run/munge.key")
    files = (f"--{name}-file=/run/munge.{name}" for name in ("key", "pid", "log", "seed"))
    call("munged", "--force", "--socket=/run/munge.socket", *files)
    for daemon in ["slurmctld"], ["slurmd", "-N", "first"], ["slurmd", "-N", "second"]:
        subprocess.Popen([*daemon, "-D"])
    wait_until(lambda: call("sinfo", "--noheader", "--format=%t %D") == "idle 2")


def runs():
    """Those that have finished. None are seen while a job makes the folder, or takes it over."""
    with suppress(pea.InputError):
        return pea.load("plan").runs.query("status == 'finished'")
    return pd.DataFrame(columns=["node", "started"])


def lose_a_node_and_requeue():
    start_slurm()
    options = "--budget", "1h", "--run-time", 0.3, "--no-bound", "--out", "plan", "--resume"
    size = "--nodes=2", "--cpus-per-task=2"
    job = call("sbatch", "--parsable", *size, ROOT / "cluster/slurm.sh", "firm", *options)
    wait_until(lambda: runs().node.nunique() == 2)

    call("scontrol", "update", "nodename=second", "state=down", "reason=test")
    wait_until(lambda: "Lost a worker" in Path(f"slurm-{job}.out").read_text())
    before = len(runs())
    wait_until(lambda: len(runs()) > before + 5)
    assert call("squeue", "--noheader", "--format=%T") == "RUNNING"

    call("scontrol", "update", "nodename=second", "state=resume")
    call("scontrol", "requeue", job)
    wait_until(lambda: pea.load("plan").status == "interrupted")
    earlier = runs()
    wait_until(lambda: call("squeue", "--noheader", "--format=%T") == "PENDING")
    call("scontrol", "update", f"job={job}", "starttime=now")
    wait_until(lambda: len(runs()) > len(earlier) + 5)
    call("scancel", "--batch", "--signal=TERM", job)
    wait_until(lambda: pea.load("plan").status == "interrupted")
    assert set(earlier.started) < set(runs().started)


def test_a_job_survives_the_loss_of_a_node_and_resumes_when_requeued(small_firm, tmp_path):
    pea.write_instance(small_firm, tmp_path / "firm")
    run_isolated(lose_a_node_and_requeue, tmp_path)
    assert_sound(pea.load(tmp_path / "plan"))
