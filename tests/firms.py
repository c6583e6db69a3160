"""Small random instances with every rule in play, and valid bookings for them."""

from datetime import date, timedelta

import numpy as np

from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance, Mismatch, Pairs, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import OBJECTIVES, Weights
from parallel_ea.model.plan import pinned_bookings


def random_calendar(rng, span):
    start = date(2027, 1, 4) + timedelta(int(rng.integers(7)))
    workdays = [(0, 1, 2, 3, 4), (0, 1, 2, 3, 4), tuple(range(7)), (1, 3), (0, 2, 3, 5, 6)]
    holidays = {start + timedelta(int(day)) for day in rng.integers(span, size=span // 9)}
    if span > 21 and rng.random() < 0.3:
        holidays |= {date(2027, 1, 11) + timedelta(day) for day in range(7)}
    end = start + timedelta(span - 1)
    calendar = Calendar(start, end, workdays[rng.integers(5)], tuple(sorted(holidays)))
    return calendar if calendar.days else random_calendar(rng, span)


def random_weights(rng):
    usual = {"familiarity": 4, "team_size": 30, "continuity": 6, "travel": 0.05, "overtime": 5}
    shares = rng.choice([0, 0.3, 1, 1, 1, 2.5], len(OBJECTIVES)).tolist()
    drawn = {
        name: usual.get(name, 2) * share for name, share in zip(OBJECTIVES, shares, strict=True)
    }
    return Weights(**drawn | {"coverage": 10.0})


def random_firm(seed, employees=5, engagements=4, span=24, skills=3):
    """`span` is in calendar days."""
    rng = np.random.default_rng(seed)
    calendar = random_calendar(rng, span)
    shape = employees, calendar.days
    count = 2 * engagements * calendar.weeks
    regular = rng.choice([8, 8, 7.6, 7.5, 4], employees)
    absent = rng.random(shape) < 0.12
    bans = Pairs.of(*np.nonzero(rng.random((employees, engagements)) < 0.1))
    pinned = rng.integers(engagements, size=shape)
    pinned[absent | (rng.random(shape) > 0.04) | bans.has(np.c_[:employees], pinned)] = NONE
    firm = Instance(
        employees=tuple(f"P{n}" for n in range(employees)),
        engagements=tuple(f"E{n}" for n in range(engagements)),
        skills=tuple(f"S{n}" for n in range(skills)),
        calendar=calendar,
        regular_hours=regular,
        max_hours=regular * rng.choice([1, 1.25, 1.25], employees),
        levels=rng.integers(NONE, 5, (employees, skills)),
        priority=rng.choice([1, 1, 0.5, 2.25], engagements),
        needs=Needs.of(
            *rng.integers([calendar.weeks, engagements, skills, 5], size=(count, 4)).T,
            hours=rng.choice([2, 7.5, 8, 12, 16, 22.25, 40], count),
        ),
        absent=absent,
        pinned=pinned,
        travel=Travel(
            ("Aachen", "Bonn"),
            ("Celle", "Dessau"),
            rng.integers(NONE, 2, employees),
            rng.integers(NONE, 2, engagements),
            rng.integers(0, 5000, (2, 2)) / 10,
        ),
        history=Pairs.of(*np.nonzero(rng.random((employees, engagements)) < 0.3)),
        bans=bans,
        weights=random_weights(rng),
        mismatch=Mismatch(max_under=[None, None, 0, 1][rng.integers(4)]),
    )
    dated = random_dated_bans(rng, firm)
    return firm.replace(
        mismatch=Mismatch(max_under=firm.mismatch.max_under, max_over=rng.choice([None, None, 1])),
        cost=rng.choice([0, 0, 1, 2.5], employees) * rng.integers(2),
        dated_bans=dated,
        pinned=np.where(dated.has(np.c_[:employees], pinned, calendar.dates), NONE, pinned),
    )


def random_dated_bans(rng, firm):
    """Some reach past the calendar's ends, and some overlap."""
    sizes, calendar = (len(firm.employees), len(firm.engagements)), firm.calendar
    count, span = rng.integers(2 + np.prod(sizes) // 3), (calendar.end - calendar.start).days
    offsets = np.sort(rng.integers(-2, span + 3, (2, count)), axis=0).astype("timedelta64[D]")
    dates = np.datetime64(calendar.start) + offsets
    return DatedBans.of(*rng.integers(sizes, size=(count, 2)).T, *dates)


def random_bookings(instance, seed):
    rng = np.random.default_rng(seed)
    bookings = pinned_bookings(instance)
    drawn = rng.integers(NONE, len(instance.engagements), bookings.shape)
    banned = instance.is_banned(np.c_[: len(bookings)], drawn, instance.calendar.dates)
    allowed = ~banned & ~instance.absent
    return np.where(allowed & (bookings == NONE), drawn, bookings).astype(np.int16)


def firm_with_a_gap(hours=(40, 0, 40), people=1):
    """One engagement with these hours in three weeks, of which the second has only one day."""
    closed = tuple(date(2027, 1, day) for day in range(12, 16))
    return Instance(
        employees=tuple(f"P{n}" for n in range(people)),
        engagements=("E",),
        skills=("Audit",),
        calendar=Calendar(date(2027, 1, 4), date(2027, 1, 22), holidays=closed),
        regular_hours=np.full(people, 8.0),
        max_hours=np.full(people, 10.0),
        levels=np.ones((people, 1), int),
        priority=np.ones(1),
        needs=Needs.of([0, 1, 2], [0] * 3, [0] * 3, [1] * 3, hours),
        absent=np.zeros((people, 11), bool),
        pinned=np.full((people, 11), NONE),
        travel=Travel((), (), np.full(people, NONE), np.full(1, NONE), np.zeros((0, 0))),
    )


def baseline_of(instance, bookings, past_days, change_cost, kept_free=False):
    """With the best hours for those bookings. Only days without one can be kept free."""
    frozen = (np.arange(instance.calendar.days) < past_days) | (kept_free & (bookings == NONE))
    return Baseline(best_hours(instance, bookings), frozen, change_cost)


def random_baseline(instance, seed, change_cost):
    """For `random_bookings`. Its past may end on any day of a week."""
    rng = np.random.default_rng(seed)
    past_days, kept_free = (
        seed % (instance.calendar.days // 2 + 1),
        rng.random(instance.absent.shape) < 0.2,
    )
    return baseline_of(instance, random_bookings(instance, seed), past_days, change_cost, kept_free)
