"""Hypothesis strategies: small firms with every rule in play, and valid bookings for them."""

from datetime import date, timedelta

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import Instance, Mismatch, Pairs, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import OBJECTIVES, Weights

WORKDAYS = (0, 1, 2, 3, 4), tuple(range(7)), (1, 3), (0, 2, 3, 5, 6)
LEVELS_OFF = st.sampled_from([None, 0, 1])
RARELY = st.sampled_from([False] * 7 + [True])


def indices(count):
    return st.integers(0, count - 1)


def indices_or_none(count):
    return st.sampled_from([*range(count), NONE])


def dense(dtype, shape, elements):
    """Each element drawn on its own, where `arrays` would repeat one for most."""
    return arrays(dtype, shape, elements=elements, fill=st.nothing())


@st.composite
def calendars(draw, span=24):
    """`span` is the most calendar days. The second week may be all holidays."""
    start = date(2027, 1, 4) + timedelta(draw(indices(7)))
    length = draw(st.sampled_from(range(span, 0, -1)))
    holidays = {start + timedelta(day) for day in draw(st.sets(indices(length), max_size=3))}
    if draw(RARELY):
        holidays |= {date(2027, 1, 11) + timedelta(day) for day in range(7)}
    end = start + timedelta(length - 1)
    return Calendar(start, end, draw(st.sampled_from(WORKDAYS)), tuple(sorted(holidays)))


def weights():
    """Multiples of the defaults. An objective that is off by default is in play too."""
    factors = st.sampled_from([1, 0, 0.3, 2.5])
    return st.builds(
        Weights,
        **{
            name: factors.map(lambda factor, usual=objective.default or 1: usual * factor)
            for name, objective in OBJECTIVES.items()
        },
    )


def pairs(employees, engagements, most):
    drawn = st.lists(st.tuples(indices(employees), indices(engagements)), max_size=most)
    return drawn.map(lambda rows: Pairs.of(*np.reshape(rows, (-1, 2)).T))


@st.composite
def dated_bans(draw, employees, engagements, calendar):
    rows = []
    for _ in range(draw(indices(3))):
        dates = sorted(draw(st.dates(calendar.start, calendar.end)) for _ in range(2))
        if draw(st.booleans()):
            dates[draw(indices(2))] = None
        rows.append((draw(indices(employees)), draw(indices(engagements)), *dates))
    return DatedBans.of(*zip(*rows, strict=True)) if rows else DatedBans()


@st.composite
def firms(draw, employees=4, engagements=3, span=24, skills=2):
    """The arguments are upper limits. There is at least one need."""
    employees, engagements, skills = (
        draw(st.sampled_from(range(most, 0, -1))) for most in (employees, engagements, skills)
    )
    calendar = draw(calendars(span).filter(lambda calendar: calendar.days))
    shape = employees, calendar.days
    need = st.tuples(
        *map(indices, (calendar.weeks, engagements, skills, 5)),
        st.sampled_from([40, 2, 7.5, 8, 12, 22.25]),
    )
    cells = calendar.weeks * engagements
    needs = draw(st.lists(need, min_size=cells, max_size=2 * cells))
    regular = draw(dense(float, employees, st.sampled_from([8, 7.6, 7.5, 4])))
    absent = draw(arrays(bool, shape, fill=st.just(False)))
    bans = draw(pairs(employees, engagements, 2))
    pinned = draw(arrays(int, shape, elements=indices(engagements), fill=st.just(NONE)))
    dated = draw(dated_bans(employees, engagements, calendar))
    pinned[absent | bans.has(np.c_[:employees], pinned)] = NONE
    pinned[dated.has(np.c_[:employees], pinned, calendar.dates)] = NONE
    return Instance(
        employees=tuple(f"P{n}" for n in range(employees)),
        engagements=tuple(f"E{n}" for n in range(engagements)),
        skills=tuple(f"S{n}" for n in range(skills)),
        calendar=calendar,
        regular_hours=regular,
        max_hours=regular * draw(dense(float, employees, st.sampled_from([1.25, 1]))),
        levels=draw(dense(int, (employees, skills), indices_or_none(5))),
        priority=draw(dense(float, engagements, st.sampled_from([1, 0.5, 2.25]))),
        needs=Needs.of(*zip(*needs, strict=True)),
        absent=absent,
        pinned=pinned,
        travel=Travel(
            ("Aachen", "Bonn"),
            ("Celle", "Dessau"),
            draw(dense(int, employees, indices_or_none(2))),
            draw(dense(int, engagements, indices_or_none(2))),
            draw(dense(int, (2, 2), st.integers(0, 5000))) / 10,
        ),
        history=draw(pairs(employees, engagements, 5)),
        bans=bans,
        weights=draw(weights()),
        mismatch=Mismatch(max_under=draw(LEVELS_OFF), max_over=draw(LEVELS_OFF)),
        cost=draw(dense(float, employees, st.sampled_from([0, 1, 2.5]))),
        dated_bans=dated,
    )


@st.composite
def bookings_of(draw, instance):
    """Valid bookings: the pins, and anything on the other days that the rules allow."""
    drawn = draw(dense(np.int16, instance.absent.shape, indices_or_none(len(instance.engagements))))
    banned = instance.is_banned(np.c_[: len(drawn)], drawn, instance.calendar.dates)
    drawn[instance.absent | banned] = NONE
    return np.where(instance.pinned == NONE, drawn, instance.pinned).astype(np.int16)


@st.composite
def booked_firms(draw, **limits):
    """A firm, and valid bookings for it."""
    instance = draw(firms(**limits))
    return instance, draw(bookings_of(instance))
