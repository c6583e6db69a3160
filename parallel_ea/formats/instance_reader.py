"""Read an instance from a folder, a workbook or data frames."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.contents.assembly import assemble
from parallel_ea.formats.contents.catalogue import Tables, find_sources
from parallel_ea.formats.contents.entries import Entry, read_entries
from parallel_ea.formats.contents.settings import SettingsReader
from parallel_ea.formats.contents.skills import has_only_grades
from parallel_ea.formats.contents.unread import report_unread
from parallel_ea.formats.findings import Findings, InputWarning, listed
from parallel_ea.formats.outlook import capacity_warnings, unservable_needs
from parallel_ea.formats.planned import Planned, is_planned
from parallel_ea.formats.schema import SCHEMAS
from parallel_ea.formats.sheets.sources import Source
from parallel_ea.formats.tables.context import Context, Spelling
from parallel_ea.formats.tables.header import blank_table, find_table
from parallel_ea.formats.tables.matrix import find_distance_matrix
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.tables.totals import without_totals
from parallel_ea.model.instance import Instance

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

    def usable(self, warn: Warn | None) -> Instance:
        """The instance, with each warning passed to `warn`; or an InputError with the problems."""
        if self.instance is None:
            raise InputError(*self.problems)
        if warn:
            for warning in self.warnings:
                warn(warning)
        return self.instance

    def as_dict(self) -> dict[str, Sequence[object]]:
        """What `check --json` prints."""
        return {
            "tables": [table._asdict() for table in self.tables],
            "assumptions": self.assumptions,
            "warnings": self.warnings,
            "problems": self.problems,
        }


InstanceSource = Tables | Instance | Planned | Reading
"""A folder, a workbook, data frames by table name, an `Instance`, a `Result` or a `Reading`."""


def python_warning(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)


def read_instance(source: InstanceSource, *, warn: Warn | None = python_warning) -> Instance:
    """Read a firm's tables, or raise an InputError with every problem in them.

    Args:
        source: A folder of tables, a workbook, "example", or a dict of data frames by table name.
            An `Instance`, a `Reading`, a `Result` and a result folder give their instance.
        warn: Called with the text of each warning. By default each is an `InputWarning`, and
            with None they are dropped.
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
    outlook = [*unservable_needs(reading.instance), *capacity_warnings(reading.instance)]
    news = [warning for warning in outlook if warning not in reading.warnings]
    return replace(reading, warnings=reading.warnings + news)


def read_source(source: InstanceSource) -> Reading:
    """A check without the warnings that are normal in a busy firm."""
    if isinstance(source, Reading):
        return source
    if isinstance(source, Instance):
        return Reading(instance=source)
    if is_planned(source):
        return Reading(instance=source.instance)
    reading = Reading()
    with reading.collecting():
        try:
            instance = _read(*find_sources(source, reading), reading)
        except MemoryError:
            raise InputError("the tables are too large for this machine's memory") from None
        if instance:
            reading.instance = instance
            reading.warnings += unservable_needs(instance)
    return reading


def _read(sources: dict[str, Source], unread: list[Source], reading: Reading) -> Instance | None:
    if not sources:
        among = f" among {listed([offer.label for offer in unread])}" if unread else ""
        raise InputError(f"no tables were found{among}; an instance has {', '.join(_REQUIRED)}")
    settings = _settings_reader(sources.get("settings"), reading)
    reading.spelling = settings.spelling()
    context = Context(reading, reading.spelling)
    found: dict[str, Table] = {}
    for name, schema in SCHEMAS.items():
        if name in sources and name != "settings":
            with reading.collecting():
                sheet = sources[name].read(schema, reading.spelling.encoding)
                matrix = find_distance_matrix(sheet, context) if name == "distances" else None
                found[name] = find_table(schema, sheet, context) if matrix is None else matrix
    found = without_totals(found) if settings.skips_totals() else found
    reading.tables[:0] = [TableRead(n, table.sheet.label, len(table)) for n, table in found.items()]

    tables = {name: blank_table(schema, name, context) for name, schema in SCHEMAS.items()} | found
    report_unread(unread, sources, tables, context)
    _require_tables(sources, tables, reading)
    return assemble(tables, settings.settings(context))


def _settings_reader(source: Source | None, reading: Reading) -> SettingsReader:
    entries: list[Entry] = []
    if source:
        with reading.collecting():
            entries = read_entries(source)
            reading.tables.append(TableRead("settings", source.label, len(entries)))
    return SettingsReader(source.label if source else "settings", entries, reading)


def _require_tables(sources: dict[str, Source], tables: dict[str, Table], reading: Reading) -> None:
    only_grades = has_only_grades(tables["employees"], tables["skills"], tables["needs"])
    required = [name for name in _REQUIRED if not (name == "skills" and only_grades)]
    reading.problems += [
        f"the table {name} is missing: it is a file {name}.csv, or a sheet of that name"
        for name in required
        if name not in sources
    ]
    for name, source, rows in reading.tables:
        if name != "settings" and not tables[name].sheet.codes.size:
            (reading.problems if name in required else reading.warnings).append(
                f"{source} is empty"
            )
        elif name in ("employees", "engagements") and not rows:
            reading.problems.append(f"{source} lists no {name}")
