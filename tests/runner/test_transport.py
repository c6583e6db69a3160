"""How messages and published values reach real workers, on this machine's cores and on Ray."""

import os
import pickle
import sys
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import ray
from ray._private.internal_api import get_memory_info_reply, get_state_from_address

from parallel_ea.runner.workers import memory_files
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.local_executor import LocalExecutor
from parallel_ea.runner.workers.ray_executor import RayExecutor
from tests import errands

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
RECORD = np.dtype([("flag", "i1"), ("price", "f8"), ("days", "i2", 3)], align=True)
ARRAYS = {
    "odd": np.arange(100_001).astype(np.int8),
    "floats": np.arange(300_000.0).reshape(-1, 3),
    "columns": np.asfortranarray(np.arange(60_000).reshape(-1, 3)),
    "slice": np.arange(90_000)[::3],
    "dates": np.arange(20_000).astype("datetime64[D]"),
    "records": np.ones(10_000, RECORD),
    "field": np.ones(10_000, RECORD)["price"],
    "small": np.arange(3, dtype=np.int8),
    "scalar": np.array(2.5),
}


@pytest.fixture(scope="module", params=["cores", pytest.param("ray", marks=pytest.mark.servers)])
def crew(request):
    executor = RayExecutor("local", 3) if request.param == "ray" else LocalExecutor(2)
    with closing(executor):
        yield errands.Crew(executor, 2)


def assert_same_arrays(found, expected):
    assert found.keys() == expected.keys()
    for name, array in expected.items():
        np.testing.assert_array_equal(found[name], array, strict=True)


def stored_bytes(crew, processes):
    """In Ray's object store, or in the memory files that any of the processes has open."""
    if isinstance(crew.executor, RayExecutor):
        state = get_state_from_address(ray.get_runtime_context().gcs_address)
        return get_memory_info_reply(state).store_stats.object_store_bytes_used
    sizes = {}
    for process in processes:
        for file in Path(f"/proc/{process}/fd").iterdir():
            with suppress(FileNotFoundError):  # it was closed since it was listed
                if "memfd:parallel-ea" in str(file.readlink()):
                    status = file.stat()
                    sizes[status.st_ino] = status.st_size
    return sum(sizes.values())


def test_a_published_value_arrives_as_it_was(crew):
    value = ARRAYS | {"empty": np.zeros((0, 3)), "names": np.array(["a", None]), "own": np.ones(9)}
    handle = crew.executor.publish(value)
    value["own"][:] = 2
    assert len(pickle.dumps(handle)) < 100
    assert_same_arrays(crew.call(0, errands.fetch, handle), value | {"own": np.ones(9)})
    assert_same_arrays(handle.get(), value | {"own": np.ones(9)})


@on_linux
def test_published_arrays_are_aligned_read_only_views(crew):
    found = crew.call(0, errands.flags, crew.executor.publish(ARRAYS))
    assert found == dict.fromkeys(ARRAYS, (False, True, True))


@on_linux
def test_workers_read_the_firm_from_the_same_memory(crew, small_firm):
    handle = crew.executor.publish(small_firm)
    one, other = (crew.call(worker, errands.place_of_needs, handle) for worker in (0, 1))
    assert one == other
    assert one[0].endswith("s")


def test_a_worker_unpacks_a_value_once(crew):
    handle = crew.executor.publish(ARRAYS)
    crew.call(0, errands.keep, handle)
    assert crew.call(0, errands.is_kept, handle)
    crew.call(0, errands.hand_back)


def test_an_order_on_its_way_keeps_its_data(crew):
    publish = crew.executor.publish
    crew.give(0, errands.fetch_inner, publish({"inner": publish(ARRAYS)}))
    assert_same_arrays(crew.result(0), ARRAYS)


def test_a_shared_order_brings_its_data_to_each_worker(crew):
    work = errands.Call(errands.fetch, (crew.executor.publish(ARRAYS),))
    order = crew.executor.share(m.Order(work, 1))
    for worker in 0, 1:
        crew.executor.send(worker, order)
        assert_same_arrays(crew.result(worker), ARRAYS)


@on_linux
def test_memory_is_freed_with_its_last_user(crew):
    processes = [os.getpid(), *(crew.call(worker, errands.process_id) for worker in (0, 1))]
    size = 8_000_000
    crew.call(0, errands.keep, crew.executor.publish(np.full(size, 7, np.int8)))
    for _ in range(5):
        crew.call(1, errands.keep, crew.executor.publish(np.zeros(size, np.int8)))
    crew.call(1, errands.hand_back)
    crew.wait_until(lambda: size <= stored_bytes(crew, processes) < 2 * size)
    assert (crew.call(0, errands.hand_back) == 7).all()
    crew.wait_until(lambda: stored_bytes(crew, processes) < size)


@pytest.mark.parametrize("lacking", ["memory files", "files in messages"])
def test_publishing_works_on_other_systems(crew, monkeypatch, lacking):
    if lacking == "memory files":
        monkeypatch.delattr(os, "memfd_create", raising=False)
    else:
        monkeypatch.setattr(memory_files, "CAN_SEND_FILES", False)
    assert_same_arrays(crew.call(0, errands.fetch, crew.executor.publish(ARRAYS)), ARRAYS)


def test_a_large_message_travels_as_it_was_when_sent(crew):
    large = np.arange(3_000_000)
    crew.give(0, errands.echo, ARRAYS | {"large": large})
    large[:] = 0
    found = crew.result(0)
    assert_same_arrays(found, ARRAYS | {"large": np.arange(3_000_000)})
    assert all(array.flags.writeable and array.flags.aligned for array in found.values())


def test_sending_does_not_wait_for_a_frozen_worker(crew):
    process = psutil.Process(crew.call(0, errands.process_id))
    process.suspend()
    for number in range(3):
        crew.give(0, errands.echo, np.full(3_000_000 >> 8 * number, number))
    process.resume()
    assert [set(np.unique(crew.result(0))) for _ in range(3)] == [{0}, {1}, {2}]


def test_reports_keep_their_order_and_requests_reach_the_work(crew):
    for _ in range(10):
        crew.give(0, errands.count_until_stopped, beat_seconds=60)
        crew.wait_until(lambda: len(crew.reports[0]) > 3)
        crew.executor.send(0, m.Request("first"))
        crew.executor.send(0, m.Request("last", stop=True))
        crew.wait_until(lambda: any(isinstance(report, m.Done) for report in crew.reports[0]))
        *signs, done = crew.reports.pop(0)
        counts = [sign.news for sign in signs if sign.news is not None]
        assert (counts, "last") == (list(range(done.value[0])), done.value[1])


def test_a_busy_worker_gives_signs_of_life(crew):
    crew.give(1, errands.wait_for_request, beat_seconds=0.01)
    crew.wait_until(lambda: crew.reports[1].count(m.Alive("waiting")) >= 3)
    crew.executor.send(1, m.Request("enough"))
    assert crew.result(1) == "enough"


def test_a_failure_is_reported_and_the_worker_goes_on(crew):
    crew.give(0, errands.fail)
    assert "ValueError: no luck" in crew.next(0, m.Failed).cause
    assert crew.call(0, errands.echo, 5) == 5


@pytest.mark.parametrize("is_busy", [False, True])
def test_a_dead_worker_is_reported(crew, is_busy):
    victim = 2 + is_busy
    crew.start(victim)
    process = crew.call(victim, errands.process_id)
    if is_busy:
        crew.give(victim, errands.die)
    else:
        psutil.Process(process).kill()
    assert "its process" in crew.next(victim, m.Lost).cause
    crew.executor.kill(victim)
    assert crew.call(1, errands.echo, 5) == 5
