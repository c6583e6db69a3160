"""A machine with only loopback, for servers that would listen on every address."""

import os
import subprocess
import sys
from pathlib import Path

from tests.cluster.hosts import ROOT

SET_UP = """
ip link set lo up
ip address add 127.0.0.2/8 dev lo
mount --bind hosts /etc/hosts
mount --bind resolv.conf /etc/resolv.conf
mount -t tmpfs disk /run
"$@"
"""
RAY = """#!/bin/sh
# A joining node has its own address and temporary folder, as it would on a machine of its own.
case "$*" in
  start*--address*)
    exec unshare --mount sh -c 'mount -t tmpfs disk "$RAY_TMPDIR" && exec "$@"' - \\
      {python} {node} "$@" --node-ip-address 127.0.0.2 ;;
  *) exec {ray} "$@" ;;
esac
"""


def run_isolated(function, folder):
    """Calls a test module's function in `folder`. All that it starts ends with it."""
    programs = Path(sys.executable).parent
    node = ROOT / "cluster" / "local_node.py"
    files = {
        "hosts": f"127.0.0.1 localhost {os.uname().nodename} first\n127.0.0.2 second\n",
        "resolv.conf": "nameserver 127.0.0.1\n",
        "ray_bootstrap_config.yaml": "{}\n",  # or Ray probes the clouds' metadata addresses
        "ray": RAY.format(python=sys.executable, node=node, ray=programs / "ray"),
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    (folder / "ray").chmod(0o755)
    environment = {
        "HOME": folder,
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"),
        "PATH": f"{folder}:{programs}:{os.environ['PATH']}:/usr/sbin",
        "PYTHONPATH": ROOT,
        "RAY_TMPDIR": "/run",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": 0,
        "RAY_USAGE_STATS_ENABLED": 0,
        "RAY_USAGE_STATS_REPORT_URL": "disabled",
    } | {name: value for name, value in os.environ.items() if name == "PARALLEL_EA_CACHE"}
    module = Path(function.__code__.co_filename).relative_to(ROOT).with_suffix("")
    call = f"from {'.'.join(module.parts)} import {function.__name__} as f; f()"
    user = [] if os.geteuid() == 0 else ["--user", "--map-root-user"]
    spaces = [*user, "--net", "--mount", "--pid", "--fork", "--mount-proc", "--kill-child"]
    with (folder / "output").open("w") as output:
        done = subprocess.run(
            ["unshare", *spaces, "sh", "-ec", SET_UP, "-", sys.executable, "-c", call],
            cwd=folder,
            env={name: str(value) for name, value in environment.items()},
            stdout=output,
            stderr=output,
            timeout=600,
        )
    logs = (path.read_text()[-3000:] for path in [*folder.glob("*.out"), folder / "output"])
    assert done.returncode == 0, "\n".join(logs)
