"""One plan in detail, as it is after the edits that come with each request."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel

from parallel_ea.analysis.candidates import candidates
from parallel_ea.analysis.explain import explain
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE
from parallel_ea.web import views
from parallel_ea.web.editing import Edited, Step
from parallel_ea.web.routes import Services, ServicesDep, SolveSettings
from parallel_ea.web.views import Json

router = APIRouter(prefix="/api/draft")
MOST_CANDIDATES = 50
MOST_USES = 4


class DraftRequest(BaseModel):
    plan: str
    stamp: str
    steps: tuple[Step, ...] = ()

    def applied(self, services: Services) -> Edited:
        return services.open(self.plan, self.stamp).after(self.steps)


class Box(DraftRequest):
    week: int
    engagement: int = NONE
    employee: int = NONE
    day: int = NONE


class NeedRequest(DraftRequest):
    engagement: str
    week: str
    skill: str
    level: int


class Day(DraftRequest):
    employee: str
    date: str


class SaveRequest(DraftRequest):
    name: str


class OptimiseRequest(DraftRequest, SolveSettings):
    pass


@router.get("")
def open_plan(services: ServicesDep, plan: str) -> Response:
    opened = services.open(plan)
    content = {
        "stamp": opened.stamp,
        "status": opened.result.status,
        "gap": opened.result.gap,
        "firm": views.firm(opened.result.instance),
        "layers": {name: layer.tolist() for name, layer in opened.original.layers.items()},
        "totals": views.totals(opened.original.draft),
        "by_the_hour": views.by_the_hour(opened.original.draft),
    }
    return JSONResponse(content)  # FastAPI would inspect a million numbers one by one


@router.get("/stamp")
def stamp(services: ServicesDep, plan: str) -> Json:
    return {"stamp": services.open(plan).stamp}


@router.post("")
def edit(services: ServicesDep, edits: DraftRequest) -> Response:
    opened = services.open(edits.plan, edits.stamp)
    previous, state = opened.after(edits.steps[:-1]), opened.after(edits.steps)
    content = {
        "totals": views.totals(state.draft),
        "previous": views.totals(previous.draft),
        "differences": views.differences(opened.original, state),
        "by_the_hour": views.by_the_hour(state.draft),
    }
    return JSONResponse(content)


@router.post("/box")
def panels(services: ServicesDep, box: Box) -> Json:
    draft = box.applied(services).draft
    if not NONE <= box.day < draft.instance.calendar.days:
        raise InputError("this day is not in the plan")
    return {
        "engagement": views.engagement_panel(draft, box.engagement, box.week),
        "person": views.person_panel(draft, box.employee, box.day),
    }


@router.post("/uses")
def uses_of_day(services: ServicesDep, day: Day) -> list[Json]:
    return views.records(
        explain(day.applied(services).draft, day.employee, day.date).head(MOST_USES)
    )


@router.post("/candidates")
def rank_candidates(services: ServicesDep, need: NeedRequest) -> list[Json]:
    found = candidates(
        need.applied(services).draft, need.engagement, need.week, need.skill, need.level
    )
    return views.records(found.head(MOST_CANDIDATES))


@router.post("/save")
def save(services: ServicesDep, request: SaveRequest) -> Json:
    path, opened = services.workspace.new(request.name), services.open(request.plan, request.stamp)
    opened.as_result(opened.after(request.steps), path)
    return {"plan": services.workspace.name_of(path)}


@router.post("/optimise")
def optimise(services: ServicesDep, request: OptimiseRequest) -> Json:
    out, opened = services.workspace.new(request.name), services.open(request.plan, request.stamp)
    job = opened.job_around(opened.after(request.steps))
    services.solves.start(job, out, request.time, request.workers, request.on_ray)
    return {"plan": services.workspace.name_of(out)}
