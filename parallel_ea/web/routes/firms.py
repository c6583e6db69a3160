"""Instances: those that are there, what `check` says of one, and uploads."""

import shutil
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Body, Response

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_reader import Reading, check_instance
from parallel_ea.formats.sheets.sources import TABLE_SUFFIXES, WORKBOOK_SUFFIXES
from parallel_ea.formats.template import template_workbook
from parallel_ea.options.configs import preset_weights
from parallel_ea.web.private import write_private
from parallel_ea.web.routes import File, ServicesDep
from parallel_ea.web.views import Json
from parallel_ea.web.workspace import checked_name

router = APIRouter(prefix="/api/firms")


@router.get("")
def list_firms(services: ServicesDep) -> Json:
    contents = services.workspace.contents()
    return {"plans": contents.plans, "instances": contents.instances}


@router.get("/blank")
def blank() -> Response:
    return Response(template_workbook(), media_type="application/octet-stream")


@router.get("/check")
def check(services: ServicesDep, firm: str | None = None) -> Json:
    return _findings(check_instance(services.workspace.instance(firm)))


@router.post("")
def upload(
    services: ServicesDep, files: Annotated[list[File], Body(min_length=1, max_length=50)]
) -> Json:
    """One workbook, or the tables of one firm. They are kept only if they can be solved."""
    contents = {checked_name(file.name): file.content for file in files}
    for name in contents:
        if not name.lower().endswith((*TABLE_SUFFIXES, ".toml")):
            raise InputError(f"{name} is not a table: upload a workbook, or CSV or Parquet files")
    first = files[0].name
    is_workbook = len(files) == 1 and first.lower().endswith(WORKBOOK_SUFFIXES)
    path = services.workspace.new_upload(first if is_workbook else "tables")
    path.parent.mkdir(0o700, exist_ok=True)
    if is_workbook:
        write_private(path, contents[first])
    else:
        path.mkdir(0o700)
        for name, content in contents.items():
            write_private(path / name, content)
    reading = check_instance(path)
    if reading.problems:
        _remove(path)
    return _findings(reading) | {
        "firm": None if reading.problems else services.workspace.name_of(path)
    }


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink()


def _findings(reading: Reading) -> Json:
    if not (instance := reading.instance):
        return reading.as_dict()
    return reading.as_dict() | {
        "employees": len(instance.employees),
        "engagements": len(instance.engagements),
        "start": instance.calendar.start,
        "end": instance.calendar.end,
        "weights": vars(instance.weights),
        "presets": preset_weights(instance),
    }
