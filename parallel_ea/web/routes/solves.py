"""Start, watch and stop solves."""

from typing import Annotated

from fastapi import APIRouter, Body

from parallel_ea.formats.instance_reader import read_instance
from parallel_ea.options.configs import preset_weights
from parallel_ea.runner.job import Job
from parallel_ea.runner.workers.cpus import usable_cpus
from parallel_ea.web.guard import MOST_UPLOADED
from parallel_ea.web.routes import Effort, TheDesk
from parallel_ea.web.views import Json

router = APIRouter(prefix="/api/solves")


class Order(Effort):
    firm: str | None = None
    weights: dict[str, float] | None = None


@router.get("/choices")
def choices(desk: TheDesk) -> Json:
    return {
        "presets": preset_weights(read_instance(desk.workspace.instance(None), warn=None)),
        "cores": usable_cpus(),
        "ray": desk.solves.ray,
        "most_uploaded": MOST_UPLOADED,
    }


@router.get("")
def list_solves(desk: TheDesk) -> list[Json]:
    return [
        {"plan": desk.workspace.name_of(path), "has_plan": path.exists(), **state}
        for path, state in desk.solves.states().items()
    ]


@router.post("")
def start(desk: TheDesk, order: Order) -> Json:
    out = desk.workspace.new(order.name)
    instance = read_instance(desk.workspace.instance(order.firm), warn=None)
    job = Job(instance.replace(weights=order.weights))
    desk.solves.start(job, out, order.time, order.workers, order.on_ray)
    return {"plan": desk.workspace.name_of(out)}


@router.post("/stop")
def stop(desk: TheDesk, plan: Annotated[str, Body(embed=True)]) -> None:
    desk.solves.stop(desk.workspace.root / plan)


@router.post("/forget")
def forget(desk: TheDesk, plan: Annotated[str, Body(embed=True)]) -> None:
    desk.solves.forget(desk.workspace.root / plan)
