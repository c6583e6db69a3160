"""Read an instance from a folder, a workbook or data frames."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.contents.assembly import assemble, missing_table
from parallel_ea.formats.contents.catalogue import Claim, catalogue, table_of, with_sheets
from parallel_ea.formats.contents.entries import Entry, read_entries
from parallel_ea.formats.contents.inactive import assemble_quietly, with_everyone, with_leavers
from parallel_ea.formats.contents.offers import BUNDLED, Tables, list_offers
from parallel_ea.formats.contents.parts import read_parts
from parallel_ea.formats.contents.settings import SettingsReader
from parallel_ea.formats.contents.shaping import Parts, chosen_rows
from parallel_ea.formats.contents.suggestions import suggested_mapping
from parallel_ea.formats.contents.unread import report_unread
from parallel_ea.formats.findings import Findings, InputWarning, listed
from parallel_ea.formats.origins import origin_of, with_origin
from parallel_ea.formats.outlook import capacity_warnings, unservable_needs
from parallel_ea.formats.planned import Planned, is_planned
from parallel_ea.formats.plausibility import plausibility_warnings
from parallel_ea.formats.results.locations import is_uri
from parallel_ea.formats.results.transfer import downloaded
from parallel_ea.formats.schema import SCHEMAS
from parallel_ea.formats.sheets.sources import Source
from parallel_ea.formats.tables.context import Context, Spelling
from parallel_ea.formats.tables.header import blank_table
from parallel_ea.formats.tables.totals import without_totals
from parallel_ea.model.instance import Instance
from parallel_ea.privacy import PUBLIC, Origin

Warn = Callable[[str], None]
_REQUIRED = ("employees", "skills", "engagements", "needs")


class TableRead(NamedTuple):
    table: str
    source: str
    rows: int


@dataclass
class Reading(Findings):
    """All that reading found. There is an instance unless there are problems."""

    instance: Instance | None = None
    tables: list[TableRead] = field(default_factory=list)
    spelling: Spelling = field(default_factory=Spelling)
    mapping: str = ""  # settings to start from, for the tables that were not read in full
    _read_inactive: Callable[[], Instance | None] | None = field(
        default=None, kw_only=True, repr=False, compare=False
    )

    def usable(self, warn: Warn | None, note: Warn | None = None) -> Instance:
        """The instance, or an InputError with the problems.

        Each warning is passed to `warn`, and so is each note unless there is `note`.
        """
        if self.instance is None:
            raise InputError(*self.problems)
        if warn:
            for warning in self.warnings:
                warn(warning)
            for text in self.notes:
                (note or warn)(text)
        return self.instance

    def with_inactive(self) -> Instance | None:
        """The same tables, with the people and engagements that a status left out.

        None if there are none, or if the tables have problems with them. A calendar that is taken
        from the needs may be longer.
        """
        larger = self._read_inactive() if self.instance and self._read_inactive else None
        return larger and with_origin(larger, origin_of(self.instance))

    def as_dict(self) -> dict[str, Sequence[object]]:
        """What `check --json` prints."""
        return {
            "tables": [table._asdict() for table in self.tables],
            "assumptions": self.assumptions,
            "notes": self.notes,
            "warnings": self.warnings,
            "problems": self.problems,
            "mapping": self.mapping,
        }


InstanceSource = Tables | Instance | Planned | Reading
"""A folder, a workbook, data frames by table name, an `Instance`, a `Result` or a `Reading`."""


def python_warning(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)


def read_instance(source: InstanceSource, *, warn: Warn | None = python_warning) -> Instance:
    """Read a firm's tables, or raise an InputError with every problem in them.

    Args:
        source: A folder of tables, a workbook, the URI of either, or data frames by table name.
            "example" and "practice" are bundled.
            An `Instance`, a `Reading`, a `Result` and a result folder give their instance.
        warn: Called with the text of each warning, and of each note on what was not read, converted
            or left out. By default each is an `InputWarning`, and with None they are dropped.
    """
    return read_source(source).usable(warn)


def check_instance(source: InstanceSource) -> Reading:
    """Read an instance without raising: what was read and assumed, and what is wrong with it.

    Args:
        source: Anything that `read_instance` takes.
    """
    reading = read_source(source)
    if reading.instance is None:
        return reading
    outlook = [
        *unservable_needs(reading.instance),
        *capacity_warnings(reading.instance),
        *plausibility_warnings(reading.instance, reading.has_ranges),
    ]
    news = [warning for warning in outlook if warning not in reading.warnings]
    return replace(reading, warnings=reading.warnings + news)


def read_source(source: InstanceSource, *, since: date | None = None) -> Reading:
    """A check without the warnings that are normal in a busy firm.

    `since` is a replan's first day. Roles and pins that are over by then need not fit today's
    tables, and up to that week a role may change hands on any day.
    """
    if isinstance(source, Reading):
        return source
    if isinstance(source, Instance):
        return Reading(instance=source)
    if is_planned(source):
        return Reading(instance=with_origin(source.instance, origin_of(source)))
    reading = Reading()
    with reading.collecting():
        try:
            with downloaded(str(source)) if is_uri(source) else nullcontext(source) as tables:
                offers = list_offers(tables)
                origin = _origin(source, offers)
                instance = _read(with_sheets(offers), reading, since)
        except MemoryError:
            raise InputError("the tables are too large for this machine's memory") from None
        if instance:
            reading.instance = with_origin(instance, origin)
            reading.warnings += unservable_needs(instance)
    return reading


def claimed_tables(offers: list[Source]) -> dict[str, list[Claim]]:
    """What would be read as each table, going by the names and the settings alone."""
    offers, reading = with_sheets(offers), Reading()
    named = next((offer for offer in offers if table_of(offer.name) == "settings"), None)
    return catalogue(offers, _settings_reader(named, reading).mappings, reading)[0]


def _origin(source: Tables, offers: list[Source]) -> Origin:
    files = [offer.content for offer in offers if isinstance(offer.content, Path)]
    if len(files) < len(offers):  # the sheets of a workbook, or frames
        return origin_of(source)
    if is_uri(source):
        return origin_of(source) | Origin.of(files)
    return PUBLIC if all(file.parent in BUNDLED for file in files) else Origin.of(files)


def _read(offers: list[Source], reading: Reading, since: date | None) -> Instance | None:
    named = [offer for offer in offers if table_of(offer.name) == "settings"]
    settings = _settings_reader(named[0] if named else None, reading)
    reading.spelling = settings.spelling()
    context = Context(reading, reading.spelling)
    claims, unread = catalogue(offers, settings.mappings, reading)
    schemas = {
        name: replace(schema, mapping=settings.mappings[name])
        if name in settings.mappings
        else schema
        for name, schema in SCHEMAS.items()
        if name != "settings"
    }
    found = {
        n: read_parts(schema, claims[n], context, unread)
        for n, schema in schemas.items()
        if n in claims
    }
    # A table that failed to be read is not missing as well.
    found = {
        n: parts
        for n, parts in found.items()
        if parts or not any(c.source in unread for c in claims[n])
    }
    if settings.skips_totals():
        kept = without_totals(
            {(n, at): t for n, parts in found.items() for at, t in enumerate(parts)}
        )
        found = {n: [kept[n, at] for at in range(len(parts))] for n, parts in found.items()}
    given, has_skills = settings.settings(context), "skills" in found
    every_row = {n: found.get(n) or [blank_table(s, n, context)] for n, s in schemas.items()}
    every_row = with_leavers(every_row, given)
    if everyone := with_everyone(every_row):
        reading._read_inactive = partial(assemble_quietly, everyone, given, has_skills, since)
    parts = chosen_rows(every_row)
    reading.tables[:0] = [
        TableRead(n, t.sheet.label, len(t)) for n in found if found[n] for t in parts[n]
    ]

    guessed = report_unread(unread, found | ({"settings": []} if named else {}), parts, context)
    try:
        if not found:
            among = f" among {listed([offer.label for offer in unread])}" if unread else ""
            raise InputError(f"no tables were found{among}; an instance has {', '.join(_REQUIRED)}")
        _require_tables(found, parts, reading)
        return assemble(parts, given, has_skills, since)
    finally:
        reading.mapping = "\n\n".join([*guessed, *_doubtful_mappings(found, reading)])


def _doubtful_mappings(found: Parts, reading: Reading) -> Iterator[str]:
    """For tables with a column that is missing or not read."""
    said = [*reading.problems, *reading.warnings, *reading.notes]
    doubts = [text for text in said if re.search("not read|column .* is missing|tables\\.", text)]
    for table in (parts[0] for parts in found.values() if parts and parts[0].sheet.codes.any()):
        is_doubtful = any(re.match(re.escape(table.sheet.label) + "[:,]", text) for text in doubts)
        if is_doubtful and (reading.problems or not table.schema.mapping.sheets):
            yield suggested_mapping(table.schema, table.sheet)


def _settings_reader(source: Source | None, reading: Reading) -> SettingsReader:
    entries: list[Entry] = []
    if source:
        with reading.collecting():
            entries = read_entries(source)
            reading.tables.append(TableRead("settings", source.label, len(entries)))
    return SettingsReader(source.label if source else "settings", entries, reading)


def _require_tables(found: Parts, parts: Parts, reading: Reading) -> None:
    """Whether skills are needed shows only later."""
    required = ["employees", "engagements", *([] if any(map(len, parts["windows"])) else ["needs"])]
    reading.problems += [missing_table(name) for name in required if name not in found]
    for name, tables in found.items():
        for table in tables:
            if not table.sheet.codes.size:
                is_needed = name in required and len(tables) == 1
                (reading.problems if is_needed else reading.warnings).append(
                    f"{table.sheet.label} is empty"
                )
        is_empty = tables and not any(map(len, parts[name])) and tables[0].sheet.codes.size
        if name in ("employees", "engagements") and is_empty:
            reading.problems.append(f"{tables[0].sheet.label} lists no {name}")
