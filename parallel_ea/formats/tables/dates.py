"""Dates, however they are written."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta, tzinfo
from functools import lru_cache

from parallel_ea.formats.cells import Cell, CellError, Month, as_text
from parallel_ea.formats.findings import Findings
from parallel_ea.model.calendar import WEEKDAYS

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

_ADVICE = f'set input.date_order to "{DAY_FIRST}" or "{MONTH_FIRST}", or write dates as 2027-01-04'
_IN_UTC = (
    "are in UTC, and count for their date in UTC, which may not be yours; "
    'set input.time_zone, such as "Europe/Berlin"'
)
_MONTH_NAMES = (
    "january januar jänner janvier enero januari",
    "february februar feber février fevrier febrero februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo mei maj",
    "june juni juin junio",
    "july juli juillet julio",
    "august août aout agosto augustus augusti",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre",
)
_WEEKDAY_NAMES = (
    *("monday montag", "tuesday dienstag", "wednesday mittwoch", "thursday donnerstag"),
    *("friday freitag", "saturday samstag", "sunday sonntag"),
)
_LEAD_IN = re.compile(r"^(?:w/?[ce]|week (?:of|starting|commencing|ending)|([a-z]+)[.,]*) +")
_TIME = re.compile(r"(?:t|,? +)\d\d?:\d\d[\d:.,]* ?(?:[ap]m)? ?(?:z|utc|[+-][\d:]+)?$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_WEEK_RANGE = re.compile(
    r"(\d\d?)\.(?:(\d\d?)\.?(\d{4})?)? ?(?:[-\u2013]|bis) ?(\d\d?)\.(\d\d?)\.(\d{4})"
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-zäéû]{3,10})"
_YEAR = r"[-/., ]+(?P<year>\d{4}|\d\d)"
_WORDED = (
    re.compile(rf"{_DAY}[-/. ]*{_MONTH}{_YEAR}"),
    re.compile(rf"{_MONTH}[-/. ]+{_DAY}{_YEAR}"),
)
WEEK_WORDS = "w|wk|cw|kw|week|woche|kalenderwoche|sem|semaine|semana|vecka"
_WEEK = rf"(?:{WEEK_WORDS})\.? ?(?P<week>\d\d?)"
_ISO_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}})[-/ ]?{_WEEK}(?:-(?P<day>[1-7]))?"),
    re.compile(rf"{_WEEK}[-/., ]+(?P<year>\d{{4}})(?P<day>)"),
)
_MONTHS = (
    re.compile(rf"{_MONTH}[-/., ']*(?P<year>\d{{4}})|(?P<word>[a-zäéû]{{3,10}}) ?'(?P<short>\d\d)"),
    re.compile(rf"(?P<year>\d{{4}})[-/ ]{_MONTH}"),
    re.compile(r"(?P<year>\d{4})[-/]m?(?P<number>\d\d?)"),
    re.compile(r"(?P<number>\d\d?)[-/.](?P<year>\d{4})"),
    re.compile(r"q(?P<quarter>[1-4])[-/ ]*(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[-/ ]*q(?P<quarter>[1-4])"),
)
_WITH_OFFSET = re.compile(
    r"(\d{4}-\d\d-\d\d[t ]\d\d:\d\d[\d:.]*) ?(z|utc|[+-]\d\d:?\d\d)", re.IGNORECASE
)
_DATE_AMID_WORDS = re.compile(r"\d([-/.])\d\d?\1\d")
_SERIAL = re.compile(r"([1-9]\d{4}|2958465)(?:[.,]\d+)?")
"""From 1927 to 2173, and the last day that Excel knows."""
_SERIAL_ZERO = date(1899, 12, 30)
_DATE_WORDS = {*WEEK_WORDS.split("|"), "q", "st", "nd", "rd", "th"}


class DateOrder:
    """Decides between day-first and month-first from all the dates that it has been shown."""

    def __init__(self, findings: Findings, chosen: str | None, zone: tzinfo | None = None) -> None:
        self.chosen, self._zone = chosen, zone
        self.fallback: str | None = None  # for when no date tells
        self.findings = findings
        self._evidence: dict[str, dict[str, str]] = {}  # by separator and order: an example

    def observe(self, cell: Cell) -> None:
        if isinstance(cell, str) and (parts := _YEAR_LAST.fullmatch(without_lead_in(cell))):
            first, second = int(parts[1]), int(parts[3])
            if min(first, second) <= 12 < max(first, second) <= 31:
                order = DAY_FIRST if first > 12 else MONTH_FIRST
                self._evidence.setdefault(parts[2], {}).setdefault(order, cell)

    def local_date(self, text: str) -> date | None:
        """Of a moment with an offset from UTC, where that changes or may change its day."""
        if not (parts := _WITH_OFFSET.fullmatch(text)):
            return None
        moment = datetime.fromisoformat(parts[1].upper() + parts[2].upper().replace("UTC", "Z"))
        if moment.strftime("%H%M") in ("0000", "2359"):  # it stands for the day as written
            return None
        if self._zone:
            return moment.astimezone(self._zone).date()
        warnings = self.findings.warnings
        if (
            not moment.utcoffset()
            and not 8 <= moment.hour < 13
            and not any(_IN_UTC in w for w in warnings)
        ):
            warnings.append(f"times such as {text!r} {_IN_UTC}")
        return None

    def of(self, separator: str) -> str:
        if self.chosen:
            return self.chosen
        everywhere = {
            order: cell for seen in self._evidence.values() for order, cell in seen.items()
        }
        usual = {DAY_FIRST: "04.01.2027"} if separator == "." else {}
        seen = self._evidence.get(separator) or usual or everywhere
        if len(seen) == 1:
            [(order, example)] = seen.items()
            self.findings.assume(f"dates such as {example} are {order}")
            return order
        if self.fallback and not seen:
            self.findings.note(
                f"dates are taken to be {self.fallback}; if not, set input.date_order"
            )
            return self.fallback
        both = " and ".join(f"{cell!r} is {order}" for order, cell in seen.items())
        cause = f"since {both}" if seen else "and no other date shows which"
        raise AmbiguousDate(f"may be day-first or month-first, {cause}; {_ADVICE}")


class AmbiguousDate(CellError):
    pass


def parse_date(cell: Cell, order: DateOrder, last: bool = False) -> date:
    """A week or a month stands for its first day, or with `last` for its last."""
    if isinstance(cell, Month) and last:
        return end_of_month(cell)
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day)
    text = without_lead_in(as_text(cell))
    try:
        if ":" in as_text(cell) and (local := order.local_date(as_text(cell))):
            return local
        if parts := _YEAR_FIRST.fullmatch(text):
            return date(*map(int, filter(None, parts.groups())))
        if parts := _YEAR_LAST.fullmatch(text):
            day, month = int(parts[1]), int(parts[3])
            if _is_month_first(day, month, parts[2], order):
                day, month = month, day
            return date(_year(parts[4]), month, day)
        if (parts := _match(_WORDED, text)) and (named := month_number(parts["month"])):
            return date(_year(parts["year"]), named, int(parts["day"]))
        if parts := _match(_ISO_WEEKS, text):
            weekday = int(parts["day"] or (7 if last else 1))
            return date.fromisocalendar(int(parts["year"]), int(parts["week"]), weekday)
        if span := month_span(text) or _week_span(text):
            return span[last]
    except CellError:
        raise
    except (ValueError, OverflowError):
        raise CellError("is an impossible date") from None
    if parts := _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(int(parts[1]))
    raise CellError("is not a date; write it with its year, like 2027-01-04 or 2027-W01")


def month_span(cell: Cell) -> tuple[date, date] | None:
    """The first and last day of `March 2027`, `2027-03` or `Q1 2027`."""
    if not isinstance(cell, str) or not (found := _match(_MONTHS, without_lead_in(cell))):
        return None
    parts = {name: text for name, text in found.groupdict().items() if text}
    quarter, word = int(parts.get("quarter", 0)), parts.get("month") or parts.get("word")
    month = month_number(word) if word else int(parts.get("number", 3 * quarter - 2))
    year = _year(parts.get("year") or parts["short"])
    if not (month and 1 <= month <= 12 and year):
        return None
    return date(year, month, 1), end_of_month(date(year, month, 1), 2 if quarter else 0)


def _week_span(text: str) -> tuple[date, date] | None:
    """`04.01.-08.01.2027`, if that runs from a Monday to the Friday or the weekend after it."""
    if not (parts := _WEEK_RANGE.fullmatch(text)):
        return None
    last = date(int(parts[6]), int(parts[5]), int(parts[4]))
    monday = last - timedelta(last.weekday())
    typed = zip(parts.groups(), (monday.day, monday.month, monday.year), strict=False)
    is_week = last.weekday() >= 4 and all(int(part) == own for part, own in typed if part)
    return (monday, last) if is_week else None


def end_of_month(day: date, later: int = 0) -> date:
    """Or of a later month in that year."""
    return date(day.year, day.month + later, monthrange(day.year, day.month + later)[1])


def parse_lone_date(value: object) -> date:
    """An argument, which has no other dates beside it to tell day from month."""
    return parse_date(str(value), DateOrder(Findings(), None))


def shows_order(text: str) -> bool:
    """Whether it is a date such as 14/1/27, which can be read in one order only."""
    parts = _YEAR_LAST.fullmatch(without_lead_in(text))
    return bool(parts and max(int(parts[1]), int(parts[3])) > 12)


def is_full_date(cell: Cell) -> bool:
    """Written out with its year, be it possible or not; a bare number is none."""
    text = without_lead_in(as_text(cell))
    patterns = (_YEAR_FIRST, _YEAR_LAST, *_WORDED, *_ISO_WEEKS)
    return not text.isdigit() and bool(_match(patterns, text))


def is_meant_as_date(heading: Cell) -> bool:
    """Also true of `Week 3` and `31.02.2027`, whose columns must not be passed over in silence."""
    text = without_lead_in(as_text(heading))
    if any(pattern.search(text) for pattern in (_DATE_AMID_WORDS, *_ISO_WEEKS)):
        return True
    words = re.findall(r"[^\W\d_]+", text)
    is_month = len(words) == 1 and month_number(words[0]) and words[0] == text.rstrip(".")
    has_digits = any(map(str.isdigit, text))
    return bool(is_month) or (
        has_digits and all(w in _DATE_WORDS or month_number(w) for w in words)
    )


def parse_weekdays(cell: Cell) -> set[int]:
    """`Fri`, `Mon, Fri` or `Mon-Thu`."""
    days: set[int] = set()
    text = re.sub(r" *(?:[-\u2013]|\bto\b) *", "-", as_text(cell).casefold())
    for part in re.findall(r"[\w-]+", re.sub(r"\b(?:and|und|none)\b|^-$", " ", text)):
        first = weekday_number(part.partition("-")[0])
        last = weekday_number(part.rpartition("-")[2])
        if first is None or last is None:
            raise CellError(f"is not a list of weekdays; use {', '.join(WEEKDAYS)}")
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return days


@lru_cache(maxsize=4096)
def without_lead_in(text: str) -> str:
    """Without a weekday in front or a time behind."""
    text = " ".join(text[:100].casefold().split())
    lead_in = _LEAD_IN.match(text)
    if lead_in and (not lead_in[1] or weekday_number(lead_in[1]) is not None):
        text = text[lead_in.end() :]
    return _TIME.sub("", text)


def _is_month_first(first: int, second: int, separator: str, order: DateOrder) -> bool:
    if first == second:
        return False
    if max(first, second) > 12 and not order.chosen:
        return second > 12
    return order.of(separator) == MONTH_FIRST


def _match(patterns: tuple[re.Pattern[str], ...], text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 70 else 1900)


def month_number(word: str) -> int | None:
    index = _abbreviated(word, _MONTH_NAMES) if len(word) >= 3 else None
    return None if index is None else index + 1


def weekday_number(word: str) -> int | None:
    return _abbreviated(word.removesuffix("s") if len(word) > 4 else word, _WEEKDAY_NAMES)


def _abbreviated(word: str, names: tuple[str, ...]) -> int | None:
    found = (n for n, spellings in enumerate(names) if f" {word}" in f" {spellings}")
    return next(found, None) if len(word) >= 2 else None
