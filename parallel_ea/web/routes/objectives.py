"""The table of objectives, so that the page need not know any of them."""

from fastapi import APIRouter

from parallel_ea.model.objectives import DISPLAY_ORDER
from parallel_ea.web.views import Json

router = APIRouter(prefix="/api/objectives")
FIELDS = ("name", "label", "unit", "weight_help", "sign")


@router.get("")
def list_objectives() -> list[Json]:
    return [{field: getattr(objective, field) for field in FIELDS} for objective in DISPLAY_ORDER]
