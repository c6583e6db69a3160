"""The workbook's sheets from which a replan takes what the grid does not show."""

import numpy as np
import pandas as pd

from parallel_ea.analysis.text import named_frame
from parallel_ea.formats.old_plan import own_weights
from parallel_ea.formats.report_sheets import (
    FACT_COLUMNS,
    FACTS_SHEET,
    HOURS_SHEET,
    ReportFacts,
    daily_hours_of,
)
from parallel_ea.formats.results.result import Result
from parallel_ea.model.arrays import NONE


def read_back_sheets(result: Result) -> dict[str, pd.DataFrame]:
    instance, (rows, last) = result.instance, daily_hours_of(result.plan)
    names = {name: getattr(rows, name) for name in ("employee", "engagement", "skill")}
    hours = named_frame(instance, **names, level=rows.level, first_day=rows.date, last_day=last)
    hours = hours.assign(
        level=np.where(rows.level == NONE, np.nan, rows.level), hours_a_day=rows.hours
    )
    facts = ReportFacts(instance.past, vars(instance.weights), own_weights(result))
    days = dict.fromkeys(["start", "end"], "datetime64[s]")
    return {
        HOURS_SHEET: hours,
        FACTS_SHEET: pd.DataFrame(facts.rows(), columns=list(FACT_COLUMNS)).astype(days),
    }
