"""Keeping a firm up to date: its changes, the replan that follows, and what that has changed."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel

from parallel_ea.formats.decisions import made_on_page
from parallel_ea.formats.instance_reader import read_instance
from parallel_ea.formats.storable import require_storable
from parallel_ea.model.instance import Instance
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.replan import replanner
from parallel_ea.runner.replan_job import default_change_cost
from parallel_ea.scenarios.scenario import parsed_change
from parallel_ea.web.review import review
from parallel_ea.web.routes import Services, ServicesDep, SolveSettings
from parallel_ea.web.routes.drafts import DraftRequest
from parallel_ea.web.views import Json

router = APIRouter(prefix="/api")


class FirmChange(BaseModel):
    """As in a scenario."""

    kind: str
    details: dict[str, Any]


class Update(DraftRequest):
    firm: str | None = None  # None: the plan's own tables
    changes: tuple[FirmChange, ...] = ()


class ReplanRequest(Update, SolveSettings):
    since: str
    keep_decisions: bool | None = None
    change_cost: float | None = None


class Notices(Listener):
    def __init__(self) -> None:
        self.texts: list[str] = []

    def notice(self, text: str) -> None:
        self.texts.append(text)


@router.post("/draft/firm")
def check_changes(services: ServicesDep, update: Update) -> Json:
    """The names that a further change may use, and the default cost of a changed day."""
    firm = _updated(services, update, notices := Notices())[1]
    levels = {*firm.all_needs.level.tolist(), *firm.levels[firm.levels >= 0].tolist()}
    levels |= set(range(1, len(firm.level_names) + 1))
    return {
        "employees": firm.employees,
        "engagements": firm.engagements,
        "skills": firm.skills,
        "levels": [firm.level_name(level) for level in sorted(levels)],
        "homes": firm.travel.homes,
        "sites": firm.travel.sites,
        "notices": notices.texts,
        "change_cost": default_change_cost(firm),
    }


@router.post("/draft/replan")
def replan(services: ServicesDep, request: ReplanRequest) -> Json:
    """The job of `parallel-ea replan`, for the plan with its edits."""
    out, opened = services.workspace.new(request.name), services.open(request.plan, request.stamp)
    tables, firm = _updated(services, request, Notices())
    old = opened.as_result(opened.after(request.steps))
    job = replanner(firm, old, request.since, request.change_cost, request.keep_decisions)(
        SolveOptions(), Notices()
    )
    added = [each for each in made_on_page(tables, [], firm) if each.kind in ("absence", "ban")]
    job = replace(job, decisions=[*job.decisions, *added])
    services.solves.start(job, out, request.time, request.workers, request.on_ray)
    return {"plan": services.workspace.name_of(out)}


@router.get("/plans/review")
def changes(services: ServicesDep, before: str, after: str) -> Json:
    return review(services.open(before).result, services.open(after).result)


def _updated(services: Services, update: Update, notices: Notices) -> tuple[Instance, Instance]:
    """The tables, and the same with the changes."""
    tables = update.applied(services).draft.instance
    if update.firm is not None:
        tables = read_instance(
            services.workspace.existing(update.firm), warn=notices.notice
        ).replace(weights=tables.weights)
    firm = tables
    for change in update.changes:
        firm = parsed_change(change.kind, change.details).applied_to(firm, notices.notice)
    require_storable(firm)
    return tables, firm
