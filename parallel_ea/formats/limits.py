"""How large an instance may be. Past a limit it is refused at once, with the cause."""

from datetime import date
from functools import cache

from parallel_ea import cgroups
from parallel_ea.errors import InputError

MAX_EMPLOYEES = 20_000
MAX_SKILLS = 2_000
MAX_LEVEL = 100
MAX_YEARS = 10
MAX_DAYS = 366 * MAX_YEARS
EARLIEST, LATEST = date(1900, 1, 1), date(2200, 1, 1)
CALENDAR_LIMIT = f"{MAX_YEARS} years, between {EARLIEST.year} and {LATEST.year}"
MAX_NEEDS = 5_000_000
MAX_NEED_HOURS = 1_000_000
MAX_PLACE_PAIRS = 4_000_000
MAX_FACTOR = 1_000_000
"""For a priority, a cost, a distance and a mismatch penalty."""
MAX_CELLS = 50_000_000
MAX_BYTES = 1_000_000_000
"""For one file, or all that a workbook unpacks to."""

# Looking it up for each check would take longer than reading a small firm.
usable_memory = cache(cgroups.usable_memory)


def calendar_fits(start: date, end: date) -> bool:
    return start >= EARLIEST and max(start, end) <= LATEST and (end - start).days < MAX_DAYS


def require_size(what: str, size: int, memory_factor: float) -> None:
    """Refuse `size` bytes of input, which take `memory_factor` times as much to read."""
    if size > MAX_BYTES:
        raise InputError(f"{what} {size / 1e9:.1f} GB; the limit is {MAX_BYTES / 1e9:g} GB")
    require_memory(f"{what} {size / 1e6:,.0f} MB", size * memory_factor)


def require_cells(what: str, rows: int, columns: int) -> None:
    size = f"{what} spans {rows:,} rows and {columns:,} columns"
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{size}; the limit is {MAX_CELLS:,} cells. Is there a stray cell far from the table?"
        )
    require_memory(size, 40 * rows * columns)


def require_memory(cause: str, needed: float) -> None:
    memory = usable_memory()
    if needed > memory:
        raise InputError(
            f"{cause}, which takes some {needed / 1e9:.1f} GB of memory to read; "
            f"this machine has {memory / 1e9:.1f} GB"
        )
