"""Start, watch and stop solves."""

from typing import Annotated

from fastapi import APIRouter, Body

from parallel_ea.cgroups import usable_cpus
from parallel_ea.formats.instance_reader import read_instance
from parallel_ea.options.declaration import OPTIONS
from parallel_ea.runner.job import Job
from parallel_ea.web.guard import MOST_UPLOADED
from parallel_ea.web.routes import ServicesDep, SolveSettings
from parallel_ea.web.views import Json

router = APIRouter(prefix="/api/solves")


class SolveRequest(SolveSettings):
    firm: str | None = None
    weights: dict[str, float] | None = None


@router.get("/choices")
def choices(services: ServicesDep) -> Json:
    return {
        "options": {
            name: {"label": name.capitalize(), "help": OPTIONS[name].help}
            for name in ("time", "workers")
        },
        "cores": usable_cpus(),
        "ray": services.solves.ray,
        "most_uploaded": MOST_UPLOADED,
    }


@router.get("")
def list_solves(services: ServicesDep) -> list[Json]:
    return [
        {"plan": services.workspace.name_of(path), "has_plan": path.exists(), **state}
        for path, state in services.solves.states().items()
    ]


@router.post("")
def start(services: ServicesDep, request: SolveRequest) -> Json:
    out = services.workspace.new(request.name)
    instance = read_instance(services.workspace.instance(request.firm), warn=None)
    job = Job(instance.replace(weights=request.weights), own_weights=vars(instance.weights))
    services.solves.start(job, out, request.time, request.workers, request.on_ray)
    return {"plan": services.workspace.name_of(out)}


@router.post("/stop")
def stop(services: ServicesDep, plan: Annotated[str, Body(embed=True)]) -> None:
    services.solves.stop(services.workspace.root / plan)


@router.post("/forget")
def forget(services: ServicesDep, plan: Annotated[str, Body(embed=True)]) -> None:
    services.solves.forget(services.workspace.root / plan)
