"""The tables, their columns, and the other names that both go by."""

import re
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

from parallel_ea.formats import units
from parallel_ea.formats.cells import Cell, as_text
from parallel_ea.formats.mapping import TableMapping, plain_key
from parallel_ea.formats.units import Unit, unit_in

_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")


@lru_cache(maxsize=4096)
def heading_key(heading: Cell) -> str:
    """The same for `Regular_Hours`, `regular hours` and `Regular hours (h)`."""
    return "".join(filter(str.isalnum, _BRACKETED.sub("", as_text(heading)[:100]).casefold()))


# Where a table has several names for one column, the earliest here wins.
_OTHER_NAMES = {
    "employee": "employee name, employees, person, staff, staff member, staff name, resource, "
    "resource name, consultant, worker, team member, full name, who, mitarbeiter, mitarbeiterin, "
    "employee id, staff id, person id, resource id, employee number, employee no, "
    "emp id, emp no, personalnummer, employé, collaborateur, empleado, medewerker, "
    "personalnr, pers nr, mitarbeiternummer, mitarbeiter nr, matricule, personeelsnummer",
    "engagement": "engagement name, engagements, project, project name, job, job name, "
    "assignment, projekt, mandat, auftrag, engagement id, engagement code, project id, "
    "project code, job code, client, client name, customer, mandant, kunde, "
    "project number, project no, projektnummer, projet, proyecto, initiative",
    "skill": "skill name, skills, competence, competency, qualification, capability, expertise, "
    "discipline, required skill, role, kompetenz, qualifikation, fähigkeit, "
    "rolle, compétence, rôle, habilidad, rol",
    "level": "skill level, required level, grade, proficiency, seniority, rank, position, "
    "stufe, niveau, nivel",
    "location": "office, city, site, place, base, home, town, home office, office location, "
    "home location, standort, ort, stadt",
    "regular_hours": "hours per day, daily hours, hours a day, hours/day, standard hours, "
    "normal hours, stunden pro tag, sollstunden",
    "max_hours": "maximum hours, max hours per day, max daily hours, maximum daily hours, "
    "max stunden",
    "fte": "full time equivalent, workload, vzä, teilzeitfaktor, beschäftigungsgrad, "
    "pensum, arbeitspensum, stellenanteil, deeltijdfactor",
    "cost": "hourly cost, cost per hour, cost an hour, cost rate, kosten, kostensatz, "
    "stundenkosten, kosten pro stunde, cost per day, daily cost, kosten pro tag",
    "booking": "booked by, booking mode, booking type, booking unit, buchung, buchungsart",
    "max_weekly": "max per week, max a week, max weekly hours, max hours per week, weekly max, "
    "weekly limit, max pro woche",
    "flexible": "is flexible, flex, flexibel",
    "days_off": "day off, non working days, off days, freie tage",
    "priority": "prio, importance, weight, priorität, priorité, prioridad, prioriteit",
    "probability": "win probability, likelihood, chance, wahrscheinlichkeit, probabilité",
    "week": "week start, week starting, week commencing, week beginning, week of, wc, "
    "week ending, calendar week, iso week, cw, woche, kalenderwoche, kw, wk, week no, "
    "week number, semaine, semana, "
    "month, monat, mois, mes, maand, quarter, quartal, period, zeitraum, date, datum, day",
    "hours": "hrs, total hours, hours needed, required hours, hours required, planned hours, "
    "budget hours, budgeted hours, effort, demand, h, stunden, std, aufwand",
    "start": "start date, from, from date, date from, first day, begin, starts, joined, since, "
    "start week, from week, first week, start month, from month, first month, startwoche, "
    "von, beginn, startdatum, eintritt, début, date de début, inicio, desde, van, "
    "valid from, gültig ab, gültig von, erster tag, fecha de inicio, begindatum, vanaf",
    "end": "end date, to, to date, date to, until, till, last day, finish, ends, through, "
    "end week, to week, last week, end month, to month, last month, endwoche, "
    "bis, ende, enddatum, austritt, fin, date de fin, hasta, tot, "
    "valid to, valid until, gültig bis, letzter tag, jusqu'au, fecha de fin, einddatum, tot en met",
    "date": "day, work date, holiday date, holiday, datum, tag",
    "from": "origin, source, from location, from city, von",
    "to": "destination, target, to location, to city, nach",
    "distance": "km, kilometres, kilometers, distance km, dist, miles, entfernung, distanz",
    "latitude": "lat, breitengrad, breite",
    "longitude": "lon, lng, long, längengrad, länge",
    "holidays": "holiday region, public holidays, holiday calendar, feiertage, feiertagsregion",
    "status": "approval status, approval, request status, leave status, employment status, "
    "employee status, project status, booking status, active, is active, approved, is approved, "
    "state, aktiv, genehmigt, genehmigung, genehmigungsstatus, zustand, statut, estado, actif, "
    "activo",
    "inactive": "is inactive, archived, is archived, deleted, is deleted, cancelled, canceled, "
    "inaktiv, archiviert, storniert",
    "kind": "type, leave type, absence type, time off type, reason, category, art, grund, "
    "abwesenheitsart, urlaubsart",
    "first_name": "given name, forename, first, vorname, prénom, prenom, voornaam",
    "last_name": "surname, family name, last, nachname, familienname, nom, apellido, apellidos, "
    "achternaam",
    "unit": "units, unit of measure, uom, einheit, unité, unidad",
    "year": "jahr, année, año, jaar",
    "days": "number of days, no of days, total days, working days, work days, leave days, "
    "duration, day count, tage, anzahl tage, urlaubstage, arbeitstage, dauer, jours, días, "
    "calendar days, kalendertage, weeks, number of weeks, wochen, durée",
    "half_day": "is half day, half days, part day, halber tag, halbtags, am/pm, day part, "
    "part of day, tageshälfte, demi-journée, halve dag, medio día",
    "back": "return date, date of return, back on, back at work, return to work, first day back, "
    "rückkehr, rückkehrdatum, zurück am, date de retour, date de reprise",
    "setting": "key, name, parameter, option, einstellung",
    "value": "values, wert",
}
_CLIENT_NUMBERS = (
    "client number, client no, client id, client code, customer number, customer no, customer id, "
    "mandantennummer, mandantennr, mandanten nr, mandant nr, kundennummer, kundennr, account key"
)
_CLIENTS = (
    "client, client name, customer, customer name, mandant, mandantenname, kunde, account name, "
    f"account customer, {_CLIENT_NUMBERS}"
)
_IDENTIFIERS = {
    "employee": "employee id, employee number, employee no, employee nr, employee code, "
    "employee #, personnel number, personnel no, personnel id, pers no, pernr, staff id, "
    "staff number, staff no, staff code, person id, person number, resource id, worker id, "
    "user id, emp id, emp no, payroll number, payroll no, payroll id, personalnummer, "
    "personalnr, pers nr, mitarbeiternummer, mitarbeiter nr, mitarbeiter id, ma nr, matricule, "
    "personeelsnummer, número de empleado, email, email address, mail, work email, email work, "
    "business email, employee email, user email, email adresse, mailadresse, courriel, "
    "adresse email, correo, correo electrónico, emailadres",
    "engagement": "engagement id, engagement code, engagement number, engagement no, project id, "
    "project code, project number, project no, project nr, project key, project #, job code, "
    "job number, job no, job id, charge code, order number, wbs, wbs element, wbs code, "
    "receiver wbs element, rec wbs element, receiver order, rec order, posid, rproj, raufnr, "
    "projektnummer, projektnr, projekt id, projektcode, auftragsnummer, auftragsnr, mandatsnummer, "
    "psp element, code projet, numéro de projet, código de proyecto, projectnummer, "
    f"{_CLIENT_NUMBERS}, code",
}
"""The firm's own numbers, codes and addresses."""
_DURATIONS = ("duration", "dauer", "durée", "duración", "duur", "time", "zeit", "quantity", "menge")
"""Exports may have one twice, as `7:30` and as `7.5`."""
_OWN_NAMES = {
    ("actuals", "employee"): f"{_OTHER_NAMES['employee']}, name of employee, member, user, "
    "username, benutzer, benutzername, login, author, kürzel, initials, "
    f"{_IDENTIFIERS['employee']}",
    ("actuals", "engagement"): f"{_OTHER_NAMES['engagement']}, projektname, "
    f"{_IDENTIFIERS['engagement']}, {_CLIENTS}",
    ("actuals", "date"): "work date, date worked, spent date, timesheet date, datum, "
    "leistungsdatum, arbeitsdatum, arbeitstag, kalendertag, fecha, day, tag, jour",
    ("actuals", "start"): _OTHER_NAMES["start"] + ", started, started at",
    ("actuals", "week"): "week start, week starting, week commencing, week beginning, week of, "
    "wc, week ending, calendar week, woche, kalenderwoche, kw",
    ("actuals", "hours"): "hours worked, worked hours, actual hours, hours logged, logged hours, "
    "hours spent, time spent, hrs, h, stunden, std, ist stunden, arbeitsstunden, stundenanzahl, "
    "arbeitszeit, catshours, heures, horas, uren, total hours, aufwand, "
    "minutes, minuten, days, tage",
    # Hours that nobody has approved yet were worked too, and so were those on an archived project.
    ("actuals", "status"): "approval status, timesheet status, processing status, state, "
    "genehmigungsstatus, bearbeitungsstatus, statut, estado",
    ("actuals", "inactive"): "deleted, is deleted, cancelled, canceled, rejected, storniert",
    ("employees", "start"): _OTHER_NAMES["start"] + ", hire date, date of hire, date hired, hired, "
    "hired on, joining date, join date, date of joining, date joined, entry date, contract start, "
    "employment start, employment start date, first working day, eintrittsdatum, "
    "einstellungsdatum, vertragsbeginn, date d'entrée, date d'embauche, datum in dienst, "
    "fecha de alta, fecha de ingreso",
    ("employees", "end"): _OTHER_NAMES["end"] + ", termination date, leaving date, exit date, "
    "last working day, contract end, austrittsdatum, date of leaving, date left, employment end, "
    "employment end date, vertragsende, date de sortie, datum uit dienst, fecha de baja",
    **dict.fromkeys(
        [("history", "engagement"), ("bans", "engagement")],
        _OTHER_NAMES["engagement"] + ", projects, clients, projekte, mandate, mandanten, kunden",
    ),
    ("employees", "skill"): "",  # its skills are told by their values
    ("holidays", "location"): _OTHER_NAMES["location"] + ", offices, locations, region, state, "
    "country, land, bundesland, canton, kanton",
    # There, `State` is a region, and `Approval` may be a skill.
    **dict.fromkeys([("holidays", "status"), ("skills", "status")], "active, aktiv, statut"),
}
MAPPED, MEASURED = -1, 100
_OF_WORK = (
    *(units.HOURS, units.FTE, units.PERCENT, units.DAYS),
    *(units.MINUTES, units.SECONDS, units.WEEKS, units.MONTHS),
)
_OF_CAPACITY = re.compile("fte|vzä|capac|kapaz|contract")
DATE_COLUMNS = ("week", "start", "end", "date", "back")
NUMBER_COLUMNS = (
    *("regular_hours", "max_hours", "fte", "cost", "priority", "hours", "max_weekly"),
    *("distance", "latitude", "longitude", "probability"),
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
    further: tuple[str, ...] = ()  # columns that say how to read the others
    # What makes a sheet this table, if not `required`. `a|b` is either, and `dates` a wide form.
    telling: tuple[str, ...] = ()
    mapping: TableMapping = field(default_factory=TableMapping)

    @property
    def all_columns(self) -> tuple[str, ...]:
        return *self.required, *self.optional, *self.further

    def column_of(self, heading: Cell) -> tuple[int, str | None]:
        """The rank of a heading among those for one column, and that column."""
        mapped = self.mapping.columns
        for column, wanted in mapped.items():
            if wanted and plain_key(wanted) == plain_key(heading):
                return MAPPED, column
        rank, found = self.headings.get(heading_key(heading), (0, None))
        is_hours = found == "fte" and unit_in(as_text(heading)).amount == units.HOURS
        if found is None or is_hours:
            rank, found = self._measured(heading)
        return (0, None) if found in mapped else (rank, found)

    def _measured(self, heading: Cell) -> tuple[int, str | None]:
        """Headings such as `Person days` and `Weekly hours`, which are made of a unit."""
        unit, key = unit_in(heading) if isinstance(heading, str) else Unit(), heading_key(heading)
        if self.name == "actuals" and key in _DURATIONS:
            return MEASURED + _DURATIONS.index(key), "hours"
        if not (unit.is_all and any(unit[:2])) or any(map(str.isdigit, key)):
            return 0, None
        if self.name == "windows" and unit.per == units.WEEK and "max" in key:
            return MEASURED, "max_weekly"
        if self.name in ("needs", "windows") and unit.amount in _OF_WORK:
            return MEASURED + _OF_WORK.index(unit.amount), "hours"
        if self.name != "employees":
            return 0, None
        if unit.per and unit.amount in (None, units.HOURS, units.DAYS):
            column = "max_hours" if "max" in key else "regular_hours"
            return MEASURED + (unit.amount == units.DAYS), column
        if unit.amount in (units.FTE, units.PERCENT) and _OF_CAPACITY.search(key):
            return MEASURED, "fte"
        return 0, None

    @cached_property
    def keys(self) -> set[str]:
        return {self.name, *_keys(self.other_names)}

    @cached_property
    def headings(self) -> dict[str, tuple[int, str]]:
        """For the key of each heading: its rank, and the column that it stands for."""
        known: dict[str, tuple[int, str]] = {}
        for column in self.all_columns:
            others = _OWN_NAMES.get((self.name, column), _OTHER_NAMES[column])
            keys = [heading_key(column), *filter(None, _keys(others))]
            if column == self.subject:
                keys = [keys[0], "name", *keys[1:], "id"]
            known |= {key: (rank, column) for rank, key in enumerate(keys)}
        return known


def _keys(names: str) -> list[str]:
    return [heading_key(name) for name in names.split(",")]


_PAIR = ("employee", "engagement")
_DATES = ("start", "end", "date")
_STATUS, _NAMES = ("status", "inactive"), ("first_name", "last_name")
_WHO, _WHEN = "employee|last_name", "start|date"
_INSTANCE_TABLES = (
    Schema(
        "employees",
        "employee, staff, people, persons, resources, team, mitarbeiter, personal, "
        "mitarbeitende, employés, ressources, empleados, medewerkers",
        ("employee",),
        (
            *("location", "regular_hours", "max_hours", "fte", "level"),
            *("start", "end", "days_off", "cost", "booking"),
        ),
        subject="employee",
        further=(*_STATUS, *_NAMES, "skill"),
        telling=(_WHO,),
    ),
    Schema(
        "skills",
        "skill, skill matrix, skills matrix, competencies, qualifications, kompetenzen",
        ("employee",),
        ("skill", "level"),
        subject="employee",
        spread="skill",
        further=(*_NAMES, "status"),
        telling=(_WHO,),
    ),
    Schema(
        "engagements",
        "engagement, projects, clients, jobs, projekte, mandate, projets, proyectos, projecten",
        ("engagement",),
        ("location", "priority", "probability"),
        subject="engagement",
        further=_STATUS,
    ),
    Schema(
        "needs",
        "need, demand, demands, requirements, bedarf, bedarfe, besoins, demanda",
        ("engagement",),
        ("week", "skill", "level", "hours", "start", "end", "flexible"),
        subject="engagement",
        spread="hours",
        further=(*_STATUS, "unit", "year"),
        telling=("engagement", "hours|dates"),
    ),
    Schema(
        "windows",
        "window, flexible needs, zeitfenster",
        ("engagement", "start", "end", "hours"),
        ("skill", "level", "max_weekly"),
        subject="engagement",
        further=(*_STATUS, "unit"),
    ),
    Schema(
        "roles",
        "role, rollen",
        ("engagement",),
        ("skill", "level", "employee", "start", "end"),
        further=(*_STATUS, *_NAMES),
        telling=("engagement", "skill|level"),
    ),
    Schema(
        "absences",
        "absence, leave, leaves, leave plan, leave list, annual leave, time off, pto, vacation, "
        "vacations, vacation plan, abwesenheit, abwesenheiten, urlaub, urlaube, urlaubsplan, "
        "urlaubsplanung, urlaubsliste, urlaubsplaner, urlaubskalender, leave calendar, "
        "leave tracker, "
        "leave requests, congés, conges, vacaciones, ausencias, verlof",
        ("employee",),
        (*_DATES, "hours"),
        subject="employee",
        spread="mark",
        further=(*_STATUS, *_NAMES, "kind", "days", "half_day", "back"),
        telling=(_WHO, f"{_WHEN}|dates"),
    ),
    Schema("history", "familiarity, historie", _PAIR, subject="employee", further=_NAMES),
    Schema("distances", "distance, travel, entfernungen", ("from", "to", "distance")),
    Schema(
        "locations",
        "location, places, cities, standorte",
        ("location",),
        ("latitude", "longitude", "holidays"),
        subject="location",
        telling=("location", "latitude|holidays"),
    ),
    Schema(
        "holidays",
        "holiday, public holidays, company holidays, bank holidays, feiertage",
        (),
        (*_DATES, "employee", "location"),
        further=("status",),
        telling=(_WHEN,),
    ),
    Schema(
        "pins",
        "pin, pinned, fixed",
        _PAIR,
        _DATES,
        subject="employee",
        further=(*_STATUS, *_NAMES),
        telling=(_WHO, "engagement", _WHEN),
    ),
    Schema(
        "bans",
        "ban, banned, ban list, block list, exclusions, sperren, sperrliste, ausschlüsse",
        _PAIR,
        _DATES,
        subject="employee",
        further=(*_STATUS, *_NAMES),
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
ACTUALS = Schema(
    "actuals",
    "timesheet, time entries, time report, time log, worklog, zeiterfassung, stundenzettel, "
    "stundennachweis, ist stunden, feuilles de temps, urenregistratie",
    ("employee", "date", "engagement", "hours"),
    ("skill", "level"),
    subject="employee",
    spread="hours",
    further=(*_STATUS, *_NAMES, "start", "end", "week", "unit"),
    telling=(_WHO, "engagement", "date|start|week|dates", "hours|week|dates"),
)
KNOWN_HEADINGS = {key for schema in (*_INSTANCE_TABLES, PLAN) for key in schema.headings}


@cache
def _plain_keys(names: str) -> set[str]:
    return {plain_key(name) for name in names.split(",")}


def is_identifier(heading: Cell, subject: str) -> bool:
    """Brackets count here: `E-mail (private)` and `ID (passport)` are none."""
    return (key := plain_key(heading)) == "id" or key in _plain_keys(_IDENTIFIERS[subject])


def is_client(heading: Cell) -> bool:
    return heading_key(heading) in _plain_keys(_CLIENTS)


def is_naming(heading: Cell, subject: str) -> bool:
    """Whether a column of a list has something that timesheets may call its entries."""
    key = heading_key(heading)
    return key in ("name", "id") or ACTUALS.headings.get(key, (0, ""))[1] == subject
