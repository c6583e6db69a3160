import os

import pytest
from hypothesis import HealthCheck, settings

from parallel_ea.runner.workers.messages import WorkContext
from parallel_ea.runner.workers.worker import load_kernels

# Whatever a test starts, it must not ask a cloud's metadata service who it is.
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"

# The same examples every time, and no verdict that depends on the machine's speed.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

ONLY_WITH_ALL = ("servers", "libreoffice", "strace", "shellcheck", "recompiles", "slow")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also start real servers and clusters")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--all"):
        heavy = {test for test in items if any(map(test.get_closest_marker, ONLY_WITH_ALL))}
        config.hook.pytest_deselected(items=list(heavy))
        items[:] = [test for test in items if test not in heavy]


@pytest.fixture(scope="session")
def compiled():
    """On a cold machine, compiling would otherwise fall to whichever solve comes first."""
    load_kernels(WorkContext(lambda _: None), [False])


@pytest.fixture(scope="session")
def compiled_for_practices():
    load_kernels(WorkContext(lambda _: None), [False, True])


@pytest.fixture(scope="session")
def small_firm(compiled):
    """Large enough to be cut into parts, and for two seeds to end in different plans."""
    from parallel_ea.generator import generate

    return generate(employees=12, weeks=24, engagements=14, skills=4, seed=1)


@pytest.fixture(scope="session")
def small_firm_folder(small_firm, tmp_path_factory):
    from parallel_ea.formats.instance_writer import write_instance

    folder = tmp_path_factory.mktemp("instances") / "small"
    write_instance(small_firm, folder)
    return folder
