"""Who has which skill at which level: from a list, or from grades alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, CellError, as_text
from parallel_ea.formats.defaults import ONLY_SKILL
from parallel_ea.formats.limits import MAX_LEVEL, MAX_SKILLS
from parallel_ea.formats.names import Names, alphabetical, distinct_names
from parallel_ea.formats.tables.choices import yes_or_no
from parallel_ea.formats.tables.numbers import Quantity, whole
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import NONE, Ints

_LEVEL = Quantity(MAX_LEVEL)


class Levels:
    """Reads a level from a number, or from one of the words that stand for 1, 2, 3, ..."""

    def __init__(self, words: Sequence[str], are_given: bool = True) -> None:
        """If no table has levels, everyone and every need is level 1."""
        self.are_given = are_given
        self._words = Names(words, "the setting levels.names")

    def read(self, table: Table, empty: int | None = None) -> Ints:
        if not self.are_given:
            return np.ones(len(table), np.int64)
        return table.read("level", lambda cell: self.parse(table, cell), np.int64, empty)

    def parse(self, table: Table, cell: Cell) -> int:
        is_word = self._words.find(cell) is not None
        if not is_word and "mark" in table and yes_or_no(cell) and not as_text(cell).isdecimal():
            raise CellError(
                "is a tick, for the skill at one's grade, but this person has no grade; "
                "type the level here, or give employees a column grade"
            )
        if not is_word and not as_text(cell)[0].isalpha():
            return whole(table.number(cell, _LEVEL))
        if not self._words:
            is_matrix = table.spread_from is not None and table.schema.name == "skills"
            raise CellError(
                "is not a number; for words, list them in the setting levels.names"
                + ", and for a skill that someone lacks, leave the cell empty" * is_matrix
            )
        return self._words.index(cell) + 1


class Kinds(NamedTuple):
    """Reads the skill and level of some work."""

    skills: Names
    levels: Levels
    only_grades: bool  # then all work is for the only skill

    @property
    def columns(self) -> list[str]:
        return ["skill"] * (not self.only_grades) + ["level"] * self.levels.are_given

    def read(self, table: Table) -> tuple[Ints, Ints]:
        skill = table.read("skill", self.skills.index, np.int64, 0 if self.only_grades else None)
        return skill, self.levels.read(table)


def has_only_grades(employees: Table, skills: Table, *work: Table) -> bool:
    names_skills = any(table.filled("skill").any() for table in work)
    is_plain = any(map(len, work)) and not any(table.filled("level").any() for table in work)
    return not len(skills) and ("level" in employees or is_plain) and not names_skills


def name_skills(
    skills: Table, work: list[Table], listed: Sequence[str], only_grades: bool
) -> Names:
    """In an order that does not depend on the form, so that every form gives the same plan."""
    needs = work[0]
    if only_grades:
        needs.findings.assume(f"everyone has the one skill {ONLY_SKILL!r}, at their grade")
    # A matrix's headings are often restyled, so there the needs have the say in spelling.
    tables = (skills, *work) if skills.spread_from is None else (*work, skills)
    found = [as_text(cell) for table in tables for cell in table.distinct("skill")]
    names = distinct_names([*listed, *alphabetical([ONLY_SKILL] if only_grades else found)])
    if len(names) > MAX_SKILLS:
        raise InputError(
            f"{skills.sheet.label} and {needs.sheet.label} name {len(names):,} skills; "
            f"the limit is {MAX_SKILLS:,}"
        )
    return Names(names, "the skills")


def read_skill_levels(
    table: Table, employees: Names, skills: Names, levels: Levels
) -> tuple[Ints, Ints]:
    """Employees by skills: each level, and the row that it is from. Both are NONE without one."""
    table.require("employee", "skill", *["level"] * levels.are_given)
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
    rows = np.full((len(employees), len(skills)), NONE)
    rows[employee[table.good], skill[table.good]] = np.flatnonzero(table.good)
    return np.append(level, NONE)[rows], rows
