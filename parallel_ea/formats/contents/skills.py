"""Who has which skill at which level: from a list, a matrix, or grades alone."""

from collections.abc import Sequence

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, CellError, as_text
from parallel_ea.formats.defaults import ONLY_SKILL
from parallel_ea.formats.limits import MAX_LEVEL, MAX_SKILLS
from parallel_ea.formats.names import Names, alphabetical, distinct_names, fold
from parallel_ea.formats.schema import KNOWN_HEADINGS, heading_key
from parallel_ea.formats.tables.numbers import Quantity, whole
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.tables.totals import is_total
from parallel_ea.model.arrays import NONE, Ints

_LEVEL = Quantity(MAX_LEVEL)


class Levels:
    """Reads a level from a number, or from one of the words that stand for 1, 2, 3, ..."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words = Names(words, "the setting levels.names")

    def read(self, table: Table, empty: int | None = None) -> Ints:
        return table.read("level", lambda cell: self.parse(table, cell), np.int64, empty)

    def parse(self, table: Table, cell: Cell) -> int:
        if self._words.find(cell) is None and not as_text(cell)[0].isalpha():
            return whole(table.number(cell, _LEVEL))
        if not self._words:
            raise CellError("is not a number; for words, list them in the setting levels.names")
        return self._words.index(cell) + 1


def has_only_grades(employees: Table, skills: Table, needs: Table) -> bool:
    return not len(skills) and "level" in employees and not needs.filled("skill").any()


def as_skill_list(skills: Table, needs: Table, levels: Levels) -> Table:
    """A matrix as a list. Its columns are those that needs name, or that hold only levels."""
    if "skill" in skills:
        return skills
    needed = {fold(as_text(cell)) for cell in needs.distinct("skill")}

    def is_needed(position: int) -> bool:
        return fold(as_text(skills.heading(position))) in needed

    if "level" in skills and not any(map(is_needed, skills.others)):
        return skills  # a list that lacks its column of skills
    positions = [n for n in skills.others if is_needed(n) or _holds_levels(skills, n, levels)]
    return skills.melt(positions, "skill", "level")


def name_skills(skills: Table, needs: Table, listed: Sequence[str], only_grades: bool) -> Names:
    """In an order that does not depend on the form, so that every form gives the same plan."""
    if only_grades:
        needs.findings.assume(f"everyone has the one skill {ONLY_SKILL!r}, at their grade")
    # A matrix's headings are often restyled, so there the needs have the say in spelling.
    tables = (skills, needs) if skills.spread_from is None else (needs, skills)
    found = [as_text(cell) for table in tables for cell in table.distinct("skill")]
    names = distinct_names([*listed, *alphabetical([ONLY_SKILL] if only_grades else found)])
    if len(names) > MAX_SKILLS:
        raise InputError(
            f"{skills.sheet.label} and {needs.sheet.label} name {len(names):,} skills; "
            f"the limit is {MAX_SKILLS:,}"
        )
    return Names(names, "the skills")


def read_skill_levels(table: Table, employees: Names, skills: Names, levels: Levels) -> Ints:
    """Employees by skills."""
    table.require("employee", "skill", "level")
    employee = table.names("employee", employees)
    skill = table.read("skill", skills.index, np.int64)
    level = levels.read(table)
    table.refuse_repeats(
        employee * len(skills) + skill,
        level,
        lambda row: (
            f"{table.show('employee', row)} has a different level in {table.show('skill', row)}"
        ),
    )
    matrix = np.full((len(employees), len(skills)), NONE)
    matrix[employee[table.good], skill[table.good]] = level[table.good]
    return matrix


def _holds_levels(table: Table, position: int, levels: Levels) -> bool:
    try:
        for cell in table.melt([position], "skill", "level").distinct("level"):
            levels.parse(table, cell)
    except CellError:
        return False
    heading = table.heading(position)
    return not is_total(heading) and heading_key(heading) not in KNOWN_HEADINGS
