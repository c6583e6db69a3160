"""The recipes for clusters that the tests cannot start."""

import json
import shlex
import subprocess
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import pytest
import yaml
from packaging.version import Version

from parallel_ea.cli import solve
from parallel_ea.cli.options import typed_options
from parallel_ea.runner.workers.ray_versions import NEWEST, OLDEST, is_supported

RECIPES = Path(__file__).parents[2] / "cluster"

# The fields that we use, from https://ray-project.github.io/kuberay/reference/api/
JOB_FIELDS = {
    "backoffLimit",
    "entrypoint",
    "rayClusterSpec",
    "runtimeEnvYAML",
    "shutdownAfterJobFinishes",
    "ttlSecondsAfterFinished",
}
CLUSTER_FIELDS = {
    "authOptions",
    "enableInTreeAutoscaling",
    "headGroupSpec",
    "rayVersion",
    "workerGroupSpecs",
}
HEAD_FIELDS = {"rayStartParams", "template"}
GROUP_FIELDS = {"groupName", "maxReplicas", "minReplicas", "rayStartParams", "replicas", "template"}


def recipe(name):
    return yaml.safe_load((RECIPES / name).read_text())


@pytest.mark.shellcheck
def test_the_scripts_pass_shellcheck():
    root = RECIPES.parent
    scripts = [path for path in root.glob("scripts/*") if path.is_file() and path.suffix != ".py"]
    command = ["shellcheck", "--external-sources", *RECIPES.glob("*.sh"), *scripts, ".ci/run"]
    subprocess.run(command, cwd=root, check=True)


@pytest.mark.skipif(Version(version("ray")) < Version("2.61"), reason="it has no `auth_mode`")
def test_the_launcher_file_fits_rays_schema():
    schema = Path(find_spec("ray").origin).parent / "autoscaler" / "ray-schema.json"
    jsonschema.validate(recipe("aws.yaml"), json.loads(schema.read_text()))


def test_the_rayjob_has_documented_fields_and_our_ray():
    job = recipe("rayjob.yaml")["spec"]
    cluster = job["rayClusterSpec"]
    (group,) = cluster["workerGroupSpecs"]
    assert job.keys() <= JOB_FIELDS
    assert cluster.keys() <= CLUSTER_FIELDS
    assert cluster["headGroupSpec"].keys() <= HEAD_FIELDS
    assert group.keys() <= GROUP_FIELDS
    assert is_supported(cluster["rayVersion"])


def test_the_rayjobs_command_is_valid_and_its_result_outlives_the_cluster():
    program, verb, *arguments = shlex.split(recipe("rayjob.yaml")["spec"]["entrypoint"])
    assert (program, verb) == ("parallel-ea", "solve")
    flags = solve.command.make_context("solve", arguments).params
    del flags["instance"]
    assert typed_options(flags).out.startswith("s3://")


def test_the_package_asks_for_the_rays_that_submit_accepts():
    wanted = "ray[default]>={}.{},<{}.{}".format(*OLDEST, NEWEST[0], NEWEST[1] + 1)
    assert f'"{wanted}"' in (RECIPES.parent / "pyproject.toml").read_text()
