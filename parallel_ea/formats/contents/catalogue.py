"""Which files, sheets or frames are which table, going by their names and the mapping."""

import re
from collections import defaultdict
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import Findings, listed
from parallel_ea.formats.mapping import TableMapping
from parallel_ea.formats.names import fold
from parallel_ea.formats.schema import ACTUALS, SCHEMAS, heading_key
from parallel_ea.formats.sheets.sources import Source
from parallel_ea.formats.tables.dates import month_number

_TABLE_OF = {key: schema.name for schema in SCHEMAS.values() for key in schema.keys}
_UNIONS = ("absences", "holidays", "pins", "bans", "history")
"""A row that comes twice changes nothing in these."""
NAMES_ALONE = ("employees", "engagements", "skills")
"""Many a sheet has a column of names, and so looks like one of these."""
_SET_ASIDE = re.compile(
    r"(?<![^\W_])(?:old|alt|copy|kopie|backup|bak|archive?|draft|entwurf|summary|pivot|template|"
    r"vorlage|example|beispiel|test|actuals?|ist|balances?|types?|legend|legende|v\d+)(?![^\W_])|\(\d\)",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(?:fy|gj|q|h)?\d+")


class Claim(NamedTuple):
    source: Source
    is_certain: bool  # otherwise it is read only if it has the table's columns


def with_sheets(offers: list[Source]) -> list[Source]:
    """Without a file of needs, a folder's one workbook gives way to its sheets."""
    books = [offer for offer in offers if offer.is_workbook]
    books = books if len(books) == 1 else [book for book in books if not table_of(book.name)]
    if any(table_of(offer.name) == "needs" for offer in offers):
        return offers
    with suppress(InputError):  # the others may be timesheets
        books = [
            b for b in books if not books[1:] or "needs" in (table_of(s.name) for s in b.sheets)
        ]
    if len(books) != 1:
        return offers
    sheets = books[0].sheets
    if table_of(books[0].name) and not any(table_of(sheet.name) == "needs" for sheet in sheets):
        return offers
    return [offer for offer in offers if offer is not books[0]] + sheets


def catalogue(
    offers: list[Source], mappings: dict[str, TableMapping], findings: Findings
) -> tuple[dict[str, list[Claim]], list[Source]]:
    """Also those that are none. A mapping goes first, then a table's own name, then its others."""
    offers = _with_mapped_sheets(
        offers, [p for mapping in mappings.values() for p in mapping.sheets]
    )
    tables, used = _mapped(offers, mappings, findings)
    named, unread = defaultdict(list), []
    for offer in sorted(offers, key=lambda offer: offer.name.strip().casefold() not in SCHEMAS):
        table = table_of(offer.name) or _table_in(offer.name)
        if offer.label in used:
            continue
        if is_timesheets(offer.name):
            findings.assume(f"{offer.label} holds timesheets, and is no table of the firm")
        elif table is None or table in tables or (table in mappings and mappings[table].sheets):
            unread.append(offer)
        else:
            named[table].append(offer)
    for table, some in named.items():
        some.sort(key=lambda offer: not table_of(offer.name))
        tables[table] = [Claim(some[0], bool(table_of(some[0].name)))]
        for offer in some[1:]:
            _claim_further(table, offer, tables[table], unread, findings)
    return tables, unread


def table_of(name: str) -> str | None:
    """Exports put the workbook's name in front, and people add numbers: `Firm - Needs 2027`."""
    return _TABLE_OF.get(heading_key(name.rpartition(" - ")[2]).strip("0123456789"))


def is_timesheets(name: str) -> bool:
    """As in `Actuals 2027` or `Staff timesheets`, but not in `Leave actuals`."""
    if table_of(name) or _table_in(name) not in (None, *NAMES_ALONE):
        return False
    stem = _stem(name)
    return stem == ACTUALS.name or any(key in stem for key in ACTUALS.keys - {ACTUALS.name})


def is_set_aside(name: str) -> bool:
    return bool(_SET_ASIDE.search(name))


def _table_in(name: str) -> str | None:
    """As in `Leave Berlin` or `Tax needs`. The last word decides in `Staff leave`."""
    words = _words(name)
    ends = [words[-size:] for size in (2, 1)] + [words[:size] for size in (2, 1)]
    table = next(filter(None, (_TABLE_OF.get("".join(end)) for end in ends)), None)
    return None if is_set_aside(name) or table == "settings" else table


def _claim_further(
    table: str, offer: Source, claims: list[Claim], unread: list[Source], findings: Findings
) -> None:
    first = claims[0]
    twin = next((c.source for c in claims if _words(c.source.name) == _words(offer.name)), None)
    if (
        twin
        or table == "settings"
        or (table_of(offer.name) and is_set_aside(offer.name) and table not in _UNIONS)
    ):
        findings.problems.append(
            f"{(twin or first.source).label} and {offer.label} are both the table {table}: keep one"
        )
    elif table in _UNIONS or not first.is_certain or _stem(offer.name) == _stem(first.source.name):
        claims.append(Claim(offer, bool(table_of(offer.name))))
    elif table_of(offer.name) and first.source.name.strip().casefold() not in SCHEMAS:
        findings.problems.append(
            f"{first.source.label} and {offer.label} are both the table {table}: keep one, "
            f"or list both in the setting tables.{table}.sheet"
        )
    else:
        unread.append(offer)


def _with_mapped_sheets(offers: list[Source], patterns: list[str]) -> list[Source]:
    """A workbook gives way to its sheets if the mapping names one of them."""
    open_patterns = [p for p in patterns if not any(matches(offer, p) for offer in offers)]
    found = []
    for offer in offers:
        sheets = offer.sheets if open_patterns and offer.is_workbook else []
        found += sheets if any(matches(s, p) for s in sheets for p in open_patterns) else [offer]
    return found


def _mapped(
    offers: list[Source], mappings: dict[str, TableMapping], findings: Findings
) -> tuple[dict[str, list[Claim]], set[str]]:
    """Also the labels of the offers that are spoken for."""
    tables: dict[str, list[Claim]] = {}
    used: set[str] = set()
    for table, mapping in mappings.items():
        for pattern in mapping.sheets:
            found = [offer for offer in offers if matches(offer, pattern)]
            if not found and table in SCHEMAS:
                names = listed([repr(offer.name) for offer in offers], most=12)
                findings.problems.append(
                    f"{mapping.place}: tables.{table}.sheet is {pattern!r}, "
                    f"but there are only {names}"
                )
            used |= {each.label for each in found}
            claims = tables.setdefault(table, [])
            claims += [
                Claim(each, True)
                for each in found
                if each.label not in {c.source.label for c in claims}
            ]
    return {table: claims for table, claims in tables.items() if table in SCHEMAS}, used


def matches(offer: Source, pattern: str) -> bool:
    names = offer.name, offer.content.name if isinstance(offer.content, Path) else ""
    wanted = fold(pattern)
    return any(
        fold(name) == wanted or fnmatchcase(fold(name), wanted) for name in filter(None, names)
    )


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _stem(name: str) -> str:
    """Without years, quarters and months."""
    words = (
        word for word in _words(name) if not _PERIOD.fullmatch(word) and not month_number(word)
    )
    return "".join(words).strip("0123456789")
