"""Staff assignment by a parallel evolutionary algorithm."""

import ast
from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.5.0"

# Editors and type checkers see only these imports, so they know each type and reject other names.
# At run time a name is loaded on first use, so that the command line starts without NumPy.
if TYPE_CHECKING:
    from parallel_ea.analysis.candidates import candidates as candidates
    from parallel_ea.analysis.compare import compare as compare
    from parallel_ea.analysis.diff import Diff as Diff
    from parallel_ea.analysis.diff import diff as diff
    from parallel_ea.analysis.explain import explain as explain
    from parallel_ea.analysis.loading import load as load
    from parallel_ea.analysis.plots import plot_best_of_n as plot_best_of_n
    from parallel_ea.analysis.plots import plot_compare as plot_compare
    from parallel_ea.analysis.plots import plot_convergence as plot_convergence
    from parallel_ea.analysis.plots import plot_gap_by_run_time as plot_gap_by_run_time
    from parallel_ea.analysis.plots import plot_score_spread as plot_score_spread
    from parallel_ea.analysis.plots import plot_share_beating as plot_share_beating
    from parallel_ea.analysis.report import report as report
    from parallel_ea.analysis.runs import best_of_n as best_of_n
    from parallel_ea.analysis.runs import convergence as convergence
    from parallel_ea.analysis.runs import gap_by_run_time as gap_by_run_time
    from parallel_ea.analysis.runs import score_spread as score_spread
    from parallel_ea.analysis.runs import share_beating as share_beating
    from parallel_ea.analysis.scorecard import Scorecard as Scorecard
    from parallel_ea.analysis.scorecard import score as score
    from parallel_ea.analysis.shortfall import shortfall as shortfall
    from parallel_ea.analysis.staffing_quality import mismatches as mismatches
    from parallel_ea.analysis.staffing_quality import role_holders as role_holders
    from parallel_ea.analysis.sweeps.sweep import Sweep as Sweep
    from parallel_ea.errors import InputError as InputError
    from parallel_ea.errors import SolveError as SolveError
    from parallel_ea.exact.prices import Bound as Bound
    from parallel_ea.formats.findings import InputWarning as InputWarning
    from parallel_ea.formats.instance_reader import Reading as Reading
    from parallel_ea.formats.instance_reader import check_instance as check_instance
    from parallel_ea.formats.instance_reader import read_instance as read_instance
    from parallel_ea.formats.instance_writer import write_instance as write_instance
    from parallel_ea.formats.results.result import Result as Result
    from parallel_ea.formats.results.summary import Summary as Summary
    from parallel_ea.formats.results.sweep_summary import SweepSummary as SweepSummary
    from parallel_ea.generator import generate as generate
    from parallel_ea.generator import generate_practice as generate_practice
    from parallel_ea.model.instance import Instance as Instance
    from parallel_ea.model.objectives import Weights as Weights
    from parallel_ea.model.plan import Plan as Plan
    from parallel_ea.runner.bound import bound as bound
    from parallel_ea.runner.hire import HireAdvice as HireAdvice
    from parallel_ea.runner.hire import hire as hire
    from parallel_ea.runner.mip import mip as mip
    from parallel_ea.runner.progress import Listener as Listener
    from parallel_ea.runner.progress import SolveProgress as SolveProgress
    from parallel_ea.runner.progress import SweepProgress as SweepProgress
    from parallel_ea.runner.replan import replan as replan
    from parallel_ea.runner.solve import solve as solve
    from parallel_ea.submission.cluster_job import ClusterJob as ClusterJob
    from parallel_ea.submission.cluster_job import cluster_jobs as cluster_jobs
    from parallel_ea.submission.status import JobStatus as JobStatus
    from parallel_ea.submission.submit import submit as submit
    from parallel_ea.submission.sweep import sweep as sweep
else:
    # The imports above are the one list of the names, so they are read from this file's text.
    _HOMES = {
        line.names[0].name: line.module
        for block in ast.parse(__spec__.loader.get_source(__name__)).body
        if isinstance(block, ast.If)
        for line in block.body
    }
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
