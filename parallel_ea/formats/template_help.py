"""A line of help for each column and setting that the template shows."""

from datetime import date

from parallel_ea.model.objectives import DISPLAY_ORDER

COST_WEIGHT = 0.02
_EMPLOYEE = {"employee": "A name from the employees"}
_ENGAGEMENT = {"engagement": "A name from the engagements"}
_KIND = {"skill": "What the work takes", "level": "A word from levels.names, or a whole number"}
_STATUS = {"status": "Optional. A row is left out if this is a word such as inactive or rejected"}
_UNIT = {"unit": "Optional. If hours is in another unit: days, FTE, percent or hours a week"}
_ONE_DAY = {"date": "Optional. One day, in place of start and end"}

COLUMNS = {
    "employees": {
        "employee": "A name that nobody else has",
        "location": "Optional. Where they are based",
        "regular_hours": "Optional. A day's hours without overtime; 8 if empty",
        "max_hours": "Optional. The longest day; 25% above regular_hours if empty",
        "booking": "Optional. day, or hour for someone who shares a day among engagements",
        "cost": "Optional. For one hour; it counts with weights.cost",
        "fte": "Optional. A share of full time, such as 0.8, in place of regular_hours",
        "days_off": "Optional. Weekdays that they never work, such as Fri",
        "start": "Optional. Their first day with the firm",
        "end": "Optional. Their last day with the firm",
        "level": "Optional. Their grade, for skills without a level, or no skills at all",
        **_STATUS,
    },
    "skills": {**_EMPLOYEE, **_KIND, "skill": "Something that they can do"},
    "engagements": {
        "engagement": "The name of a client or project",
        "location": "Optional. Where the work is done",
        "priority": "Optional. A factor, not a rank: 2 counts twice as much as 1",
        "probability": "Optional. The chance that it happens, such as 60%. For sweep --samples",
        **_STATUS,
    },
    "needs": {
        **_ENGAGEMENT,
        "week": "Any date in the week, or the week as in 2027-W03",
        **_KIND,
        "hours": "For the week, or in all from start to end",
        "start": "Optional. With end, in place of week: the hours are spread evenly",
        "end": "Optional. The last day of that range",
        "flexible": "Optional. yes lets a range's hours fall in any of its weeks, as a window",
        **_UNIT,
        **_STATUS,
    },
    "windows": {
        **_ENGAGEMENT,
        "start": "A date in the first week in which the work may be done",
        "end": "A date in the last week; all of that week may be used",
        **_KIND,
        "hours": "In all",
        "max_weekly": "Optional. The most hours in one week",
        **_UNIT,
        **_STATUS,
    },
    "roles": {
        "engagement": "A name from the engagements, or empty for each of them",
        **_KIND,
        "employee": "Optional. Who holds the role; if empty, the solve chooses",
        "start": "Optional. A date in the first week of the role",
        "end": "Optional. A date in its last week",
    },
    "absences": {
        **_EMPLOYEE,
        "start": "The first day away",
        "end": "The last day away",
        "hours": "Optional. So much of each day, for someone booked by the hour",
        **_ONE_DAY,
        **_STATUS,
    },
    "history": {**_EMPLOYEE, **_ENGAGEMENT},
    "distances": {
        "from": "An employee's location",
        "to": "An engagement's location",
        "distance": "One way; weights.travel is paid for each unit",
    },
    "locations": {
        "location": "As the employees and engagements name it",
        "latitude": "Optional. In degrees, such as 52.52",
        "longitude": "Optional. In degrees, such as 13.40",
        "holidays": "Optional. A country or region, such as DE-BE, for the people based there",
    },
    "holidays": {
        "date": "The day",
        "start": "Optional. With end, in place of date",
        "end": "Optional. The last day of that range",
        "location": "Optional. The holiday is only for the people who are based there",
    },
    "pins": {
        **_EMPLOYEE,
        **_ENGAGEMENT,
        "start": "The first day",
        "end": "The last day",
        **_ONE_DAY,
        **_STATUS,
    },
    "bans": {
        **_EMPLOYEE,
        **_ENGAGEMENT,
        "start": "Optional. The first day of the ban",
        "end": "Optional. Its last day",
        **_ONE_DAY,
        **_STATUS,
    },
}

_WEIGHTS = {
    f"weights.{each.name}": (COST_WEIGHT if each.name == "cost" else each.default, each.weight_help)
    for each in DISPLAY_ORDER
}
SETTINGS: dict[str, tuple[object, str]] = {
    "calendar.start": (date(2027, 1, 4), "The first day to plan; if not set, the needs decide"),
    "calendar.end": (date(2027, 12, 31), "The last day to plan; if not set, the needs decide"),
    "calendar.workdays": ("Mon-Fri", "The weekdays on which the firm works"),
    "calendar.holidays": ("DE-BE", "A country or region for public holidays, such as US or DE-BE"),
    "levels.names": (
        ("Trainee", "Associate", "Senior", "Manager", "Partner"),
        "Words for levels 1, 2, 3, ...",
    ),
    "skills.names": (("Audit", "Tax"), "Skills to keep in this order, even if no table has them"),
    "mismatch.max_under": (1, "Nobody serves a need more than so many levels above their own"),
    "mismatch.max_over": (1, "Nobody serves a need more than so many levels below their own"),
    "mismatch.under": ([1, 3, 9], "Penalties for being 1, 2, 3 levels too low; 1, 3, 9 by default"),
    "mismatch.over": ([1, 2, 3], "Penalties for being 1, 2, 3 levels too high; 1, 2, 3 by default"),
    **_WEIGHTS,
    "input.hours_per_day": (8, "The hours in a day, for needs in days, FTE or percent"),
    "input.week_start": ("Sun", "Mon, Sat or Sun: the day on which the needs' weeks start"),
    "input.date_order": ("day-first", "day-first or month-first, for dates such as 1/4/27"),
    "input.decimal_mark": (",", "A point or a comma, for numbers such as 1.250"),
    "input.encoding": ("cp1250", "Of text files that are not Unicode, such as cp1250"),
    "input.time_zone": ("Europe/Berlin", "Such as Europe/Berlin, for dates with a time in UTC"),
    "input.skip_totals": (False, "false keeps rows that look like totals"),
    "output.employee_columns": (
        ("location",),
        "The employees' columns that results and reports show; if not set, numbers and e-mail",
    ),
    "output.engagement_columns": (
        ("priority",),
        "The engagements' columns that results and reports show; if not set, their codes",
    ),
    "tables.needs.sheet": (
        "Forecast",
        "The sheet or file that has a table; any table can be named",
    ),
    "tables.needs.header_row": (3, "The number of the row with the table's headings"),
    "tables.needs.columns.hours": ("Effort", "The heading of a column; any column can be named"),
    "tables.needs.unit": ("days", "Such as days, FTE, percent or hours a week"),
    "tables.needs.values.skill": ("Audit", "A value for a column that is missing or empty"),
    "tables.needs.keep.Stage": (
        ("Won",),
        "Only the rows with these values under the heading Stage",
    ),
    "tables.needs.drop.Stage": (
        ("Lost",),
        "Not the rows with these values under the heading Stage",
    ),
    "tables.ignore": (("Notes",), "Sheets or files that are neither read nor mentioned"),
}
"""By key: a value, and its help."""
PRESET = {"calendar.workdays", "levels.names", "mismatch.max_under", "mismatch.max_over", *_WEIGHTS}
"""These have their value. That of each other setting is only an example."""
