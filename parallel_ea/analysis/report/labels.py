"""The labels of a plan's grid, which the reports and the page share."""

import re
from collections import Counter
from collections.abc import Sequence

from parallel_ea.model.calendar import Calendar

_WORD = re.compile(r"[^\W\d_]+|\d+")


def short_names(names: Sequence[str]) -> list[str]:
    """A few letters for each name, and never the same for two."""
    found: dict[str, str] = {}
    numbers: Counter[str] = Counter()
    for name in names:
        choices = _abbreviations(name)
        short = next((each for each in choices if each.casefold() not in found), choices[0])
        while short.casefold() in found:
            numbers[short[0]] += 1
            short = f"{short[0]}{numbers[short[0]]}"
        found[short.casefold()] = short
    return list(found.values())


def _abbreviations(name: str) -> list[str]:
    """The most telling first."""
    words = _WORD.findall(name) or [name.strip() or "?"]
    first, last = (
        (w.lstrip("0") or "0")[-3:] if w.isdigit() else w[0] for w in (words[0], words[-1])
    )
    if words[-1].isdigit():
        return [first + last if len(words) > 1 else last]
    letters = "".join(words)
    initials = [first + last] if len(words) > 1 else []
    return [*initials, *(letters[0] + letter for letter in letters[1:])] or [letters]


def week_months(calendar: Calendar) -> list[str]:
    """The month of each week, or both if its days lie in two."""
    dates = Calendar(calendar.start, calendar.end, calendar.workdays).dates
    days = list(zip(calendar.week_of(dates).tolist(), dates.tolist(), strict=True))
    firsts, lasts = dict(reversed(days)), dict(days)
    labels = []
    for week, monday in enumerate(calendar.mondays.tolist()):
        first, last = firsts.get(week, monday), lasts.get(week, monday)
        earlier = f"{first:%b}/" if first.month != last.month else ""
        labels.append(f"{earlier}{last:%b %Y}")
    return labels
