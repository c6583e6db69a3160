"""The private parts of Ray that there is no doing without. Each is checked before it is used."""

import json
from contextlib import AbstractContextManager, suppress
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import ray
from ray.exceptions import RaySystemError

from parallel_ea.errors import SolveError
from parallel_ea.runner.workers.ray_versions import RANGE


def replaced(name: str, value: object) -> AbstractContextManager[object]:
    """`name` is such as `ray_constants:ENABLE_RAY_CLUSTER`."""
    _private(name)
    return patch(f"ray._private.{name.replace(':', '.')}", value)


def reread_settings() -> None:
    """Ray reads its variables as it is imported."""
    import_module("ray._raylet").Config.initialize("")


def logs_folder() -> Path:
    """Of this node. It is all that Ray's server hands out."""
    return Path(_private("worker:global_worker.node.get_logs_dir_path")())


def free_cpus() -> int:
    """Whole ones: the parts that others leave over on several nodes hold no worker."""
    try:
        nodes = _private("state:available_resources_per_node")().values()
    except (SolveError, RaySystemError):  # Ray Client knows only the sum
        nodes = [ray.available_resources()]
    return sum(int(node.get("CPU", 0)) for node in nodes)


def has_nodes_coming() -> bool:
    """Whether an autoscaler says so. Without this part, the wait for nodes is only shorter."""
    with suppress(Exception):
        from ray.experimental.internal_kv import _internal_kv_get

        report = json.loads(_internal_kv_get("__autoscaling_status"))["autoscaler_report"]
        return bool(report["pending_nodes"] or any(report["pending_launches"].values()))
    with suppress(Exception):  # the second version of the autoscaler
        from ray.autoscaler.v2.sdk import get_cluster_status

        status = get_cluster_status(ray.get_runtime_context().gcs_address, timeout=5)
        return bool(status.pending_nodes or status.pending_launches)
    return False


def forget_upload(uri: str) -> None:
    """Without this part, Ray drops it from its memory some ten minutes later."""
    with suppress(Exception):
        from ray.experimental.internal_kv import _internal_kv_del

        _internal_kv_del(uri)


def _private(name: str) -> Any:
    module, _, path = name.partition(":")
    try:
        return reduce(getattr, path.split("."), import_module(f"ray._private.{module}"))
    except (ImportError, AttributeError):
        raise SolveError(
            f"Ray {ray.__version__} lacks {path}, which parallel-ea needs: install Ray {RANGE}"
        ) from None
