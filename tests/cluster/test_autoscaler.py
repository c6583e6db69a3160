"""Ray's own autoscaler, with nodes that are processes on this machine."""

import os
import subprocess
import threading
from pathlib import Path

import pytest
import yaml

import parallel_ea as pea
from tests.cluster.isolated import run_isolated
from tests.solving import Watcher, assert_sound

pytestmark = [pytest.mark.namespaces, pytest.mark.servers]

NODES = 3
CLUSTER = {
    "cluster_name": "test",
    "max_workers": NODES,
    "idle_timeout_minutes": 5,
    "upscaling_speed": 0.1,
    "provider": {
        "type": "fake_multinode",
        "use_node_id_as_ip": True,
        "disable_node_updaters": True,
        "disable_launch_config_check": True,
    },
    "head_node_type": "ray.head.default",
    "available_node_types": {
        "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
        "search": {
            "resources": {"CPU": 1, "object_store_memory": 100 << 20},
            "node_config": {},
            "min_workers": 0,
            "max_workers": NODES,
        },
    },
    "auth": {},
    "cluster_synced_files": [],
    "file_mounts_sync_continuously": False,
    **{name: {} for name in ("docker", "file_mounts")},
    **{
        f"{name}_commands": []
        for name in (
            "initialization",
            "setup",
            "head_setup",
            "worker_setup",
            "head_start_ray",
            "worker_start_ray",
        )
    },
}


def grow_from_nothing():
    Path("cluster.yaml").write_text(yaml.safe_dump(CLUSTER))
    os.environ |= {"RAY_FAKE_CLUSTER": "1", "RAY_enable_autoscaler_v2": "0"}
    os.environ |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": "made-up"}
    flags = "--head", "--num-cpus=0", "--include-dashboard=false", "--object-store-memory=100000000"
    subprocess.run(["ray", "start", *flags, "--autoscaling-config=cluster.yaml"], check=True)
    import ray

    ray.init("auto")  # these nodes share a folder, so nothing may be uploaded to them
    for strategy in "cooperative", "independent":
        stop = threading.Event()
        listener = Watcher(
            lambda progress: progress.workers == NODES, threading.Timer(3, stop.set).start
        )
        options = {"budget": "100h", "strategy": strategy, "no_bound": True}
        pea.solve("firm", ray="auto", out=strategy, listener=listener, stop=stop, **options)


def test_a_budget_alone_grows_a_cluster_and_every_node_works(tmp_path, compiled):
    pea.write_instance(pea.generate(employees=20, weeks=20, engagements=20), tmp_path / "firm")
    run_isolated(grow_from_nothing, tmp_path)
    for strategy in "cooperative", "independent":
        assert_sound(result := pea.load(tmp_path / strategy))
        assert result.summary.ended_by == "stop"
        assert result.runs.dropna(subset="score").node.nunique() == NODES
