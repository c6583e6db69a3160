"""What the plan for a sample leaves unserved, and how it loads each person, week by week.

They are stored beside it, so that a thousand samples can be added up without opening each plan.
"""

import numpy as np
import pyarrow as pa

from parallel_ea.formats.results.folder import LOAD, UNSERVED
from parallel_ea.formats.results.tables import table_of, to_parquet
from parallel_ea.model.instance import Instance
from parallel_ea.model.needs import Needs
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import daily_hours, served_hours

# Skills, weeks and employees are indices into the plan's instance.
_KEYS, _HOURS = pa.int64(), pa.float64()
SCHEMAS = {
    UNSERVED: pa.schema({"skill": _KEYS, "level": _KEYS, "week": _KEYS, "hours": _HOURS}),
    LOAD: pa.schema({"employee": _KEYS, "week": _KEYS, "hours": _HOURS}),
}


def sample_files(instance: Instance, plan: Plan) -> dict[str, bytes]:
    needs, calendar = instance.all_needs, instance.calendar
    served = served_hours(instance, plan)
    missing = np.maximum(instance.even_demand(100 * served) / 100 - served, 0).round(2)
    short = Needs.of(needs.week, 0 * needs.week, needs.skill, needs.level, missing)
    weekly = calendar.by_week(daily_hours(instance, plan)).round(2)
    columns = {
        UNSERVED: [short.skill, short.level, short.week, short.hundredths / 100],
        LOAD: [*np.nonzero(weekly), weekly[weekly != 0]],
    }
    return {name: to_parquet(table_of(SCHEMAS[name], columns[name])) for name in SCHEMAS}
