"""The totals over a solve's runs, and the rows that have yet to be stored."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from copy import deepcopy

from parallel_ea.formats.results.summary import MoveTotals
from parallel_ea.formats.results.tables import RunRow
from parallel_ea.runner.records.checkpoint import Checkpoint
from parallel_ea.search.spec import MoveCount


class RunLog:
    def __init__(self, checkpoint: Checkpoint | None) -> None:
        rows, self.done = (checkpoint.rows, checkpoint.done) if checkpoint else ([], set())
        self.counts = Counter(row["status"] for row in rows)
        self.iterations = sum(row["iterations"] for row in rows)
        earlier = deepcopy(checkpoint.result.summary.moves) if checkpoint else None
        self.moves = defaultdict(lambda: MoveTotals(tries=0, accepted=0, gain=0.0), earlier or {})
        # Stored runs that count only until they are made again.
        self.to_redo = {row["run"]: row for row in rows if row["run"] not in self.done}
        self.unstored: list[RunRow] = []
        self.failures_in_a_row, self.last_error = 0, ""

    def __len__(self) -> int:
        return self.counts.total()

    def add(self, row: RunRow, moves: Mapping[str, MoveCount]) -> None:
        self.unstored.append(row)
        if earlier := self.to_redo.pop(row.run, None):
            self.counts -= Counter([earlier["status"]])
            self.iterations -= earlier["iterations"]
        self.counts[row.status] += 1
        self.iterations += row.iterations
        self.last_error = row.error or self.last_error
        if row.status != "lost":
            self.failures_in_a_row = self.failures_in_a_row + 1 if row.status == "failed" else 0
        for name, (tries, accepted, gain) in moves.items():
            totals = self.moves[name]
            totals["tries"] += tries
            totals["accepted"] += accepted
            totals["gain"] += gain
