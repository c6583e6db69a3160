"""What a booking earns, and what else could be done with its day."""

from datetime import date as Date

import numpy as np
import pandas as pd

from parallel_ea.analysis.rebooking import Edit
from parallel_ea.analysis.sources import Location, Planned, day_of, index_of, loaded
from parallel_ea.analysis.text import named_frame
from parallel_ea.analysis.trials import Trials
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.constraints import refusals
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.rates import hourly_rates
from parallel_ea.model.roles import is_left_to
from parallel_ea.model.score import holders_in


def explain(result: Planned | Location, employee: str, date: Date | str) -> pd.DataFrame:
    """The uses of an `employee`'s `date` in `result`: the planned one, then others, best first.

    `earns` is the score with that use less the score with the day left free, and `change` is
    the exact change in score from switching to it. The free day has no engagement. Someone
    booked by the hour may have several planned uses, and each other use comes on top of them.
    """
    result = loaded(result)
    instance, trials = result.instance, Trials(result.instance, result.plan)
    who, day = index_of(employee, instance.employees, "employee"), day_of(instance, date)
    if reasons := list(refusals(instance, who, [day], NONE, of=["closed"])):
        raise InputError(*reasons)
    week, plan = int(instance.calendar.week_of_day[day]), result.plan
    booked = plan.engagement[(plan.employee == who) & (plan.date == instance.calendar.dates[day])]
    uses = np.union1d(_uses(trials, who, day), booked)
    is_planned = np.isin(uses, booked if len(booked) else NONE)
    chosen = np.arange(instance.calendar.days)[trials.days_of(week)] == day
    change = trials.changes(week, np.full(len(uses), who), uses, chosen)
    earns = change - change[uses == NONE]
    if instance.hourly[who]:
        earns = change * (uses != NONE)
        for place in np.flatnonzero(is_planned & (uses != NONE)):
            earns[place] = -trials.change(week, Edit(who, [day], only=uses[place]))
    frame = named_frame(
        instance,
        engagement=uses,
        planned=is_planned,
        pinned=(uses == instance.primitives.fixed[who, day]) & (uses != NONE),
        earns=np.round(earns, 9),
        change=change,
    )
    if instance.hourly[who]:  # a further engagement with no hours to give is no use of the day
        frame = frame[is_planned | (uses == NONE) | (np.abs(change) > 1e-9)]
    return frame.sort_values(["planned", "change"], ascending=False, ignore_index=True)


def _uses(trials: Trials, who: int, day: int) -> Ints:
    """NONE, and the engagements where the day could earn hours or close a gap."""
    instance = trials.instance
    needs, employee = instance.all_needs, np.array(who)
    need = np.flatnonzero(needs.week == instance.calendar.week_of_day[day])
    only = instance.role_cover.reserved(holders_in(instance, trials.plan))[need]
    earns = (hourly_rates(instance, employee, need) > 0) & is_left_to(employee, only)
    earning = needs.engagement[need[earns]]
    nearby = trials.bookings[who, max(0, day - LOOKAHEAD) : day + LOOKAHEAD + 1]
    uses = np.unique([NONE, *nearby, *earning])
    banned = instance.is_banned(who, uses, instance.calendar.dates[day])
    return uses[~banned | (uses == trials.bookings[who, day])]
