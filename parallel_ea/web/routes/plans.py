"""Stored plans: list, compare, rename, copy, load and download."""

from collections.abc import Callable, Iterable
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal
from zipfile import ZIP_DEFLATED, ZipFile

from fastapi import APIRouter, Body, Response
from pydantic import BaseModel

from parallel_ea.analysis.diff import diff
from parallel_ea.analysis.draft import Draft
from parallel_ea.analysis.report import RENDERERS, csv_bytes, report_files
from parallel_ea.analysis.report.tables import Report
from parallel_ea.errors import InputError
from parallel_ea.formats.instance_workbook import instance_workbook
from parallel_ea.formats.origins import also_from
from parallel_ea.formats.plan_reader import read_plan
from parallel_ea.formats.results.result import load
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.web.editing import Edited
from parallel_ea.web.listing import firms_of, plan_row, stored_figures, stored_weights
from parallel_ea.web.private import write_private
from parallel_ea.web.removal import remove
from parallel_ea.web.routes import File, ServicesDep
from parallel_ea.web.views import Json, records
from parallel_ea.web.workspace import checked_name

router = APIRouter(prefix="/api/plans")
MOST_ROWS = 200
Kind = Literal["xlsx", "csv", "html", "hours", "calendars", "all", "firm"]
DOWNLOADS: dict[str, Callable[[Report], bytes]] = {
    **{ending[1:]: render for ending, render in RENDERERS.items()},
    "hours": lambda report: csv_bytes(report.timesheet.frame()),
    "calendars": lambda report: _zipped(report_files(report, ".ics")),
    "all": lambda report: _zipped(report_files(report, "")),
    "firm": lambda report: instance_workbook(report.result.instance),
}


class NameRequest(BaseModel):
    plan: str
    name: str


class LoadRequest(NameRequest):
    file: File


@router.get("")
def list_plans(services: ServicesDep, weights_of: str | None = None) -> list[Json]:
    workspace = services.workspace
    common = stored_weights(workspace.existing(weights_of)) if weights_of else None
    contents = workspace.contents()
    firms, damage = firms_of(workspace, contents), services.drafts.damage
    rows = [plan_row(workspace, n, common, damage) | {"firm": firms[n]} for n in contents.plans]
    return sorted(rows, key=lambda row: -row.get("saved", 0))


@router.get("/diff")
def compare(services: ServicesDep, before: str, after: str) -> Json:
    found = diff(services.open(before).result, services.open(after).result)
    return {
        "changed_days": len(found.bookings),
        "points": found.objectives["points"].sum(),
        "objectives": records(found.objectives),
        **{
            name: {"count": len(frame), "rows": records(frame.head(MOST_ROWS))}
            for name, frame in {"people": found.employees, "teams": found.engagements}.items()
        },
    }


@router.get("/download")
def download(services: ServicesDep, plan: str, kind: Kind) -> Response:
    content = DOWNLOADS[kind](Report(load(services.workspace.existing(plan))))
    return Response(content, media_type="application/octet-stream")


@router.post("/rename")
def rename(services: ServicesDep, request: NameRequest) -> Json:
    path = services.workspace.existing(request.plan)
    if path == services.workspace.root:
        raise InputError("the folder that this page serves cannot be renamed from it")
    if stored_figures(path).status == "running":
        raise InputError(f"{request.plan} is still being solved: rename it afterwards")
    renamed = path.rename(services.workspace.new(request.name, path.parent))
    services.solves.forget(path)
    return {"plan": services.workspace.name_of(renamed)}


@router.post("/delete")
def delete(services: ServicesDep, plan: Annotated[str, Body(embed=True)]) -> None:
    """A plan or a sweep."""
    workspace, contents = services.workspace, services.workspace.contents()
    if plan not in (*contents.plans, *contents.sweeps):
        raise InputError(f"{plan} is not a plan or a sweep in this page's folder")
    path = workspace.existing_sweep(plan) if plan in contents.sweeps else workspace.existing(plan)
    if path == workspace.root:
        raise InputError("the folder that this page serves cannot be deleted from it")
    remove(path)
    services.solves.forget(path)


@router.post("/copy")
def copy(services: ServicesDep, request: NameRequest) -> Json:
    path = services.workspace.new(request.name)
    load(services.workspace.existing(request.plan)).save(path)
    return {"plan": services.workspace.name_of(path)}


@router.post("/load")
def load_file(services: ServicesDep, request: LoadRequest) -> Json:
    """A new plan for the firm of an old one, from a table or an edited workbook."""
    path, opened = services.workspace.new(request.name), services.open(request.plan)
    instance = opened.result.instance
    with TemporaryDirectory(prefix=".load-", dir=services.workspace.root) as folder:
        file = Path(folder, checked_name(request.file.name))
        write_private(file, request.file.content)
        try:
            plan, instance = read_plan(instance, file), also_from(instance, file)
        except InputError as error:
            raise InputError(*(p.replace(str(file), file.name) for p in error.problems)) from None
    if broken := broken_constraints(instance, plan, most=10):
        raise InputError(*broken)
    opened.as_result(Edited.of(Draft.of(instance, plan), opened.original.kept_free), path)
    return {"plan": services.workspace.name_of(path)}


def _zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    with ZipFile(buffer := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, data in files:
            archive.writestr(name, data)
    return buffer.getvalue()
