"""The overview's row for a plan, from its summary alone, so that many plans list quickly."""

import tomllib
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq
from pydantic import BaseModel, FiniteFloat, ValidationError

from parallel_ea.analysis.sweeps.stored import current_sweep_summary
from parallel_ea.errors import InputError
from parallel_ea.formats.results.folder import ASSIGNMENT, INSTANCE
from parallel_ea.formats.results.result import current_summary
from parallel_ea.formats.results.store import FolderStore
from parallel_ea.formats.results.summary import SUMMARY, SWEEP, Status
from parallel_ea.model.objectives import OBJECTIVES, Objectives, Weights
from parallel_ea.web.grouping import firm_labels
from parallel_ea.web.workspace import Contents, Workspace


class Figures(BaseModel):
    status: Status
    score: FiniteFloat
    objectives: dict[str, FiniteFloat]
    bound: FiniteFloat | None = None
    gap: FiniteFloat | None = None
    covered: FiniteFloat | None = None
    saved: float


def plan_row(
    workspace: Workspace, name: str, common: Weights | None, damage: dict[Path, str]
) -> dict[str, Any]:
    """Under other weights than its own, a plan is rescored, and its gap does not apply."""
    try:
        path = workspace.existing(name)
        figures, weights = stored_figures(path), stored_weights(path)
        problem = damage.get(path)
    except (InputError, OSError) as error:
        problem = str(error)
    if problem:
        return {"name": name, "status": "damaged", "problem": problem}
    row = {"name": name, "weights": vars(weights), **dict(figures)}
    if common and common != weights:
        row |= {"score": common.score(Objectives(**figures.objectives)), "gap": None}
    return row


def sweep_row(workspace: Workspace, name: str) -> dict[str, Any]:
    try:
        path = workspace.existing(name)
        summary = current_sweep_summary(FolderStore(path))
        facts = {"status": summary.status, "subject": summary.subject, "planned": summary.planned}
        return {"name": name, **facts, "saved": (path / SWEEP).stat().st_mtime}
    except (InputError, OSError) as error:
        return {"name": name, "status": "damaged", "problem": str(error)}


def firms_of(workspace: Workspace, contents: Contents) -> defaultdict[str, str]:
    """A label for the firm of each plan and sweep. It is empty where that cannot be told."""
    places = []
    for name in *contents.plans, *contents.sweeps:
        with suppress(InputError, OSError, StopIteration):
            path = workspace.existing(name)
            if name in contents.sweeps:
                path = workspace.existing(
                    workspace.name_of(next(path.glob(f"[!.]*/{SUMMARY}")).parent)
                )
            places.append((name in contents.sweeps, (path / INSTANCE).stat().st_mtime, name, path))
    return defaultdict(str, firm_labels(place[2:] for place in sorted(places)))


def stored_figures(plan: Path) -> Figures:
    try:
        pq.read_metadata(plan / ASSIGNMENT)
    except (OSError, ValueError):
        raise InputError(f"its {ASSIGNMENT} is missing or incomplete") from None
    try:
        summary = current_summary(FolderStore(plan))
        amounts = {name: summary.objectives[name] for name in OBJECTIVES}
        saved = (plan / SUMMARY).stat().st_mtime
        return Figures.model_validate(summary | {"objectives": amounts, "saved": saved})
    except ValidationError:
        raise InputError(f"its {SUMMARY} has a figure that is not a number") from None


def stored_weights(plan: Path) -> Weights:
    try:
        settings = tomllib.loads((plan / INSTANCE / "settings.toml").read_text("utf-8"))
        return Weights(**settings["weights"])
    except (OSError, ValueError, TypeError, KeyError):
        raise InputError(f"the weights in {INSTANCE}/settings.toml cannot be read") from None
