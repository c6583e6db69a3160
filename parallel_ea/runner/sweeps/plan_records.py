"""Turns the outcome of each run into its plan's new summary, and hands both to be stored."""

import math
from dataclasses import replace

import numpy as np

from parallel_ea.formats.results.folder import ASSIGNMENT, LOAD, UNSERVED
from parallel_ea.formats.results.lock import signature
from parallel_ea.formats.results.summary import PlanFigures, Status, Summary
from parallel_ea.formats.results.sweep_table import SIGNS
from parallel_ea.formats.results.tables import RunRow
from parallel_ea.model.fingerprint import Fingerprint, weights_digest
from parallel_ea.model.gap import standing_bound
from parallel_ea.model.objectives import OBJECTIVES, Objectives
from parallel_ea.runner.sweeps.recorder import RunRecord, SweepRecorder
from parallel_ea.runner.sweeps.source import SweepInput
from parallel_ea.runner.sweeps.standings import Standings
from parallel_ea.runner.sweeps.variants import Variant
from parallel_ea.runner.sweeps.work import Found

MOST_LAST_OFFERS = 500
"""Each is stored after the time is over."""


class PlanRecords:
    def __init__(self, given: SweepInput, standings: Standings, recorder: SweepRecorder) -> None:
        self._given, self._standings, self._recorder = given, standings, recorder
        self._bound_seconds = np.zeros(len(standings.rows))
        # Each plan says how to go on with it alone, as a solve.
        own = dict.fromkeys(["out", "time", "budget", "runs", "run_time", "iterations", "start"])
        self._options = given.summary.options | own | {"strategy": "independent"}

    def add(self, variant: Variant, found: Found, run: RunRow, is_cut_off: bool) -> None:
        row, is_new = (
            self._standings.rows[variant.number],
            not self._standings.is_made[variant.number],
        )
        is_better = is_new or found.figures["score"] > row["score"]
        figures = found.figures if is_better else self._figures(variant.number, variant)
        # A bound that was stored without a fingerprint gives way to a new one.
        has_old = not (is_new or math.isnan(row["bound"]) or (found.tables and not row["tables"]))
        old = float(row["bound"]) if has_old else None
        bounds = [standing_bound(figures["score"], bound) for bound in (found.bound, old)]
        status: Status = "interrupted" if is_cut_off and row["status"] != "finished" else "finished"
        self._bound_seconds[variant.number] += found.bound_seconds
        seconds = round(float(row["seconds"]) + found.seconds, 6)
        summary = replace(
            self._described(variant, figures, found.tables or row["tables"]),
            status=status,
            bound=min((bound for bound in bounds if bound is not None), default=None),
            runs=int(row["runs"]) + 1,
            wall_seconds=round(seconds + self._bound_seconds[variant.number], 3),
            worker_seconds=seconds,
            bound_seconds=round(self._bound_seconds[variant.number], 3),
            iterations=int(row["iterations"]) + found.iterations,
        )
        score, amounts = found.figures["score"], Objectives(**found.figures["objectives"])
        trace = found.trace and found.trace._replace(score=np.minimum(found.trace.score, score))
        run = run._replace(run=int(row["runs"]), score=score, objectives=amounts, trace=trace)
        files = (found.instance if is_new else {}) | (found.files if is_better else {})
        self._standings.take(variant, summary, found.prices)
        self._recorder.add(RunRecord(variant.number, variant.name, is_new, files, run, summary))

    def take_offers(self, now: float) -> None:
        """A plan gives way to one for the same firm that is better at its weights."""
        best, gain = self._standings.offers()
        offers = {}
        largest = np.argsort(-gain, kind="stable")[:MOST_LAST_OFFERS]
        for number in largest[gain[largest] > 0].tolist():
            variant, lender = self._standings.variant(number), int(best[number])
            offers[number] = lender, self._figures(lender, variant)
        # A lender's own plan may be replaced too, so all that is lent is read first.
        files = {lender: self._files(lender) for lender, _ in offers.values()}
        for number, (lender, figures) in offers.items():
            variant, run = self._standings.variant(number), RunRow(0, 0, "finished", "", now, 0.0)
            self.add(variant, Found(figures, files[lender], {}), run, is_cut_off=True)

    def _files(self, number: int) -> dict[str, bytes]:
        row = self._standings.rows[number]
        names = [ASSIGNMENT, UNSERVED, LOAD] if row["sample"] else [ASSIGNMENT]
        return {name: self._recorder.read(row["name"], name) for name in names}

    def _figures(self, number: int, variant: Variant) -> PlanFigures:
        """Of that plan, at the variant's weights."""
        row = self._standings.rows[number]
        return {
            "score": round(float(row["amounts"] @ (SIGNS * variant.weights)), 9),
            "objectives": dict(zip(OBJECTIVES, row["amounts"].tolist(), strict=True)),
            "covered": None if math.isnan(row["covered"]) else float(row["covered"]),
        }

    def _described(self, variant: Variant, figures: PlanFigures, tables: str | None) -> Summary:
        given, (firms, keep_idle, _) = self._given, self._given.shared
        weights = dict(zip(OBJECTIVES, variant.weights, strict=True))
        problem = Fingerprint(
            tables=tables or "", weights=weights_digest(weights), keep_idle=keep_idle, old_plan=None
        )
        return Summary(
            **figures,
            options=self._options | {"weight": weights},
            fingerprint=problem if tables else None,
            lost_seconds=0.0,
            variant={
                "name": variant.name,
                "number": variant.number,
                "scenario": firms.names[variant.scenario] if given.summary.scenarios else None,
                "sample": variant.sample,
                "firm": self._standings.firm_of(variant),
            },
            writer=signature(given.folder.writer_id),
        )
