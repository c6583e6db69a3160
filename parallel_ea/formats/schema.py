"""The tables, their columns, and the other names that both go by."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from parallel_ea.formats.cells import Cell, as_text

_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")


@lru_cache(maxsize=4096)
def heading_key(heading: Cell) -> str:
    """The same for `Regular_Hours`, `regular hours` and `Regular hours (h)`."""
    return "".join(filter(str.isalnum, _BRACKETED.sub("", as_text(heading)[:100]).casefold()))


# Where a table has several names for one column, the earliest here wins.
_OTHER_NAMES = {
    "employee": "employee name, employees, person, staff, staff member, staff name, resource, "
    "resource name, consultant, worker, team member, full name, who, mitarbeiter, mitarbeiterin, "
    "employee id, staff id, person id, resource id, employee number, employee no, personalnummer",
    "engagement": "engagement name, engagements, project, project name, job, job name, "
    "assignment, projekt, mandat, auftrag, engagement id, engagement code, project id, "
    "project code, job code, client, client name, customer, mandant, kunde",
    "skill": "skill name, skills, competence, competency, qualification, capability, expertise, "
    "discipline, required skill, role, kompetenz, qualifikation, fähigkeit",
    "level": "skill level, required level, grade, proficiency, seniority, rank, position, "
    "stufe, niveau",
    "location": "office, city, site, place, base, home, town, home office, office location, "
    "home location, standort, ort, stadt",
    "regular_hours": "hours per day, daily hours, hours a day, hours/day, standard hours, "
    "normal hours, stunden pro tag, sollstunden",
    "max_hours": "maximum hours, max hours per day, max daily hours, maximum daily hours, "
    "max stunden",
    "fte": "full time equivalent, workload, vzä, teilzeitfaktor, beschäftigungsgrad",
    "cost": "hourly cost, cost per hour, cost an hour, cost rate, kosten, kostensatz, "
    "stundenkosten, kosten pro stunde",
    "days_off": "day off, non working days, off days, freie tage",
    "priority": "prio, importance, weight, priorität",
    "week": "week start, week starting, week commencing, week beginning, week of, wc, "
    "week ending, calendar week, iso week, cw, woche, kalenderwoche, kw, date, datum",
    "hours": "hrs, total hours, hours needed, required hours, hours required, planned hours, "
    "budget hours, budgeted hours, effort, demand, h, stunden, std, aufwand",
    "start": "start date, from, from date, date from, first day, begin, starts, joined, since, "
    "von, beginn, startdatum, eintritt",
    "end": "end date, to, to date, date to, until, till, last day, finish, ends, through, "
    "bis, ende, enddatum, austritt",
    "date": "day, work date, holiday date, holiday, datum, tag",
    "from": "origin, source, from location, from city, von",
    "to": "destination, target, to location, to city, nach",
    "distance": "km, kilometres, kilometers, distance km, dist, miles, entfernung, distanz",
    "latitude": "lat, breitengrad, breite",
    "longitude": "lon, lng, long, längengrad, länge",
    "setting": "key, name, parameter, option, einstellung",
    "value": "values, wert",
}
DATE_COLUMNS = ("week", "start", "end", "date")
NUMBER_COLUMNS = (
    *("regular_hours", "max_hours", "fte", "cost", "priority", "hours"),
    *("distance", "latitude", "longitude"),
)


@dataclass(frozen=True)
class Schema:
    """A table's columns. A bare `name` or `id` heading stands for the `subject`, if it has one."""

    name: str
    other_names: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    subject: str | None = None
    spread: str | None = None  # the column that a wide form has many of, under other headings

    @cached_property
    def keys(self) -> set[str]:
        return {self.name, *_keys(self.other_names)}

    @cached_property
    def headings(self) -> dict[str, tuple[int, str]]:
        """For the key of each heading: its rank, and the column that it stands for."""
        known: dict[str, tuple[int, str]] = {}
        for column in (*self.required, *self.optional):
            keys = [heading_key(column), *_keys(_OTHER_NAMES[column])]
            if column == self.subject:
                keys = [keys[0], "name", *keys[1:], "id"]
            known |= {key: (rank, column) for rank, key in enumerate(keys)}
        return known


def _keys(names: str) -> list[str]:
    return [heading_key(name) for name in names.split(",")]


_PAIR = ("employee", "engagement")
_DATES = ("start", "end", "date")
_INSTANCE_TABLES = (
    Schema(
        "employees",
        "employee, staff, people, persons, resources, team, mitarbeiter, personal",
        ("employee",),
        (
            *("location", "regular_hours", "max_hours", "fte", "level"),
            *("start", "end", "days_off", "cost"),
        ),
        subject="employee",
    ),
    Schema(
        "skills",
        "skill, skill matrix, skills matrix, competencies, qualifications, kompetenzen",
        ("employee",),
        ("skill", "level"),
        subject="employee",
        spread="skill",
    ),
    Schema(
        "engagements",
        "engagement, projects, clients, jobs, projekte, mandate",
        ("engagement",),
        ("location", "priority"),
        subject="engagement",
    ),
    Schema(
        "needs",
        "need, demand, demands, requirements, bedarf",
        ("engagement",),
        ("week", "skill", "level", "hours", "start", "end"),
        subject="engagement",
        spread="hours",
    ),
    Schema(
        "absences",
        "absence, leave, leaves, leave plan, leave list, annual leave, time off, pto, vacation, "
        "vacations, vacation plan, abwesenheit, abwesenheiten, urlaub, urlaube, urlaubsplan, "
        "urlaubsplanung, urlaubsliste",
        ("employee",),
        _DATES,
        subject="employee",
    ),
    Schema("history", "familiarity, historie", _PAIR, subject="employee"),
    Schema("distances", "distance, travel, entfernungen", ("from", "to", "distance")),
    Schema(
        "locations",
        "location, places, cities, standorte",
        ("location", "latitude", "longitude"),
        subject="location",
    ),
    Schema(
        "holidays",
        "holiday, public holidays, company holidays, bank holidays, feiertage",
        (),
        (*_DATES, "employee"),
    ),
    Schema("pins", "pin, pinned, fixed", _PAIR, _DATES, subject="employee"),
    Schema(
        "bans",
        "ban, banned, ban list, block list, exclusions, sperren, sperrliste, ausschlüsse",
        _PAIR,
        _DATES,
        subject="employee",
    ),
    Schema("settings", "setting, einstellungen", ("setting", "value")),
)
SCHEMAS = {schema.name: schema for schema in _INSTANCE_TABLES}
PLAN = Schema(
    "plan",
    "assignment, assignments, bookings",
    ("employee",),
    ("date", "engagement", "skill", "level", "hours"),
    subject="employee",
    spread="engagement",
)
KNOWN_HEADINGS = {key for schema in (*_INSTANCE_TABLES, PLAN) for key in schema.headings}
