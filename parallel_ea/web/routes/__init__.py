"""The page's routes. They are private, and change together with its scripts.

The page's types for them are in `types/api.d.ts`.
"""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from pydantic import Base64Bytes, BaseModel

from parallel_ea.web.drafts import Drafts, OpenPlan
from parallel_ea.web.solves import Solves
from parallel_ea.web.workspace import Workspace


@dataclass(frozen=True)
class Services:
    """What the routes share."""

    workspace: Workspace
    drafts: Drafts
    solves: Solves

    def open(self, plan: str, stamp: str | None = None) -> OpenPlan:
        return self.drafts.open(self.workspace.existing(plan), stamp)


def _services(request: Request) -> Services:
    return request.app.state.services


ServicesDep = Annotated[Services, Depends(_services)]


class File(BaseModel):
    name: str
    content: Base64Bytes


class SolveSettings(BaseModel):
    """What to call a solve, how long it takes and where it runs."""

    name: str
    time: str
    workers: int | None = None
    on_ray: bool = False
