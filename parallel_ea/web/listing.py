"""The overview's row for a plan, from its summary alone, so that many plans list quickly."""

import tomllib
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq
from pydantic import BaseModel, FiniteFloat

from parallel_ea.errors import InputError
from parallel_ea.formats.result import current_summary
from parallel_ea.formats.result_folder import ASSIGNMENT, INSTANCE
from parallel_ea.formats.result_store import FolderStore
from parallel_ea.formats.result_summary import SUMMARY
from parallel_ea.model.objectives import OBJECTIVES, Objectives, Weights
from parallel_ea.web.workspace import Workspace


class Figures(BaseModel):
    status: str
    score: FiniteFloat
    objectives: dict[str, FiniteFloat]
    gap: FiniteFloat | None = None
    covered: FiniteFloat | None = None


def plan_row(
    workspace: Workspace, name: str, common: Weights | None, damage: dict[Path, str]
) -> dict[str, Any]:
    """Under other weights than its own, a plan is rescored, and its gap says nothing."""
    try:
        path = workspace.existing(name)
        if path in damage:
            raise InputError(damage[path])
        figures = Figures(**current_summary(FolderStore(path)))
        amounts = Objectives(*(figures.objectives[objective] for objective in OBJECTIVES))
        weights = stored_weights(path)
        pq.read_metadata(path / ASSIGNMENT)
        saved = (path / SUMMARY).stat().st_mtime
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        return {"name": name, "status": "damaged", "problem": _cause(error)}
    rescored = {"score": common.score(amounts), "gap": None} if common and common != weights else {}
    return {"name": name, "weights": vars(weights), "saved": saved, **dict(figures), **rescored}


def stored_weights(plan: Path) -> Weights:
    try:
        settings = tomllib.loads((plan / INSTANCE / "settings.toml").read_text("utf-8"))
        return Weights(**settings["weights"])
    except (OSError, ValueError, TypeError, KeyError):
        raise InputError(f"the weights in {INSTANCE}/settings.toml cannot be read") from None


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"{SUMMARY} or {ASSIGNMENT} is missing, cut short or garbled"
