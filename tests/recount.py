"""The rules and the score again, in plain loops over the tables, with no code of the product."""

from collections import Counter, defaultdict
from datetime import timedelta

SLACK = 1e-6
SIGNS = {"familiarity": 1, "coverage": 1}


def monday(day):
    return day - timedelta(day.weekday())


def rows(table, *columns):
    return zip(*(getattr(table, column).tolist() for column in columns), strict=True)


def pairs(table):
    return set(rows(table, "employee", "engagement"))


def touches(start, end, day):
    """Whether the period has a day of that day's week."""
    return start <= monday(day) + timedelta(6) and monday(day) <= end


def work_days(calendar):
    days = (calendar.start + timedelta(n) for n in range((calendar.end - calendar.start).days + 1))
    return [
        day for day in days if day.weekday() in calendar.workdays and day not in calendar.holidays
    ]


class Recount:
    """Raises AssertionError for a plan that breaks a rule."""

    def __init__(self, firm, plan):
        self.firm, self.amounts = firm, Counter()
        self.number = {day: at for at, day in enumerate(work_days(firm.calendar))}
        plan = list(rows(plan, "employee", "date", "engagement", "skill", "level", "hours"))
        work = [row for row in plan if row[-1] > 0]
        self._bookings({row[:3] for row in plan})
        self._hours(work)
        self._days(work)
        self._needs(work)
        self._roles(work)
        weights = vars(firm.weights)
        self.score = sum(SIGNS.get(n, -1) * weights[n] * x for n, x in self.amounts.items())

    def _bookings(self, bookings):
        firm, days_of, trips = self.firm, defaultdict(list), set()
        bans = pairs(firm.bans)
        dated = list(rows(firm.dated_bans, "employee", "engagement", "start", "end"))
        for who, day, where in bookings:
            assert not firm.absent[who, self.number[day]]
            assert (who, where) not in bans
            for start, end in (ban[2:] for ban in dated if ban[:2] == (who, where)):
                assert not (touches(start, end, day) if firm.hourly[who] else start <= day <= end)
            days_of[who, where].append(self.number[day])
            trips.add((who, monday(day) if firm.hourly[who] else day, where))
        by_day = [(who, day) for who, day, _ in bookings if not firm.hourly[who]]
        assert len(set(by_day)) == len(by_day)
        for who, pins in enumerate(firm.pinned.tolist()):
            for day, where in zip(self.number, pins, strict=True):
                assert where < 0 or (who, day, where) in bookings

        self.amounts["team_size"] = len(days_of)
        for (who, _), days in days_of.items():
            before = {day - ahead for day in days for ahead in range(1, 6)}
            self.amounts["continuity"] += 0 if firm.hourly[who] else len(before - set(days))
        for who, _, where in trips:
            home, site = firm.travel.home[who], firm.travel.site[where]
            self.amounts["travel"] += (
                firm.travel.distances[home, site] if min(home, site) >= 0 else 0
            )

    def _hours(self, work):
        firm, history = self.firm, pairs(self.firm.history)
        for who, _, where, skill, level, hours in work:
            assert firm.levels[who, skill] >= 0
            if above := firm.levels[who, skill] - level:
                side = "over" if above > 0 else "under"
                most, penalties = (getattr(firm.mismatch, name) for name in (f"max_{side}", side))
                assert most is None or abs(above) <= most
                self.amounts["mismatch"] += hours * [0, *penalties][min(abs(above), len(penalties))]
            self.amounts["coverage"] += hours * firm.priority[where]
            self.amounts["familiarity"] += hours * ((who, where) in history)
            self.amounts["cost"] += hours * firm.cost[who]

    def _days(self, work):
        firm, worked, away = self.firm, Counter(), Counter()
        for who, day, *_, hours in work:
            worked[who, day] += hours
        for who, day, hours in rows(firm.part_days, "employee", "date", "hours"):
            away[who, day] += hours
        for (who, day), hours in worked.items():
            assert hours <= max(firm.max_hours[who] - away[who, day], 0) + SLACK
            regular = max(firm.regular_hours[who] - away[who, day], 0)
            self.amounts["overtime"] += max(hours - regular, 0)

    def _needs(self, work):
        firm, beyond, drawn = self.firm, Counter(), Counter()
        for _, day, where, skill, level, hours in work:
            beyond[monday(day), where, skill, level] += hours
        for week, *kind, asked in rows(
            firm.needs, "week", "engagement", "skill", "level", "hundredths"
        ):
            beyond[monday(firm.calendar.start) + timedelta(weeks=week), *kind] -= asked / 100
        windows = list(
            rows(
                firm.windows, "engagement", "skill", "level", "start", "end", "hours", "max_weekly"
            )
        )
        for (week, *kind), hours in beyond.items():
            if hours > SLACK:
                open_to = [w for w in windows if list(w[:3]) == kind and touches(*w[3:5], week)]
                assert open_to
                drawn[window := open_to[0]] += hours
                assert hours <= window[6] + SLACK and drawn[window] <= window[5] + SLACK

    def _roles(self, work):
        firm, by_kind = self.firm, defaultdict(list)
        for who, day, where, skill, level, _ in work:
            by_kind[skill, level].append((who, day, where))
        columns = "engagement", "skill", "level", "employee", "start", "end"
        for engagement, skill, level, named, start, end in rows(firm.roles, *columns):
            holders = {}
            for who, day, where in by_kind[skill, level]:
                if engagement in (-1, where) and touches(start, end, day):
                    assert firm.levels[who, skill] >= level and named in (-1, who)
                    assert holders.setdefault(where, who) == who
