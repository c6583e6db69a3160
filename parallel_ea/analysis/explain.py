"""What a booking earns, and what else could be done with its day."""

from datetime import date as Date

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import Location, Planned, day_of, index_of, loaded, names_of
from parallel_ea.analysis.trials import Trials
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.rates import hourly_rates


def explain(result: Planned | Location, employee: str, date: Date | str) -> pd.DataFrame:
    """The uses of an `employee`'s `date` in `result`: the planned one, then others, best first.

    `earns` is the score with that use less the score with the day left free, and `change` is
    the exact change in score from switching to it. The free day has no engagement.
    """
    result = loaded(result)
    instance, trials = result.instance, Trials(result.instance, result.plan)
    who, day = index_of(employee, instance.employees, "employee"), day_of(instance, date)
    if instance.absent[who, day]:
        raise InputError(f"{instance.employees[who]} is absent on {instance.calendar.dates[day]}")
    week, planned = int(instance.calendar.week_of_day[day]), trials.bookings[who, day]
    uses = _uses(trials, who, day)
    chosen = np.arange(instance.calendar.days)[trials.days_of(week)] == day
    change = trials.changes(week, np.full(len(uses), who), uses, chosen)
    frame = pd.DataFrame(
        {
            "engagement": names_of(instance.engagements, uses),
            "planned": uses == planned,
            "pinned": (uses == instance.pinned[who, day]) & (uses != NONE),
            "earns": np.round(change - change[uses == NONE], 9),
            "change": change,
        }
    )
    return frame.sort_values(["planned", "change"], ascending=False, ignore_index=True)


def _uses(trials: Trials, who: int, day: int) -> Ints:
    """NONE, and the engagements where the day could earn hours or close a gap."""
    instance = trials.instance
    need = np.flatnonzero(instance.needs.week == instance.calendar.week_of_day[day])
    earning = instance.needs.engagement[need[hourly_rates(instance, np.array(who), need) > 0]]
    nearby = trials.bookings[who, max(0, day - LOOKAHEAD) : day + LOOKAHEAD + 1]
    uses = np.unique([NONE, *nearby, *earning])
    banned = instance.is_banned(who, uses, instance.calendar.dates[day])
    return uses[~banned | (uses == trials.bookings[who, day])]
