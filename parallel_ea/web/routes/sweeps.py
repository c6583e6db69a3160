"""Stored sweeps: their list, the plans of one, and its report."""

from typing import Literal

import pandas as pd
from fastapi import APIRouter, Response

from parallel_ea.analysis.report import sweep_files
from parallel_ea.analysis.sweeps.overview import explanation, largest_shortfalls, overview
from parallel_ea.analysis.sweeps.sweep import Sweep, load_sweep
from parallel_ea.analysis.text import heading, shown
from parallel_ea.formats.results.store import FolderStore
from parallel_ea.web.listing import firms_of, sweep_row
from parallel_ea.web.routes import Services, ServicesDep
from parallel_ea.web.views import Json, records

router = APIRouter(prefix="/api/sweeps")
MOST_ROWS = 1000


@router.get("")
def list_sweeps(services: ServicesDep) -> list[Json]:
    contents = services.workspace.contents()
    firms = firms_of(services.workspace, contents)
    return [sweep_row(services.workspace, name) | {"firm": firms[name]} for name in contents.sweeps]


@router.get("/plans")
def plans(services: ServicesDep, sweep: str) -> Json:
    found = _opened(services, sweep)
    summary, table = found.summary, overview(found)
    return {
        "subject": summary.subject,
        "status": found.status,
        "planned": summary.planned,
        "axes": summary.front or list(summary.vary),
        "plans": {"count": len(found), "rows": records(found.table.head(MOST_ROWS))},
        **_as_text(table),
        "gains": _gains(table) if summary.scenarios else None,
        "note": explanation(found),
        "shortfall": _as_text(largest_shortfalls(found)) if summary.samples and found else None,
    }


@router.get("/download")
def download(services: ServicesDep, sweep: str, kind: Literal["xlsx", "html", "csv"]) -> Response:
    [(_, content)] = sweep_files(_opened(services, sweep), f".{kind}")
    return Response(content, media_type="application/octet-stream")


def _gains(table: pd.DataFrame) -> list[Json]:
    """Each scenario's score against base. With samples, a row is a mean and has no plan."""
    rows = table.assign(has_plan="name" in table).rename(columns={"case": "name"})
    rows = rows[rows["difference"].notna()].head(MOST_ROWS)
    return records(rows[["name", "has_plan", "difference", "proven"]])


def _as_text(table: pd.DataFrame) -> Json:
    columns = (shown(column) for _, column in table.head(MOST_ROWS).items())
    return {
        "headings": [heading(str(name)) for name in table],
        "cells": [*zip(*columns, strict=True)],
    }


def _opened(services: Services, name: str) -> Sweep:
    return load_sweep(FolderStore(services.workspace.existing_sweep(name)))
