"""Jobs on one real cluster, whose nodes share no folder with the laptop or with each other."""

import json
import re
import shlex
import shutil
import signal
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

import parallel_ea as pea
from parallel_ea.compiled.cache import cache_folder
from parallel_ea.options.declaration import SolveOptions
from tests.cluster.hosts import ROOT
from tests.solving import COMMAND, PATIENCE, assert_sound, have_ended, wait_until

pytestmark = [pytest.mark.namespaces, pytest.mark.servers]

LAPTOP = "10.213.0.254"
S3_KEY = "a-key-for-no-log"
S3_OUT = f"s3://me:{S3_KEY}@plans/firm?region=us-east-1&scheme=http&endpoint_override={LAPTOP}:9000"
COUNT_COMPILATIONS = """
_warm_up = warm_up

def warm_up(kernels):
    with open("/run/compilations", "a") as log:
        log.write("x" * (kernels == FOR_CELLS))
    _warm_up(kernels)
"""
FROM_PYTHON = """
import sys
from moto.server import ThreadedMotoServer
from pyarrow import fs
import parallel_ea as pea

host, out = sys.argv[1:]
ThreadedMotoServer(host, 9000, verbose=False).start()
fs.FileSystem.from_uri(out + "&allow_bucket_creation=true")[0].create_dir("plans")
options = {"runs": 2, "iterations": 20_000, "no_bound": True, "workers": 3}
job = pea.submit(pea.read_instance("firm"), out=out, **options)
assert job.wait().state == "finished"
assert pea.ClusterJob(job.id, job.address).status().uri == "s3://plans/firm"
assert pea.load(out).score == job.fetch().score
job.fetch().save("from-s3")
"""
WITH_A_DYING_STORE = """
import sys, time
from moto.server import ThreadedMotoServer
from pyarrow import fs
import parallel_ea as pea

host, out = sys.argv[1:]
(server := ThreadedMotoServer(host, 9000, verbose=False)).start()
fs.FileSystem.from_uri(out + "&allow_bucket_creation=true")[0].create_dir("plans")
job = pea.submit("firm", out=out, time="6s", no_bound=True)
while not (status := job.status()).progress and not status.ended:
    time.sleep(0.1)
server.stop()
assert "The result is in" in job.wait().error
job.fetch("kept")
"""
WITH_HALF_OF_EACH_CPU_TAKEN = """
import time
import ray
from parallel_ea.runner.workers.ray_executor import RayExecutor
from parallel_ea.runner.workers.ray_session import ray_session

with ray_session("auto"):
    ray.util.placement_group([{"CPU": 0.5}] * 2, "STRICT_SPREAD").wait(120)
    while ray.available_resources().get("CPU") != 1:
        time.sleep(0.1)
    executor = RayExecutor("auto")
    _, capacity = executor.wait(120)[0]
    executor.close()
    assert (capacity.cpus, capacity.free) == (2, 0), capacity
"""


def succeeds(done):
    assert done.returncode == 0, done.stderr
    return done.stdout


def complaint(done, status=1):
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    (line,) = [line for line in done.stderr.splitlines() if line.startswith("Error: ")]
    return line


def loaded(cluster, name):
    result = pea.load(cluster.laptop_folder / name)
    assert_sound(result)
    return result


def hosts_of(runs):
    return {node.partition("/")[0].removeprefix("node-") for node in runs.node}


@contextmanager
def submitting(cluster, *flags):
    with cluster.running(*COMMAND, "submit", "firm", *flags) as process:
        first = process.stderr.readline()
        assert first.startswith("Submitted job "), first + process.stderr.read()
        yield process, first.split()[-1].rstrip(".")


@contextmanager
def without(cluster, host, package):
    folder = Path(find_spec(package).origin).parent
    cluster.hide(host, folder)
    try:
        yield
    finally:
        cluster.script("on", host, "umount", folder)


def test_a_sweep_loses_a_node_and_is_fetched_stopped_and_resumed(cluster):
    _, doomed = cluster.arrange(1, 1)
    like = pea.read_instance(cluster.laptop_folder / "firm").employees[0]
    hire = f'hire = {{ like = "{like}", start = 2027-02-01 }}'
    (cluster.laptop_folder / "if.toml").write_text(f"[more]\n{hire}")
    address = cluster.script("on", "laptop", "printenv", "RAY_API_SERVER_ADDRESS").strip()
    asked = "--scenarios", "if.toml", "--vary", "overtime=1,2,3,4,5,6,7,8,9,10,11,12"
    command = "sweep", "firm", *asked, "--run-time", "1s", "--out", "many", "--address", address
    job = succeeds(cluster.command(*command, "--no-wait")).strip()

    def figure(name):
        return cluster.news(job).get("sweep", {}).get(name, 0)

    wait_until(lambda: figure("plans") >= 2 and figure("workers") == 2)
    cluster.kill(doomed)
    assert " of 24 plans" in succeeds(cluster.command("status", job))
    assert "still running" in succeeds(cluster.command("fetch", job, "--out", "many"))
    early = pea.load(cluster.laptop_folder / "many")
    succeeds(cluster.command("stop", job))
    succeeds(cluster.command("fetch", job, "--out", "many"))
    stopped = pea.load(cluster.laptop_folder / "many")
    assert (stopped.status, stopped.summary.ended_by) == ("interrupted", "SIGTERM")
    assert 2 <= len(early) <= len(stopped) < 24

    assert "24 plans" in succeeds(cluster.command(*command, "--resume"))
    whole = pea.load(cluster.laptop_folder / "many")
    assert whole.table.status.tolist() == ["finished"] * 24
    for plan in whole.values():
        assert_sound(plan)


def test_detach_look_fetch_stop_and_resume(cluster):
    cluster.arrange(1)
    flags = "--runs", 10_000, "--iterations", 100_000, "--no-bound", "--out", "my plan"
    with submitting(cluster, *flags) as (process, job):
        wait_until(lambda: cluster.progress(job, "runs"))
        process.send_signal(signal.SIGINT)
        _, farewell = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    way_back = shlex.split(re.search("To come back: parallel-ea (.*)", farewell)[1])

    status = json.loads(succeeds(cluster.command("status", job, "--json")))
    assert status["state"] == "running"
    assert status["progress"]["score"] > 0
    assert "still running" in succeeds(cluster.command("fetch", job, "--out", "my plan"))
    early = loaded(cluster, "my plan")
    early_runs = len(early.runs)
    wait_until(lambda: len(cluster.runs(job)) > early_runs)

    assert "stopped" in succeeds(cluster.command("stop", job))
    succeeds(cluster.command(*way_back))
    stopped = loaded(cluster, "my plan")
    assert (stopped.status, stopped.summary["ended_by"]) == ("interrupted", "SIGTERM")
    assert stopped.score >= max(early.score, status["progress"]["score"]) - 1e-6
    assert len(stopped.runs) > early_runs
    assert "--force" in complaint(cluster.command(*way_back), status=2)

    done = stopped.runs[stopped.runs.status == "finished"]
    total = len(stopped.runs) + 2
    succeeds(cluster.command("submit", "firm", "--resume", "--runs", total, "--out", "my plan"))
    resumed = loaded(cluster, "my plan")
    assert resumed.status == "finished"
    assert resumed.runs.run.tolist() == list(range(total))
    assert resumed.runs.started[done.run].tolist() == done.started.tolist()
    assert job in succeeds(cluster.command("status"))


def test_from_python_to_s3_with_more_workers_than_the_one_cpu(cluster):
    cluster.arrange(1)
    cluster.script("on", "laptop", sys.executable, "-c", FROM_PYTHON, LAPTOP, S3_OUT)
    result = loaded(cluster, "from-s3")
    at_home = pea.solve(result.instance, runs=2, iterations=20_000, no_bound=True, workers=1)
    assert result.runs.score.tolist() == at_home.runs.score.tolist()
    assert result.summary["workers"] == 1


def test_a_result_that_its_store_did_not_take_is_fetched_from_the_head(cluster):
    cluster.arrange(1)
    cluster.script("on", "laptop", sys.executable, "-c", WITH_A_DYING_STORE, LAPTOP, S3_OUT)
    assert loaded(cluster, "kept").status == "finished"


def test_a_solve_on_the_head_attaches_and_sends_its_package(cluster):
    cluster.arrange(1)
    flags = "--ray", "auto", "--budget", 0.2, "--no-bound"
    assert "on 1 worker" in succeeds(cluster.command("solve", "example", *flags, host="head"))


def test_two_jobs_on_two_cpus_each_get_their_time_and_leave_nothing_behind(cluster):
    nodes = cluster.arrange(1, 1)

    def submit(limit):
        flags = "--time", limit, "--no-bound", "--no-wait"
        return succeeds(cluster.command("submit", "firm", *flags)).strip()

    def kept(host, job):
        files = [*cluster.disk(host).glob("ray/session_2*/**/*.csv")]
        return [file for file in files if job in str(file) and file.parent.name == "instance"]

    first = submit("1h")
    wait_until(lambda: cluster.progress(first, "workers") == 2)
    second = submit("6s")
    wait_until(lambda: "no free CPU" in str(cluster.news(second)["notices"]))
    time.sleep(SolveOptions.of().worker_timeout)  # which is longer than its --time too
    assert " waiting" in succeeds(cluster.command("status", second))
    assert "stop it first" in complaint(cluster.command("delete", second), status=2)
    succeeds(cluster.command("stop", first))
    succeeds(cluster.command("fetch", second, "--wait", "--out", "second"))
    summary = loaded(cluster, "second").summary
    assert (summary.status, summary.ended_by) == ("finished", "time")
    assert summary.runs > 2

    assert not any(kept(node, second) for node in nodes)
    assert {file.parts[-3] for file in kept("head", second)} == {"result"}
    succeeds(cluster.command("delete", second))
    assert not kept("head", second)
    assert second not in succeeds(cluster.command("status"))


def test_a_cluster_with_only_parts_of_cpus_free_is_busy(cluster):
    cluster.arrange(1, 1)
    cluster.script("on", "head", sys.executable, "-c", WITH_HALF_OF_EACH_CPU_TAKEN)


def test_a_share_of_the_cluster_leaves_the_rest_free(cluster):
    cluster.arrange(1, 1)
    flags = "--time", "4s", "--no-bound", "--share", "50%"
    assert "on 1 worker" in succeeds(cluster.command("submit", "firm", *flags))


def test_a_package_missing_on_the_nodes_is_named_and_the_failed_job_is_fetched(cluster):
    (node,) = cluster.arrange(1)
    with without(cluster, node, "numba"):
        line = complaint(cluster.command("submit", "firm", "--out", "failed"))
    assert "no worker could start" in line
    assert "numba" in line
    fetched = cluster.command("fetch", line.split()[2], "--out", "failed")
    succeeds(fetched)
    assert "The job failed" in fetched.stderr
    assert loaded(cluster, "failed").status == "failed"


def test_a_package_missing_on_the_head_is_named(cluster):
    with without(cluster, "head", "ortools"):
        line = complaint(cluster.command("submit", "firm"))
    assert "the head lacks the package ortools" in line


def test_a_wrong_token_and_a_wrong_job_are_refused(cluster):
    done = cluster.command("status", before=["env", "RAY_AUTH_TOKEN=wrong"])
    assert "refused the token" in complaint(done)
    assert "no parallel-ea job 'pea-0'" in complaint(cluster.command("stop", "pea-0"), status=2)


def test_each_node_compiles_the_uploaded_code_once_and_its_runs_outlive_the_driver(cluster):
    """The new node's cache only looks cold, which spares the test a minute."""
    (warm,) = cluster.arrange(1)
    cold = cluster.add(2, PARALLEL_EA_CACHE="/run/cache")
    cache = cluster.disk(cold) / "cache" / cache_folder().name
    shutil.copytree(cache_folder(), cache, ignore=shutil.ignore_patterns("for-*"))
    checkout = cluster.laptop_folder / "checkout"
    shutil.copytree(ROOT / "parallel_ea", checkout / "parallel_ea")
    with (checkout / "parallel_ea/runner/workers/worker.py").open("a") as source:
        source.write(COUNT_COMPILATIONS)

    flags = "--budget", "1h", "--run-time", 0.3, "--no-bound", "--no-wait"
    job = succeeds(cluster.command("submit", "../firm", *flags, cwd=checkout)).strip()
    wait_until(lambda: cluster.progress(job, "workers") == 3)
    wait_until(lambda: hosts_of(cluster.runs(job)) == {warm, cold})
    (driver,) = cluster.processes("head", "python -m parallel_ea.submission.entry")
    driver.kill()

    assert "ended by signal 9" in cluster.command("fetch", job, "--wait").stderr
    result = loaded(cluster, f"results/{job}")
    assert (result.status, result.summary["ended_by"]) == ("interrupted", "kill")
    assert hosts_of(result.runs) == {warm, cold}
    assert (cluster.disk(cold) / "compilations").read_text() == "x"
    assert not (cluster.disk(warm) / "compilations").exists()


@pytest.mark.parametrize("strategy", ["cooperative", "independent"])
def test_a_solve_outlives_lost_workers_and_nodes_and_stops_without_them(cluster, strategy):
    large, small = cluster.arrange(2, 1)
    flags = "--time", "1h", "--run-time", 1, "--strategy", strategy, "--out", strategy

    def losses(node):
        notices = cluster.news(job)["notices"]
        return [text for _, text in notices if text.startswith(f"Lost a worker on node-{node}/")]

    def scored_after(run):
        return cluster.runs(job).dropna(subset="score").query(f"run > {run}")

    with submitting(cluster, *flags) as (process, job):
        wait_until(lambda: cluster.progress(job, "workers") == 3)
        killed, frozen = cluster.processes(large, "ray::RayWorker")
        killed.kill()
        frozen.suspend()
        late = cluster.add(1)
        wait_until(lambda: len(losses(large)) >= 2 and have_ended([frozen]))
        wait_until(lambda: cluster.progress(job, "workers") == 4)

        # Last, since Ray goes on sending new workers to a dead node for some 20 s.
        cluster.kill(small)
        cluster.script("cut", large)
        try:
            wait_until(lambda: losses(small))
            last = cluster.runs(job).run.max()
            wait_until(lambda: late in hosts_of(scored_after(last)))
            succeeds(cluster.command("stop", job))
            _, errors = process.communicate(timeout=PATIENCE)
        finally:
            cluster.script("mend", large)
            cluster.kill(large)  # Ray may or may not have given it up by now
    assert process.returncode == 128 + signal.SIGTERM, errors

    result = loaded(cluster, strategy)
    assert (result.status, result.summary["ended_by"]) == ("interrupted", "SIGTERM")
    assert result.summary["lost_seconds"] > 0
    assert late in hosts_of(result.runs[result.runs.run > last].dropna(subset="score"))


def test_no_secret_was_written_and_no_other_host_addressed(cluster):
    """Last, so that it covers all of the above."""
    hosts = ["head", *cluster.nodes]
    folders = [cluster.laptop_folder, *map(cluster.logs, hosts)]
    files = [path for folder in folders for path in folder.rglob("*") if path.is_file()]
    files += cluster.state.glob("*.log")
    assert any(path.name == "dashboard.log" for path in files)
    for secret in ((cluster.state / "token").read_text(), S3_KEY):
        assert [path for path in files if secret.encode() in path.read_bytes()] == []
        assert not any(secret in text for text in cluster.output)
    assert cluster.strays + sum(map(cluster.unroutable, ["laptop", *hosts])) == 0
