"""The unit that a heading, a cell or a setting names: an amount, and perhaps a period."""

import re
from functools import lru_cache
from typing import NamedTuple

HOURS, MINUTES, SECONDS, DAYS, WEEKS = "hours", "minutes", "seconds", "days", "weeks"
FTE, PERCENT, RANK = "FTE", "percent", "rank"
MONTHS, MONEY = "months", "money"
DAY, WEEK, MONTH, YEAR = "day", "week", "month", "year"


def _by_word(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, some in words.items() for word in some.split()}


_AMOUNTS = _by_word(
    hours="h hr hrs hour hours std stunde stunden heure heures hora horas uur uren ore timer "
    "manhours personhours arbeitsstunden sollstunden planstunden personenstunden",
    minutes="mins minute minutes minuten minutos",
    seconds="sec secs seconds sekunden",
    days="d day days pd md mandays persondays workdays tag tage tagen pt personentage "
    "personentagen manntage mt arbeitstage jour jours jh día días dia dias dag dagen giorni",
    weeks="weeks wks pw wochen personenwochen semaines semanas weken",
    months="months pm mm monate personenmonate meses maanden",
    FTE="fte ftes vzä vze vza vak etp headcount",
    percent="percent percentage pct prozent pourcentage porcentaje procent",
    money="eur euro usd gbp chf",
    points="points pts sp punkte",
    rank="rank ranking rang",
)
_PERIODS = _by_word(
    day="d day workday tag jour día dia dag giorno",
    week="w wk week woche wo semaine semana settimana",
    month="mo month monat mois mes maand mese",
    year="yr year annum jahr an año jaar anno",
)
_ADJECTIVES = _by_word(
    day="daily täglich tägliche diarias",
    week="weekly wkly wöchentlich wöchentliche hebdo hebdomadaire hebdomadaires semanal semanales",
    month="monthly mthly monatlich monatliche mensuel mensuelles mensuales",
    year="annual yearly jährlich jährliche",
)
_COMPOUNDS = {
    "wochenstunden": "hours per week",
    "wochenarbeitszeit": "hours per week",
    "tagesstunden": "hours per day",
    "monatsstunden": "hours per month",
    "tagessatz": "per day",
}
_PER = {"per", "a", "each", "pro", "je", "par", "por", "al"}
_NEUTRAL_WORDS = """in of the en no number total planned required needed requested budget budgeted
    forecast estimated estimate effort demand allocation allocated alloc load workload capacity
    utilisation utilization booked scheduled person man work working standard regular normal
    contract contracted contractual available time duration max maximum aufwand bedarf auslastung
    kapazität geplant geplante anzahl arbeitszeit soll charge esfuerzo carga inzet decimal
    dezimal"""
_NEUTRAL = set(_NEUTRAL_WORDS.split())
_WITH_FIGURES = re.compile(r"[(\[][^)\]]*\d[^)\]]*[)\]]")
_CLOCK = re.compile(r"\bhh?:mm(:ss)?", re.IGNORECASE)
_SHORT_PERIODS = {"d": DAY, "w": WEEK, "m": MONTH, "a": YEAR}
_SHORT_RATE = re.compile(r"\bp[./] ?([dwma])\b")  # as in `Hours p.w.`
_SIGNS = str.maketrans({"/": " per ", "%": " percent ", "€": " eur ", "$": " usd ", "£": " gbp "})
_STATED = re.compile(r"[(\[]([^)\]]+)[)\]]|\b(?:in|en|unit:?) +([^,;.()]+)|(\bFTE\b|\bVZÄ\b)", re.I)


class Unit(NamedTuple):
    amount: str | None = None
    per: str | None = None
    is_all: bool = True  # whether the text says nothing else

    def over(self, other: "Unit") -> "Unit":
        """What this leaves open is as in `other`."""
        return Unit(self.amount or other.amount, self.per or other.per)

    def __str__(self) -> str:
        return " ".join(filter(None, [self.amount or HOURS, self.per and f"a {self.per}"]))


@lru_cache(maxsize=4096)
def unit_in(text: str) -> Unit:
    """The last amount counts, as in `Hours (days)`. A bracket such as `(8 h)` only explains."""
    text = _CLOCK.sub("h", _WITH_FIGURES.sub(" ", text[:200]))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    text = _SHORT_RATE.sub(lambda found: f" per {_SHORT_PERIODS[found[1]]} ", text.casefold())
    words = re.findall(r"[^\W\d_]+", text.translate(_SIGNS))
    words = " ".join(_COMPOUNDS.get(word, word) for word in words).split()
    amount, per, is_all = None, None, True
    for before, word in zip(["", *words], words, strict=False):
        if before in _PER and word in _PERIODS:
            per = _PERIODS[word]
        elif word in _ADJECTIVES:
            per = _ADJECTIVES[word]
        elif word in _AMOUNTS or (word == "min" and word == words[-1]):
            amount = _AMOUNTS.get(word, MINUTES)
        elif word in _PERIODS and HOURS in map(_AMOUNTS.get, words):
            per = _PERIODS[word]
        else:
            is_all &= word in _NEUTRAL or word in _PER
    return Unit(amount, per, is_all)


def stated_unit(title: str) -> Unit:
    """Of a title, which must put it as in `Demand (days)`, `Demand in days` or `Hours a week`."""
    units = [unit_in("".join(parts)) for parts in _STATED.findall(title[:300])]
    units += [whole] if (whole := unit_in(title)).per else []
    return next((unit for unit in units if unit.amount and unit.is_all), Unit())
