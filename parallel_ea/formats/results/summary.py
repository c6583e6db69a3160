"""A result's `summary.json`."""

import json
import platform
from functools import cache
from importlib.metadata import version
from typing import Any

from parallel_ea import __version__
from parallel_ea.errors import InputError
from parallel_ea.formats.results.store import Store
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import count_objectives

SUMMARY = "summary.json"
FORMAT = 1
SCORE_TOLERANCE = 0.01

Summary = dict[str, Any]


def gap_of(score: float, bound: float | None) -> float | None:
    return max(0.0, (bound - score) / bound) if bound is not None and bound > 0 else None


def is_within(gap: float | None, score: float, bound: float | None) -> bool:
    """A bound of 0 or less has no gap, so the score has to meet it."""
    if gap is None or bound is None:
        return False
    proven = gap_of(score, bound)
    return bound - score <= SCORE_TOLERANCE if proven is None else proven <= gap


def plan_figures(instance: Instance, plan: Plan) -> Summary:
    """What a summary says of its plan, counted from scratch."""
    objectives = count_objectives(instance, plan)
    demand = float(instance.needs.hundredths.sum()) / 100
    return {
        "score": round(instance.weights.score(objectives), 9),
        "objectives": objectives._asdict(),
        "covered": min(1.0, float(plan.hours.sum()) / demand) if demand else None,
    }


def make_summary(figures: Summary, facts: Summary) -> Summary:
    """Every key that readers rely on is there, whatever `facts` leaves out."""
    summary = {"format": FORMAT, "status": "finished", **figures, "bound": None, "gap": None}
    summary |= {"runs": 0, "wall_seconds": 0.0, "worker_seconds": 0.0, "options": {}}
    summary |= {"versions": _versions(), **facts, **figures}
    return summary | {"gap": gap_of(figures["score"], facts.get("bound"))}


def summary_bytes(summary: Summary) -> bytes:
    return (json.dumps(summary, indent=2, default=str) + "\n").encode()


def stored_summary(store: Store) -> Summary:
    place = f"{store.path}/{SUMMARY}"
    try:
        summary = json.loads(store.read(SUMMARY))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{store.path} holds no result: it has no {SUMMARY}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {place}: {error}") from None
    if not isinstance(summary, dict) or not {"format", "status", "objectives"} <= summary.keys():
        raise InputError(f"{place} is not the summary of a result")
    if summary["format"] != FORMAT:
        raise InputError(
            f"{place} has format {summary['format']!r}, and parallel-ea {__version__} "
            f"reads format {FORMAT}: upgrade to open it"
        )
    return summary


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numba", "numpy", "ortools", "pyarrow", "ray")}
    return {"parallel-ea": __version__, "python": platform.python_version(), **libraries}
