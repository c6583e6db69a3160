"""Keeps outputs from places where the reader of a firm's folder would take them for a table."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from parallel_ea.errors import InputError
from parallel_ea.formats.contents.catalogue import table_of
from parallel_ea.formats.contents.offers import is_offered, list_offers
from parallel_ea.formats.instance_reader import claimed_tables
from parallel_ea.formats.results.locations import Location, is_uri, open_store, shown_location
from parallel_ea.formats.results.transfer import downloaded, is_result
from parallel_ea.formats.sheets.sources import Source

_OF_EVERY_FIRM = {"employees", "engagements"}


def check_no_table(location: Location, data: bytes = b"") -> None:
    """`data` is what the file will hold, since the sheets of a workbook may be read too."""
    folder, name = _split(location)
    table = None
    # What cannot be read is no firm, and a place that cannot be written is refused later.
    with suppress(InputError, OSError):
        if is_offered(Path(name)) and not is_result(folder):
            with _offers_in(folder) as offers:
                table = _read_as(name, data, [offer for offer in offers if offer.label != name])
    if table:
        raise InputError(
            f"{shown_location(location)} lies among a firm's tables, and would be read as the "
            f"table {table}: choose another name or folder"
        )


def _read_as(name: str, data: bytes, others: list[Source]) -> str | None:
    if not claimed_tables(others).keys() >= _OF_EVERY_FIRM:
        return None
    with TemporaryDirectory() as scratch:
        (file := Path(scratch, name)).write_bytes(data)
        new = Source(file.stem, name, file)
        own = [new, *(new.sheets if data and new.is_workbook else [])]
        for table, claims in claimed_tables([*others, new]).items():
            if any(claim.source in own for claim in claims):
                return table
    return table_of(file.stem)  # it would clash with the table that is there


def _split(location: Location) -> tuple[Location, str]:
    if not is_uri(location):
        path = Path(location).expanduser().absolute()
        return path.parent, path.name
    place, mark, query = str(location).partition("?")
    folder, _, name = place.rstrip("/").rpartition("/")
    return folder + mark + query, name


@contextmanager
def _offers_in(folder: Location) -> Iterator[list[Source]]:
    """A bucket's folder is fetched only if it has a file with a table's name."""
    if is_uri(folder) and not any(table_of(Path(n).stem) for n in open_store(folder).names()):
        yield []
        return
    with downloaded(folder) as path:
        yield list_offers(path)
