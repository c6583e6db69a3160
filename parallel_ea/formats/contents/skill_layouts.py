"""Skills in any layout as a list: from a matrix, from cells with several, or from the employees."""

import re
from dataclasses import replace

import numpy as np

from parallel_ea.formats.cells import Cell, CellError, as_text, shown
from parallel_ea.formats.contents.skills import Levels
from parallel_ea.formats.findings import counted
from parallel_ea.formats.names import fold
from parallel_ea.formats.schema import KNOWN_HEADINGS, SCHEMAS, heading_key
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.choices import yes_or_no
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.tables.totals import is_total

_BETWEEN = re.compile(r"[,;|\n]| / | \+ ")
_NOT_APPLICABLE = ("n/a", "n.a.", "k.a.")
_WITH_LEVEL = re.compile(r"(.+?) ?(?:[(\[]([^)\]]+)[)\]]|[:=] ?(.+))")


def as_skill_list(
    skills: Table, staff: Table, work: list[Table], levels: Levels
) -> tuple[Table, Table]:
    """Also the employees, without the columns that have become skills."""
    needed = {name for table in work for name in table.folded("skill")}
    if (
        not len(skills)
        and needed
        and "employee" in staff
        and (found := _in_employees(staff, needed))
    ):
        skills, staff = found
    else:
        staff = staff.without("skill")
    if "skill" not in skills:
        skills = _from_matrix(skills, needed, levels)
    elif heading_key(skills.heading_of("skill")) != "skill" or skills.sheet is staff.sheet:
        skills = _one_skill_a_row(skills, needed)
    if skills.spread_from is not None:
        asks_for_zero = any(_is_zero(cell) for table in work for cell in table.distinct("level"))
        has_grades = staff.filled("level").any() or "grade" in skills
        skills = _without_lacking(skills, asks_for_zero, bool(has_grades))
        skills = _without_unknown_marks(skills, levels) if "mark" in skills else skills
    if len(skills) and skills.filled("level").all() and staff.filled("level").any():
        staff = staff.without("level")
    skills = _with_grades(skills, staff)
    has_levels = any(table.filled("level").any() for table in [skills, *work])
    if "mark" in skills and has_levels:  # so that a tick without a grade is refused as it stands
        level = np.where(skills.filled("level"), skills.columns["level"], skills.columns["mark"])
        skills = skills.with_columns(level=level)
    return skills, staff


def _in_employees(staff: Table, needed: set[str]) -> tuple[Table, Table] | None:
    """A column for each skill, or else the one whose cells name most of those that are needed."""
    who = {"employee": staff.columns["employee"]}
    skills = replace(staff, schema=SCHEMAS["skills"], columns=who, others=[], positions={})
    if matrix := [n for n in staff.others if fold(as_text(staff.heading(n))) in needed]:
        return replace(skills, others=matrix), staff.without_others(*matrix)

    def overlap(position: int) -> int:
        cells = staff.sheet.distinct(staff.block([position]))
        return len({fold(name) for cell in cells for name, _ in _listed(cell, needed)} & needed)

    candidates = [at for column, at in staff.positions.items() if column == "level"] + staff.others
    position = staff.positions.get("skill", max(candidates, key=overlap, default=None))
    if position is None or not ("skill" in staff or overlap(position)):
        return None
    staff.note(f"the skills are those in {shown(staff.heading(position))}")
    codes = staff.codes_at(position)
    rest = staff.without(*(c for c, at in staff.positions.items() if at == position))
    return skills.with_columns(skill=codes).select(codes != EMPTY), rest.without_others(position)


def _from_matrix(skills: Table, needed: set[str], levels: Levels) -> Table:
    """Its columns are those that needs name, or that hold only levels or ticks."""
    named = [n for n in skills.others if fold(as_text(skills.heading(n))) in needed]
    if "level" in skills and not named:
        return skills  # a list that lacks its column of skills
    has_ticks = not named or any(map(_answer, skills.sheet.distinct(skills.block(named))))
    positions = [
        n for n in skills.others if n in named or _holds_levels(skills, n, levels, has_ticks)
    ]
    grade = {"grade": skills.columns["level"]} if "level" in skills else {}
    return skills.with_columns(**grade).melt(positions, "skill", "level")


def _holds_levels(table: Table, position: int, levels: Levels, or_ticks: bool) -> bool:
    try:
        for cell in table.melt([position], "skill", "level").distinct("level"):
            if not or_ticks or yes_or_no(cell) is None:
                levels.parse(table, cell)
    except CellError:
        return False
    heading = table.heading(position)
    return not is_total(heading) and heading_key(heading) not in KNOWN_HEADINGS


def _listed(cell: Cell, needed: set[str]) -> list[tuple[str, str]]:
    """The skills in `Audit (3), Tax`, each with its level if it has one."""
    text = as_text(cell)
    items = (
        [text] if fold(text) in needed else [*filter(None, map(str.strip, _BETWEEN.split(text)))]
    )
    matches = [None if fold(item) in needed else _WITH_LEVEL.fullmatch(item) for item in items]
    return [
        (parts[1], parts[2] or parts[3])
        if parts and (fold(parts[1]) in needed or (parts[2] or parts[3]).isdecimal())
        else (item, "")
        for item, parts in zip(items, matches, strict=True)
    ]


def _one_skill_a_row(table: Table, needed: set[str]) -> Table:
    sheet, codes = table.sheet, table.columns["skill"]
    lists = {code: _listed(sheet.cells[code], needed) for code in np.unique(codes).tolist() if code}
    if all(items == [(as_text(sheet.cells[code]), "")] for code, items in lists.items()):
        return table
    coded = {code: [[*map(sheet.code_of, item)] for item in items] for code, items in lists.items()}
    rows = [
        (row, *item)
        for row, code in enumerate(codes.tolist())
        for item in coded.get(code, [[0, 0]])
    ]
    row, skill, level = np.reshape(rows, (-1, 3)).astype(np.int32).T
    table = table.select(row).with_columns(skill=skill)
    if level.any():
        return table.with_columns(level=np.where(level == EMPTY, table.codes("level"), level))
    return table


def _without_lacking(table: Table, asks_for_zero: bool, has_grades: bool) -> Table:
    """In a matrix, a tick is the skill at the person's grade, and 0 or `no` is not the skill."""
    codes = table.columns["level"]
    is_zero = table.sheet.test(codes, _is_zero) & (not asks_for_zero)
    if is_zero.any():
        table.findings.warnings.append(
            f"{table.place(int(is_zero.argmax()))}: "
            "0 is taken to mean that the person lacks the skill, "
            f"in {counted(int(is_zero.sum()), 'cell')}, since no need asks for level 0"
        )
    is_tick = table.sheet.test(codes, lambda cell: _answer(cell) is True)
    is_no = table.sheet.test(codes, lambda cell: _answer(cell) is False)
    if has_grades and {*map(as_text, table.sheet.distinct(codes[~is_zero]))} == {"1"}:
        table.note("1 is a tick, for the skill at one's grade")
        is_tick = ~is_zero
    if is_tick.any():
        level = np.where(is_tick, table.codes("grade"), codes)
        table = table.with_columns(level=level, mark=codes)
    return table.select(~is_zero & ~is_no)


def _without_unknown_marks(table: Table, levels: Levels) -> Table:
    """An `o` among ticks is refused here. Taken for a level, it would put the blame on them."""

    def check(cell: Cell) -> None:
        if isinstance(cell, str) and cell[0].isalpha() and _answer(cell) is None:
            try:
                levels.parse(table, cell)
            except CellError:
                raise CellError(
                    "is neither a tick nor a level; for a skill that someone lacks, leave the "
                    "cell empty, and list words for levels in the setting levels.names"
                ) from None

    table.read("mark", check, object)
    return table.select(table.good)


def _with_grades(skills: Table, staff: Table) -> Table:
    """A skill without a level is at the person's grade."""
    has_names = "employee" in staff and "employee" in skills
    if not has_names or skills.filled("level").all() or not staff.filled("level").any():
        return skills
    grades = {
        fold(as_text(staff.cell("employee", row))): staff.cell("level", row)
        for row in range(len(staff))
    }
    grade = skills.derived(lambda who: grades.get(fold(as_text(who)), ""), "employee")
    level = np.where(skills.filled("level"), skills.codes("level"), grade)
    return skills.with_columns(level=level)


def _answer(cell: Cell) -> bool | None:
    if fold(as_text(cell)) in _NOT_APPLICABLE:
        return False
    return None if as_text(cell).isdecimal() else yes_or_no(cell)


def _is_zero(cell: Cell) -> bool:
    return as_text(cell) in ("0", "0.0", "0,0")
