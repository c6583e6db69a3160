"""Small pieces of work that tell what a worker sees, and a way to give them to real workers."""

import os
import time
from collections import defaultdict, deque
from pathlib import Path
from typing import Any, NamedTuple

from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.executor import NOBODY

PATIENCE = 120


class Call(NamedTuple):
    function: Any
    arguments: tuple

    def perform(self, context):
        return self.function(context, *self.arguments)


class Crew:
    """Workers on an executor, with each one's reports in a queue."""

    def __init__(self, executor, size):
        self.executor, self.reports = executor, defaultdict(deque)
        self.next(NOBODY, m.Capacity)
        for worker in range(size):
            executor.start_worker(worker)
        for worker in range(size):
            self.next(worker, m.Joined)

    def start(self, worker):
        self.executor.start_worker(worker)
        self.next(worker, m.Joined)

    def give(self, worker, function, *arguments, beat_seconds=0.25):
        self.executor.send(worker, m.Order(Call(function, arguments), beat_seconds))

    def call(self, worker, function, *arguments):
        self.give(worker, function, *arguments)
        return self.result(worker)

    def result(self, worker):
        report = self.next(worker, m.Done | m.Failed | m.Lost)
        assert isinstance(report, m.Done), report
        return report.value

    def next(self, worker, kind):
        """Skips reports of other kinds."""
        while True:
            self.wait_until(lambda: self.reports[worker])
            if isinstance(report := self.reports[worker].popleft(), kind):
                return report

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            for worker, report in self.executor.wait(0.05):
                self.reports[worker].append(report)


def process_id(context):
    return os.getpid()


def echo(context, value):
    return value


def fetch(context, handle):
    return handle.get()


def fetch_inner(context, handle):
    return handle.get()["inner"].get()


def keep(context, handle):
    context.kept["value"] = handle.get()


def is_kept(context, handle):
    return handle.get() is context.kept["value"]


def hand_back(context):
    return context.kept.pop("value")


def flags(context, handle):
    """For each array: whether it can be written, is aligned, and lies in a shared mapping."""
    return {
        name: (array.flags.writeable, array.flags.aligned, _place(array)[0].endswith("s"))
        for name, array in handle.get().items()
    }


def place_of_needs(context, handle):
    return _place(handle.get().needs.hundredths)


def _place(array):
    """The mapping's permissions, and the device, file and offset of the array's first byte."""
    address = array.ctypes.data
    for line in Path("/proc/self/maps").read_text().splitlines():
        span, permissions, offset, device, inode, *_ = line.split()
        start, end = (int(edge, 16) for edge in span.split("-"))
        if start <= address < end:
            return permissions, device, inode, int(offset, 16) + address - start
    raise LookupError(address)


def count_until_stopped(context):
    """Reports 0, 1, 2 and so on, and returns the next number and the last request."""
    count = 0
    while not context.stopping:
        context.report(m.Alive(count))
        count += 1
        time.sleep(0.001)
    return count, context.request


def wait_for_request(context):
    context.news = "waiting"
    while context.request is None:
        time.sleep(0.001)
    return context.request


def fail(context):
    raise ValueError("no luck")


def die(context):
    os._exit(3)
