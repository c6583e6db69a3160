"""`Holidays` is also a word for people's own leave, which must not close the whole firm."""

import numpy as np

from parallel_ea.formats.cells import as_text, shown
from parallel_ea.formats.names import Names
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools


def split_holidays(holidays: Table, employees: Names) -> tuple[Table, list[Table]]:
    """The days on which nobody works, and the table of leave if that is what this is."""
    table = _with_name_as_employee(holidays, employees)
    named = table.filled("employee")
    nothing = table.select(np.zeros(len(table), bool))
    if len(table) and named.all():
        table.findings.warnings.append(
            f"{table.sheet.label} names an employee in each row, so it is read as absences, "
            "not as days on which nobody works"
        )
        return nothing, [table]
    if named.any():
        row = int(named.argmax())
        _refuse(table, row, table.show("employee", row))
        return nothing, []
    for position in range(table.sheet.codes.shape[1]):
        if (named := _names_someone(table, position, employees)).any():
            row = int(named.argmax())
            _refuse(table, row, shown(table.sheet.row(table.rows[row])[position]))
            return nothing, []
    return table, []


def _with_name_as_employee(table: Table, employees: Names) -> Table:
    """A column `Name` holds the holidays' names, unless they are all employees'."""
    if "employee" in table:
        return table
    for position in table.others:
        is_name = heading_key(table.heading(position)) == "name"
        if is_name and _names_someone(table, position, employees).all():
            return table.with_columns(employee=table.codes_at(position)).without_others(position)
    return table


def _names_someone(table: Table, position: int, employees: Names) -> Bools:
    """Under most headings, a number that is also an employee's is so by chance."""
    numbers_count = heading_key(table.heading(position)) in ("name", "id")
    return table.sheet.test(
        table.codes_at(position),
        lambda c: employees.find(c) is not None and (numbers_count or not as_text(c).isdigit()),
    )


def _refuse(table: Table, row: int, name: str) -> None:
    table.findings.problems.append(
        f"{table.place(row)}: this names the employee {name}, but holidays are for everyone. "
        "Put people's leave in a table called absences, or else take their names out"
    )
