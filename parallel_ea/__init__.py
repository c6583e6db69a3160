"""Staff assignment by a parallel evolutionary algorithm."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that the command line starts without NumPy.
_HOMES = {
    "ClusterJob": "runner.submission.cluster_job",
    "InputError": "errors",
    "InputWarning": "formats.findings",
    "Instance": "model.instance",
    "Listener": "runner.progress",
    "Result": "formats.results.result",
    "SolveError": "errors",
    "Weights": "model.objectives",
    "best_of_n": "analysis.runs",
    "bound": "runner.bound",
    "candidates": "analysis.candidates",
    "check_instance": "formats.instance_reader",
    "cluster_jobs": "runner.submission.cluster_job",
    "compare": "analysis.compare",
    "convergence": "analysis.runs",
    "diff": "analysis.diff",
    "explain": "analysis.explain",
    "gap_by_run_time": "analysis.runs",
    "generate": "generator",
    "hire": "runner.hire",
    "load": "formats.results.result",
    "mip": "runner.mip",
    "plot_best_of_n": "analysis.plots",
    "plot_compare": "analysis.plots",
    "plot_convergence": "analysis.plots",
    "plot_gap_by_run_time": "analysis.plots",
    "plot_score_spread": "analysis.plots",
    "plot_share_beating": "analysis.plots",
    "read_instance": "formats.instance_reader",
    "replan": "runner.replan",
    "report": "analysis.report",
    "score": "analysis.scorecard",
    "score_spread": "analysis.runs",
    "share_beating": "analysis.runs",
    "shortfall": "analysis.shortfall",
    "solve": "runner.solve",
    "submit": "runner.submission.submit",
    "write_instance": "formats.instance_writer",
}

__all__ = [
    "ClusterJob",
    "InputError",
    "InputWarning",
    "Instance",
    "Listener",
    "Result",
    "SolveError",
    "Weights",
    "best_of_n",
    "bound",
    "candidates",
    "check_instance",
    "cluster_jobs",
    "compare",
    "convergence",
    "diff",
    "explain",
    "gap_by_run_time",
    "generate",
    "hire",
    "load",
    "mip",
    "plot_best_of_n",
    "plot_compare",
    "plot_convergence",
    "plot_gap_by_run_time",
    "plot_score_spread",
    "plot_share_beating",
    "read_instance",
    "replan",
    "report",
    "score",
    "score_spread",
    "share_beating",
    "shortfall",
    "solve",
    "submit",
    "write_instance",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
