import os
import subprocess
import sys
from pathlib import Path

import pytest

from parallel_ea.formats.instance_writer import write_instance
from tests.cluster.hosts import SCRIPT, Cluster


@pytest.fixture(scope="module")
def cluster(small_firm, tmp_path_factory):
    """A head with no CPUs. Tests add the nodes that they need, and leave them to the next."""
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    cluster.environment["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    write_instance(small_firm, cluster.laptop_folder / "firm")
    # Ends the cluster when its input closes, which it does even if the tests are killed.
    keeper = ["sh", "-c", 'cat; "$0" down', SCRIPT]
    with subprocess.Popen(
        keeper, stdin=subprocess.PIPE, env=cluster.environment, start_new_session=True
    ):
        cluster.script("up", 0)
        yield cluster
