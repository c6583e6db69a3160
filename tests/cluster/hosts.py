"""The cluster of `cluster/local.sh`, as the tests drive it."""

import itertools
import json
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil

from tests.solving import COMMAND, PATIENCE

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "cluster" / "local.sh"


class Cluster:
    def __init__(self, state):
        self.state = state
        self.laptop_folder = state / "laptop-files"  # no node can see it
        self.laptop_folder.mkdir()
        self.environment = os.environ | {"PARALLEL_EA_CLUSTER": str(state)}
        self.nodes = {}  # the CPUs of each
        self.output = []  # of every command
        self.strays = 0
        self._numbers = itertools.count(1)

    def script(self, *arguments, **settings):
        done = self._run([SCRIPT, *arguments], **settings)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def command(self, *arguments, host="laptop", before=(), **settings):
        return self._run([SCRIPT, "on", host, *before, *COMMAND, *arguments], **settings)

    @contextmanager
    def running(self, *command):
        arguments = [SCRIPT, "on", "laptop", *map(str, command)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(
            arguments, cwd=self.laptop_folder, env=self.environment, **pipes
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    def add(self, cpus, **variables):
        node = str(next(self._numbers))
        self.script("add", node, cpus, variables=variables)
        self.nodes[node] = cpus
        self.hide(node, ROOT / "parallel_ea")  # a node runs what was uploaded, or nothing
        return node

    def kill(self, node):
        self.strays += self.unroutable(node)
        self.script("kill", node)
        del self.nodes[node]

    def arrange(self, *cpus):
        """Nodes of just these sizes, from those that are up where possible."""
        spare, chosen = dict(self.nodes), []
        for size in cpus:
            node = next((node for node in spare if spare[node] == size), None)
            spare.pop(node, None)
            chosen.append(node or self.add(size))
        for node in spare:
            self.kill(node)
        return chosen

    def hide(self, host, folder):
        self.script("on", host, "mount", "-t", "tmpfs", "nothing", folder)

    def processes(self, node, beginning):
        ids = {child.pid for child in psutil.Process(self._pid(node)).children(recursive=True)}
        return [
            process
            for process in psutil.process_iter(["cmdline"])
            if process.pid in ids and " ".join(process.info["cmdline"] or []).startswith(beginning)
        ]

    def disk(self, host):
        return Path(f"/proc/{self._pid(host)}/root/run")

    def logs(self, host):
        return next(self.disk(host).glob("ray/session_2*/logs"))

    def news(self, job):
        """Far cheaper than asking `status` again and again."""
        path = self.logs("head") / "parallel-ea" / job / "news.json"
        return json.loads(path.read_text()) if path.exists() else {"progress": None, "notices": []}

    def runs(self, job):
        """Those that the job has logged so far."""
        return pd.read_parquet(self.logs("head") / "parallel-ea" / job / "result/runs.parquet")

    def progress(self, job, figure):
        return (self.news(job)["progress"] or {}).get(figure, 0)

    def unroutable(self, host):
        """How often the host has addressed anything but loopback and the cluster's network."""
        names, counts = Path(f"/proc/{self._pid(host)}/net/snmp").read_text().splitlines()[:2]
        return int(dict(zip(names.split(), counts.split(), strict=True))["OutNoRoutes"])

    def _pid(self, host):
        return int((self.state / f"{host}.pid").read_text())

    def _run(self, command, variables=None, cwd=None):
        done = subprocess.run(
            list(map(str, command)),
            cwd=cwd or self.laptop_folder,
            env=self.environment | (variables or {}),
            capture_output=True,
            text=True,
            timeout=2 * PATIENCE,
        )
        self.output.append(done.stdout + done.stderr)
        return done
