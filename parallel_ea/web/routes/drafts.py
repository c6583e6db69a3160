"""One plan in detail, as it is after the edits that come with each request."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel

from parallel_ea.analysis.candidates import candidates
from parallel_ea.analysis.explain import explain
from parallel_ea.errors import InputError
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.web import views
from parallel_ea.web.editing import Edited, Step
from parallel_ea.web.routes import Desk, Effort, TheDesk
from parallel_ea.web.views import Json

router = APIRouter(prefix="/api/draft")
MOST_CANDIDATES = 50
MOST_USES = 4


class Edits(BaseModel):
    plan: str
    stamp: str
    steps: tuple[Step, ...] = ()

    def applied(self, desk: Desk) -> Edited:
        return desk.open(self.plan, self.stamp).after(self.steps)


class Box(Edits):
    week: int
    engagement: int = NONE
    employee: int = NONE
    day: int = NONE


class Need(Edits):
    engagement: str
    week: str
    skill: str
    level: int


class Day(Edits):
    employee: str
    date: str


class Saving(Edits):
    name: str


class Optimising(Edits, Effort):
    pass


@router.get("")
def open_plan(desk: TheDesk, plan: str) -> Response:
    opened = desk.open(plan)
    content = {
        "stamp": opened.stamp,
        "status": opened.result.status,
        "gap": opened.result.gap,
        "firm": views.firm(opened.result.instance),
        "layers": {name: layer.tolist() for name, layer in opened.original.layers.items()},
        "standing": views.totals(opened.original.draft),
    }
    return JSONResponse(content)  # FastAPI would inspect a million numbers one by one


@router.post("")
def edit(desk: TheDesk, edits: Edits) -> Response:
    opened = desk.open(edits.plan, edits.stamp)
    previous, state = opened.after(edits.steps[:-1]), opened.after(edits.steps)
    content = {
        "standing": views.totals(state.draft),
        "previous": views.totals(previous.draft),
        "differences": views.differences(opened.original, state),
    }
    return JSONResponse(content)


@router.post("/box")
def panels(desk: TheDesk, box: Box) -> Json:
    draft = box.applied(desk).draft
    if not NONE <= box.day < draft.instance.calendar.days:
        raise InputError("this day is not in the plan")
    return {
        "engagement": views.engagement_panel(draft, box.engagement, box.week),
        "person": views.person_panel(draft, box.employee, box.day),
    }


@router.post("/uses")
def uses_of_day(desk: TheDesk, day: Day) -> list[Json]:
    return views.records(explain(day.applied(desk).draft, day.employee, day.date).head(MOST_USES))


@router.post("/candidates")
def rank_candidates(desk: TheDesk, need: Need) -> list[Json]:
    found = candidates(need.applied(desk).draft, need.engagement, need.week, need.skill, need.level)
    return views.records(found.head(MOST_CANDIDATES))


@router.post("/save")
def save(desk: TheDesk, saving: Saving) -> Json:
    path, draft = desk.workspace.new(saving.name), saving.applied(desk).draft
    write_result(path, draft.instance, draft.plan)
    return {"plan": desk.workspace.name_of(path)}


@router.post("/optimise")
def optimise(desk: TheDesk, order: Optimising) -> Json:
    out, job = desk.workspace.new(order.name), order.applied(desk).job_around_edits()
    desk.solves.start(job, out, order.time, order.workers, order.on_ray)
    return {"plan": desk.workspace.name_of(out)}
