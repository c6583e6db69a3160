"""Each need that a plan leaves unmet, and why."""

from itertools import pairwise

import numpy as np
import pandas as pd

from parallel_ea.analysis.causes import (
    ABSENT,
    BANNED,
    BOOKED,
    FREE,
    STATES,
    ban_details,
    causes_of,
    is_kept_out,
    working_only_on,
)
from parallel_ea.analysis.practice_shortfall import practice_shortfall
from parallel_ea.analysis.sources import Location, Planned, loaded, names_of
from parallel_ea.analysis.trials import Trials
from parallel_ea.formats.results.result import Result
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints, expand
from parallel_ea.model.formulas import Per
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.plan import Plan
from parallel_ea.model.rates import hourly_rates, points
from parallel_ea.model.score import daily_hours, served_hours

SHORTLIST = 16
"""So many free people are looked at for each need, beside those who know its engagement."""
TRIED = 3
"""This many of the free people, the most promising, are tried on each need."""


def shortfall(result: Planned | Location) -> pd.DataFrame:
    """Each need that `result` leaves unmet: its hours, its cause, and who could serve it."""
    result = loaded(result)
    find = practice_shortfall if result.instance.is_practice else _unmet_needs
    unmet = find(result.instance, result.plan)
    if isinstance(result, Result) and (replan := result.summary.replan):
        # A replan may have had to leave what would pay in a fresh plan.
        pays = unmet["cause"] == "worth booking"
        has_begun = unmet["week"] < np.datetime64(replan["from"])
        unmet.loc[pays, "cause"] = np.where(has_begun[pays], "fixed past", "cost of change")
    return unmet


def _unmet_needs(instance: Instance, plan: Plan) -> pd.DataFrame:
    needs, trials, hours = instance.needs, Trials(instance, plan), daily_hours(instance, plan)
    missing = np.round(needs.hundredths / 100 - served_hours(instance, plan), 2)
    unmet = np.flatnonzero(missing > 0)
    counts = np.zeros((len(STATES), len(unmet)), np.int64)
    pays, details = np.zeros(len(unmet), bool), np.full(len(unmet), "", object)
    weeks, first = np.unique(needs.week[unmet], return_index=True)
    shortlists = _shortlists(trials, unmet)
    known = Pairs(np.union1d(instance.history.keys, trials.pairs))
    for week, (start, stop) in zip(weeks.tolist(), pairwise([*first, len(unmet)]), strict=True):
        need, banned = unmet[start:stop], _banned(trials, week)
        counts[:, start:stop] = _states(trials, hours, week, need, banned)
        row, who = _candidates(trials, week, need, shortlists[start:stop], known, banned)
        pays[start:stop] = _pays(trials, week, need, missing[need], row, who)
        row, who = _paired(instance, banned, need)
        able = instance.primitives.may_serve(who, need[row])
        details[start:stop] = ban_details(instance, row[able], who[able], len(need))
    has_days = np.diff(instance.calendar.first_day)[needs.week[unmet]] > 0
    on_it = working_only_on(instance, plan, np.arange(len(unmet)), unmet, len(unmet))
    return pd.DataFrame(
        {
            "engagement": names_of(instance.engagements, needs.engagement[unmet]),
            "week": instance.calendar.mondays[needs.week[unmet]],
            "skill": names_of(instance.skills, needs.skill[unmet]),
            "level": needs.level[unmet],
            "needed": needs.hundredths[unmet] / 100,
            "missing": missing[unmet],
            "cause": causes_of(instance, needs.skill[unmet], counts, has_days, pays, on_it),
            **dict(zip(STATES, counts, strict=True)),
            "detail": details,
        }
    )


def by_cause(unmet: pd.DataFrame) -> pd.DataFrame:
    """The rows of `shortfall`, added up."""
    causes = unmet.groupby("cause").agg(needs=("missing", "size"), missing=("missing", "sum"))
    causes["share"] = causes["missing"] / causes["missing"].sum()
    return causes.sort_values("missing", ascending=False).reset_index()


def _states(trials: Trials, hours: Floats, week: int, need: Ints, banned: Pairs) -> Ints:
    """How many people are in each of STATES, for each need of one week.

    Free are those with an open day, or hours to spare there. Needs of one skill and level are
    counted once, and then put right for the few people who are banned or have hours to spare.
    """
    instance, needs, days = trials.instance, trials.instance.needs, trials.days_of(week)
    state = np.where(_open_days(trials, week).any(axis=1), FREE, BOOKED)
    state[instance.absent[:, days].all(axis=1)] = ABSENT
    first, kind = _kinds(needs.skill[need], needs.level[need])
    able = instance.primitives.may_serve(np.c_[: len(state)], need[first])
    counts = np.array([able[state == each].sum(axis=0) for each in range(len(STATES))])[:, kind]

    bookings = trials.bookings[:, days]
    spare = hours[:, days] < instance.max_hundredths[:, None] / 100 - 1e-6
    spare &= (bookings != NONE) & (state == BOOKED)[:, None]
    with_spare_hours = Pairs.of(np.nonzero(spare)[0], bookings[spare])
    for pairs, new_state in (banned, BANNED), (with_spare_hours, FREE):
        row, who = _paired(instance, pairs, need)
        moves = instance.primitives.may_serve(who, need[row])
        np.subtract.at(counts, (state[who[moves]], row[moves]), 1)
        np.add.at(counts[new_state], row[moves], 1)
    return counts


def _banned(trials: Trials, week: int) -> Pairs:
    """Those who are banned for good, on all days that they are there, or on all that are open."""
    instance, days = trials.instance, trials.days_of(week)
    who, where = instance.dated_bans.employee, instance.dated_bans.engagement
    banned = instance.dated_bans.has(who[:, None], where[:, None], instance.calendar.dates[days])
    blocks = is_kept_out(banned, _open_days(trials, week)[who], ~instance.absent[who, days])
    return Pairs(np.union1d(instance.bans.keys, Pairs.key(who[blocks], where[blocks])))


def _shortlists(trials: Trials, need: Ints) -> Ints:
    """For each need, the people with an open day who would suit it best as strangers; or NONE.

    One ranking serves all needs of a skill, level and place, in every week.
    """
    instance, needs = trials.instance, trials.instance.needs
    is_open = np.array([_open_days(trials, w).any(axis=1) for w in range(instance.calendar.weeks)])
    shortlists = np.full((len(need), SHORTLIST), NONE, np.int32)
    site = instance.travel.site[needs.engagement[need]]
    first, kind = _kinds(needs.skill[need], needs.level[need], site + 1)
    order = np.argsort(kind, kind="stable")
    ends = np.cumsum(np.bincount(kind))
    for typical, (start, stop) in zip(need[first], pairwise([0, *ends]), strict=True):
        who = np.flatnonzero(
            instance.primitives.may_serve(np.arange(len(instance.employees)), typical)
        )
        pair = {"employee": who, "engagement": needs.engagement[typical]}
        wanted = {"skill": needs.skill[typical], "level": needs.level[typical]}
        promise = instance.regular_hours[who] * points(instance, Per.SERVED_HOUR, **pair, **wanted)
        promise += points(instance, Per.BOOKING, **pair, day=np.zeros_like(who))
        ranked, rows = who[np.argsort(-promise, kind="stable")], order[start:stop]
        weeks, nth = np.unique(needs.week[need[rows]], return_inverse=True)
        free = is_open[weeks][:, ranked]
        place = np.cumsum(free, axis=1, dtype=np.int32)
        week, rank = np.nonzero(free & (place <= SHORTLIST))
        by_week = np.full((len(weeks), SHORTLIST), NONE, np.int32)
        by_week[week, place[week, rank] - 1] = ranked[rank]
        shortlists[rows] = by_week[nth]
    return shortlists


def _candidates(
    trials: Trials, week: int, need: Ints, shortlists: Ints, known: Pairs, banned: Pairs
) -> tuple[Ints, Ints]:
    """Rows of `need`, and free people: the shortlist, and all who know the engagement."""
    instance, is_open = trials.instance, _open_days(trials, week).any(axis=1)
    row, who = _paired(instance, Pairs(known.keys[np.take(is_open, known.employee)]), need)
    keys = who * len(need) + row
    row, place = np.nonzero(shortlists != NONE)
    keys = np.sort(np.append(keys, shortlists[row, place].astype(np.int64) * len(need) + row))
    who, row = np.divmod(keys[np.diff(keys, prepend=NONE) > 0], len(need))
    allowed = instance.primitives.may_serve(who, need[row])
    allowed &= ~banned.has(who, instance.needs.engagement[need[row]])
    return row[allowed], who[allowed]


def _pays(trials: Trials, week: int, need: Ints, missing: Floats, row: Ints, who: Ints) -> Bools:
    """Whether booking some open days of a candidate would raise the score."""
    instance, dates = trials.instance, trials.instance.calendar.dates[trials.days_of(week)]
    engagement, rates = instance.needs.engagement[need[row]], hourly_rates(instance, who, need[row])
    open_days = _open_days(trials, week)[who]
    open_days &= ~instance.dated_bans.has(who[:, None], engagement[:, None], dates)
    earnings = np.minimum(missing[row], open_days.sum(axis=1) * instance.regular_hours[who]) * rates
    pairs = {"employee": who, "engagement": engagement}
    day = np.minimum(instance.calendar.first_day[week], instance.calendar.days - 1)
    promise = earnings + points(instance, Per.BOOKING, **pairs, day=day)
    promise += points(instance, Per.MEMBER, **pairs) * (trials.days_on(who, engagement) == 0)
    best = np.flatnonzero(earnings > 0)
    best = best[np.argsort(-promise[best], kind="stable")]
    best = best[np.argsort(row[best], kind="stable")]
    rank = expand(np.zeros(len(need), np.int64), np.bincount(row[best], minlength=len(need)))[1]

    # Most needs of a thin plan pay with the missing hours alone, which takes no flow to see.
    top = best[rank == 0]
    regular = instance.regular_hundredths[who[top]] / 100
    chosen = open_days[top]
    chosen &= (np.cumsum(chosen, axis=1) - 1) * regular[:, None] < missing[row[top], None]
    sure = np.minimum(missing[row[top]], chosen.sum(axis=1) * regular) * rates[top]
    sure += trials.changes(week, who[top], engagement[top], chosen, hours=False)
    pays = np.zeros(len(need), bool)
    pays[row[top[sure > 1e-6]]] = True

    tried = best[(rank < TRIED) & ~pays[row[best]]]
    first, pair = _kinds(who[tried], engagement[tried])
    who, engagement = who[tried[first]], engagement[tried[first]]
    if len(who):
        change, _ = trials.best_days(week, who, engagement, open_days[tried[first]])
        pays[row[tried[change[pair] > 1e-6]]] = True
    return pays


def _kinds(*columns: Ints) -> tuple[Ints, Ints]:
    """The first row of each distinct kind, and the kind of each row."""
    keys = np.ravel_multi_index(columns, [int(column.max(initial=0)) + 1 for column in columns])
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _paired(instance: Instance, pairs: Pairs, need: Ints) -> tuple[Ints, Ints]:
    """Each row of one week's needs, with each employee who is paired with its engagement."""
    count = np.bincount(instance.needs.engagement[need], minlength=len(instance.engagements))
    engagement = pairs.engagement
    pair, row = expand((np.cumsum(count) - count)[engagement], count[engagement])
    return row, pairs.employee[pair]


def _open_days(trials: Trials, week: int) -> Bools:
    days = trials.days_of(week)
    return (trials.bookings[:, days] == NONE) & ~trials.instance.absent[:, days]
