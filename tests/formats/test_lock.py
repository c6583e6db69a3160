"""What the lock tells a reader about a result's writer."""

import json
import subprocess
import sys

import parallel_ea as pea
from tests.scripted import scripted_solve

WRITER = """
import sys
from pathlib import Path
from parallel_ea.formats.results.lock import take_lock
from parallel_ea.formats.results.store import FolderStore
lock = take_lock(FolderStore(Path(sys.argv[1])))
print(flush=True)
input()
"""


def test_a_killed_writer_reads_as_interrupted_however_often_it_is_read(small_firm, tmp_path):
    scripted_solve(small_firm, time=1, out=tmp_path)
    summary = tmp_path / "summary.json"
    summary.write_text(json.dumps(json.loads(summary.read_text()) | {"status": "running"}))
    command = [sys.executable, "-c", WRITER, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        assert pea.load(tmp_path).status == "running"
        writer.kill()
    assert [pea.load(tmp_path).status for _ in range(3)] == ["interrupted"] * 3
