"""What a job keeps on the head, and brings home, is for nobody who may not read its tables."""

import pytest

from tests.solving import wait_until

pytestmark = [pytest.mark.namespaces, pytest.mark.servers]

FLAGS = "--runs", 1, "--iterations", 1000, "--no-bound"


def shared(*tops):
    """Those that another account may use. The lock is empty."""
    paths = (path for top in tops for path in (top, *top.rglob("*")) if path.name != ".lock")
    return [path for path in paths if path.stat().st_mode & 0o077]


def submit(cluster, *flags):
    done = cluster.command("submit", "firm", *FLAGS, *flags)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_head_keeps_a_job_to_itself_and_home_follows_the_tables(cluster):
    home, logs = cluster.laptop_folder, cluster.logs("head")
    job = submit(cluster, "--no-wait")
    folder = logs / "parallel-ea" / job
    wait_until(lambda: (folder / "news.json").exists())
    [upload] = logs.parent.glob(f"runtime_resources/working_dir_files/_ray_pkg_{job}")
    for path in folder, upload, logs / f"job-driver-{job}.log":
        assert not path.stat().st_mode & 0o077, path

    cluster.arrange(1)
    assert cluster.command("fetch", job, "--wait", "--out", "later").returncode == 0
    assert shared(folder / "result", home / "later") == []

    submit(cluster, "--out", "usual")
    modes = {(home / name).stat().st_mode for name in ("usual/summary.json", "firm/needs.csv")}
    assert len(modes) == 1
    (home / "firm/employees.csv").chmod(0o600)
    submit(cluster, "--out", "private")
    assert shared(home / "private") == []
