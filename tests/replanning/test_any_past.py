"""Any past, any change to the tables and any first day, against plain loops and brute force."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import timedelta
from itertools import product

import numpy as np
import pandas as pd
import pytest

import parallel_ea as pea
from parallel_ea.analysis.draft import Draft
from parallel_ea.analysis.rebooking import Edit
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.needs import Needs
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.hours import on_every_day
from parallel_ea.model.windows import Windows
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.replan import replanner
from tests.changes import CHANGES
from tests.firms import random_firm
from tests.practices import random_plan, random_practice
from tests.recount import SIGNS, Recount, monday, pairs, rows, touches, work_days
from tests.replanning.office import day, hours_of, replanned, solved

pytestmark = pytest.mark.usefixtures("compiled_for_practices")
COLUMNS = "employee", "date", "engagement", "skill", "level", "hours"


def any_timesheets(firm, since, rng, count=14):
    """On any dates, of any length, and some of people and work that the firm does not have."""
    people, work = [*firm.employees, "Temp"], [*firm.engagements, "Training"]
    dates = [since - timedelta(int(back)) for back in rng.integers(1, 12, count)]
    columns = {"employee": rng.choice(people, count), "date": dates}
    columns |= {
        "engagement": rng.choice(work, count),
        "hours": rng.choice([0.25, 3.33, 8, 11], count),
    }
    sheets = pd.DataFrame(columns)
    sheets.loc[0, ["employee", "engagement"]] = people[0], work[0]
    return sheets[sheets.groupby(["employee", "date"])["hours"].cumsum() <= 24]


def any_change(firm, rng):
    for part in rng.choice([part for part in CHANGES if part != "calendar"], 3):
        try:
            firm = CHANGES[part](firm)
        except (pea.InputError, IndexError):  # it does not apply to this firm
            continue
    ill = rng.random(firm.absent.shape) < 0.15
    return firm.replace(absent=firm.absent | ill, pinned=np.where(ill, NONE, firm.pinned))


def any_replan(seed, *size):
    rng = np.random.default_rng(seed)
    firm = random_practice(seed, *size) if seed % 3 else random_firm(seed, *size)
    old, today = write_result(None, firm, random_plan(firm, seed)), any_change(firm, rng)
    ahead = rng.integers(1, 4 if size else firm.calendar.days)
    since = firm.calendar.dates[-min(ahead, firm.calendar.days)].item() - timedelta(seed % 2)
    sheets = any_timesheets(firm, since, rng) if seed % 4 else None
    cost, catch_up = rng.choice([0, 3, 20]), rng.choice([0, 0, 2])
    return old, today, since, sheets, replanner(today, old, since, cost, None, sheets, catch_up)


def expected_past(old, today, since, sheets):
    found, spans = hours_of(old, end=(since - day(0)).days), set()
    if sheets is not None:
        first, last = sheets["date"].min(), sheets["date"].max()
        spans = set(product(sheets["employee"], pd.date_range(first, last).date))
    for (who, name), (number, when) in product(
        enumerate(today.employees), enumerate(work_days(today.calendar))
    ):
        if (
            today.absent[who, number]
            and not old.instance.absent[who, number]
            and name in old.instance.employees
        ):
            spans.add((name, when))
    found = {key: hours for key, hours in found.items() if (key[0], day(key[1])) not in spans}
    return found | ({} if sheets is None else hours_of(sheets))


def score_with_past(firm, plan):
    """By the contract. The rules are not looked at."""
    amounts, days, daily, trips = Counter(), defaultdict(set), Counter(), set()
    number = {when: at for at, when in enumerate(work_days(firm.calendar))}
    start = monday(firm.calendar.start)
    asked = {
        (start + timedelta(weeks=week), *kind)
        for week, *kind in rows(firm.all_needs, "week", *COLUMNS[2:5])
    }
    for who, when, where, skill, level, hours in rows(plan, *COLUMNS):
        days[who, where] |= {number[when]} if when in number else set()
        trips.add((who, monday(when) if firm.hourly[who] else when, where))
        daily[who, when] += hours
        amounts["familiarity"] += hours * ((who, where) in pairs(firm.history))
        amounts["cost"] += hours * firm.cost[who]
        if (monday(when), where, skill, level) in asked:
            amounts["coverage"] += hours * firm.priority[where]
            if (has := firm.levels[who, skill]) >= 0:
                penalties = firm.mismatch.over if has > level else firm.mismatch.under
                amounts["mismatch"] += (
                    hours * [0, *penalties][min(abs(has - level), len(penalties))]
                )
    amounts["team_size"] = len(days)
    for (who, _), booked in days.items():
        before = {at - back for at in booked for back in range(1, 6)}
        amounts["continuity"] += 0 if firm.hourly[who] else len(before - booked)
    amounts["travel"] = sum(firm.travel.distance(who, where) for who, _, where in trips)
    regular = firm.daily_regular_hours()
    for (who, when), hours in daily.items():
        usual = regular[who, number[when]] if when in number else firm.regular_hours[who]
        amounts["overtime"] += max(hours - usual, 0)
    return sum(SIGNS.get(n, -1) * getattr(firm.weights, n) * each for n, each in amounts.items())


def assert_future_keeps_the_rules(firm, plan):
    """Those of a firm that has only what the past has left."""
    since, start = firm.past.since, monday(firm.calendar.start)
    left = Counter()
    for week, *kind, asked in rows(firm.needs, "week", *COLUMNS[2:5], "hundredths"):
        left[start + timedelta(weeks=week), *kind] = asked / 100
    for _, when, *kind, hours in rows(plan.rows(plan.date < np.datetime64(since)), *COLUMNS):
        left[monday(when), *kind] -= hours
    totals = firm.windows.hours.copy()
    for at, (*kind, first, last) in enumerate(rows(firm.windows, *COLUMNS[2:5], "start", "end")):
        for (week, *other), hours in left.items():
            if other == kind and touches(first, last, week) and firm.calendar.week_of(week) >= 0:
                totals[at] += min(hours, 0)
    needs = [
        ((week - start).days // 7, *kind, hours + 1e-7)
        for (week, *kind), hours in left.items()
        if hours > 0
    ]
    rest = firm.replace(
        needs=Needs.of(*zip(*needs, strict=True)) if needs else Needs.of(*[[]] * 5),
        windows=replace(firm.windows, hours=totals.clip(0)) if len(totals) else Windows(),
        pinned=np.where(firm.calendar.dates < np.datetime64(since), NONE, firm.pinned),
    )
    Recount(rest, plan.ahead(firm))


@pytest.mark.parametrize("seed", range(48))
def test_the_past_comes_back_and_the_future_keeps_the_rules(seed, tmp_path):
    old, today, since, sheets, source = any_replan(seed)
    how = {"strategy": "cooperative", "runs": 3} if seed % 5 == 0 else {}
    found = solved(source, iterations=2000, out=tmp_path / "new", **how)
    new = pea.load(found.path)
    assert hours_of(new, end=(since - day(0)).days) == expected_past(old, today, since, sheets)
    assert_future_keeps_the_rules(new.instance, new.plan)
    assert new.score == pytest.approx(score_with_past(new.instance, new.plan))
    assert found.score == pytest.approx(new.score) and new.bound >= new.score
    assert pea.score(new, new.path).broken == []
    assert pea.shortfall(new)["missing"].sum() == pytest.approx(
        new.instance.hours_in_demand * (1 - new.summary.covered)
    )
    if seed % 8 == 1:
        folder = pea.report(new, tmp_path / "report")
        assert pd.read_csv(folder / "hours.csv")["hours"].sum() == pytest.approx(
            new.plan.hours.sum()
        )


def every_future(job):
    """Each person's days, and each visit or none, with their best hours and their changes."""
    firm, practice, places = job.instance, job.practice, []
    is_open = ~firm.absent & ~firm.past.has(firm.calendar.dates)
    each = range(len(firm.engagements))
    for who, at in np.argwhere(is_open & ~firm.hourly[:, None]).tolist():
        when, pin = firm.calendar.dates[at], firm.pinned[who, at]
        allowed = (
            [pin] if pin != NONE else [NONE, *(e for e in each if not firm.is_banned(who, e, when))]
        )
        places.append([(who, when, where) for where in allowed])
    for who, where in product(np.flatnonzero(firm.hourly), each):
        for week in np.unique(firm.calendar.week_of_day[is_open[who]]):
            when = firm.calendar.dates[firm.calendar.first_day[week + 1] - 1]
            if firm.all_needs.cell_of(week, where) != NONE and not firm.is_banned(who, where, when):
                places.append([(who, when, NONE), (who, when, where)])
    for chosen in product(*places):
        chosen = [place for place in chosen if place[2] != NONE]
        who, when, where = (
            np.array([c[n] for c in chosen], kind) for n, kind in enumerate([int, "M8[D]", int])
        )
        bare = Plan.bare(who, when, where)
        visits = on_every_day(firm, bare.rows(firm.hourly[who])).ahead(firm)
        booked = bare.rows(~firm.hourly[who]).joined(visits)
        holder = np.where(practice.room.holder == NONE, NONE, practice.room.holder)
        plan = best_joint_hours(firm, booked, practice.settled, holder=holder)
        yield practice.plan_of(practice.staffing_of(plan))


@pytest.mark.parametrize(
    "seed", [*range(24), *(pytest.param(n, marks=pytest.mark.slow) for n in range(24, 80))]
)
def test_the_bound_is_at_least_the_best_future(seed):
    source = any_replan(seed, 2, 1 + seed % 2, 16)[-1]
    new, job = solved(source, keep_idle=True), source(SolveOptions(), pea.Listener())
    best = max(
        score_with_past(job.instance, plan) - job.change_cost * job.changes(plan).number
        for plan in every_future(job)
    )
    paid = new.summary.changes * job.change_cost
    assert best - 1e-6 <= new.bound - paid <= best + 0.15 * 10 * job.instance.hours_in_demand + 20
    if not job.change_cost and not job.instance.hourly.any():
        assert new.score == pytest.approx(best)


@pytest.mark.parametrize("seed", range(1, 16, 2))
def test_each_promised_change_comes_true_after_any_past(seed):
    new = solved(any_replan(seed)[-1], iterations=300, no_bound=True)
    firm, draft = new.instance, Draft.of(new.instance, new.plan)
    at = firm.past.days(firm.calendar)
    for who in np.flatnonzero(~firm.absent[:, at] & (firm.pinned[:, at] == NONE) & ~firm.hourly):
        for use in pea.explain(
            new, firm.employees[who], firm.calendar.dates[at].item()
        ).itertuples():
            where = NONE if pd.isna(use.engagement) else firm.engagements.index(use.engagement)
            edited = draft.edited(Edit(who, [at], where))
            assert edited.score == pytest.approx(score_with_past(firm, edited.plan))
            assert_future_keeps_the_rules(firm, edited.plan)
            assert use.planned or use.change == pytest.approx(edited.score - new.score, abs=1e-4)
    if at:
        with pytest.raises(pea.InputError, match="this plan's past"):
            draft.edited(Edit(0, [at - 1]))


@pytest.mark.slow
@pytest.mark.parametrize("is_practice", [False, True])
def test_twenty_weekly_replans_store_the_timesheets(is_practice, tmp_path):
    firm = (
        pea.generate_practice(14, 22, seed=3)
        if is_practice
        else pea.generate(10, 22, 12, 3, seed=3)
    )
    rng, plan, reported = np.random.default_rng(0), solved(firm, iterations=100_000), []
    for week in range(1, 21):
        since, absent = firm.calendar.mondays[week].item(), firm.absent.copy()
        first = firm.calendar.first_day[week]
        absent[rng.integers(len(absent)), first - 2 : first + rng.integers(1, 8)] = True
        firm = firm.replace(absent=absent, pinned=np.where(absent, NONE, firm.pinned))
        last = plan.assignment[
            plan.assignment["date"].between(since - timedelta(7), since - timedelta(1))
        ]
        sheets = last.groupby(list(COLUMNS[:3]), as_index=False)["hours"].sum()
        sheets["hours"] = (
            (sheets["hours"] * rng.uniform(0.6, 1.35, len(sheets))).round(2).clip(0.25)
        )
        more = {
            "employee": firm.employees,
            "date": since - timedelta(2),
            "engagement": "Training",
            "hours": 0.5,
        }
        monday_too = more | {"date": since - timedelta(7), "hours": 0.1}
        reported.append(pd.concat([sheets, pd.DataFrame(more), pd.DataFrame(monday_too)]))
        how = {"actuals": reported[-1], "catch_up": 2 * (week % 2), "out": tmp_path / str(week)}
        plan = pea.load(replanned(firm, plan, (since - day(0)).days, **how).path)
        assert_future_keeps_the_rules(plan.instance, plan.plan)
        assert plan.instance.hours_in_demand == pytest.approx(firm.hours_in_demand)
        assert plan.bound >= plan.score
    assert hours_of(plan, end=(since - day(0)).days) == hours_of(pd.concat(reported))
