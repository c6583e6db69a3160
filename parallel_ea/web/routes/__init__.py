"""The JSON API. It serves the page alone, and may change with it."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from pydantic import Base64Bytes, BaseModel

from parallel_ea.web.drafts import Drafts, OpenPlan
from parallel_ea.web.solves import Solves
from parallel_ea.web.workspace import Workspace


@dataclass(frozen=True)
class Desk:
    """All that the routes share."""

    workspace: Workspace
    drafts: Drafts
    solves: Solves

    def open(self, plan: str, stamp: str | None = None) -> OpenPlan:
        return self.drafts.open(self.workspace.existing(plan), stamp)


def _desk(request: Request) -> Desk:
    return request.app.state.desk


TheDesk = Annotated[Desk, Depends(_desk)]


class File(BaseModel):
    name: str
    content: Base64Bytes


class Effort(BaseModel):
    """What to call a solve, how long it takes and where it runs."""

    name: str
    time: str
    workers: int | None = None
    on_ray: bool = False
