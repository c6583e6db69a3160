"""What the firm's lists say of people and engagements beyond the problem, by their names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

Columns = Mapping[str, Mapping[str, str]]
"""For each heading, the text of each name that has one."""
Setting = tuple[str, str, tuple[str, ...], bool]
"""Its place, key and values, and whether they were written as a list."""


@dataclass(frozen=True)
class OwnColumns:
    employees: Columns = field(default_factory=dict)
    engagements: Columns = field(default_factory=dict)
    # By employee: the weekdays that they never work. Among the absences, these are no leave.
    days_off: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    # The table and heading of each column that only serves to match timesheets.
    withheld: frozenset[tuple[str, str]] = frozenset()
    timesheet_settings: tuple[Setting, ...] = ()

    def handed_on(self, table: Literal["employees", "engagements"]) -> Columns:
        """Those that results and reports may show."""
        columns: Columns = getattr(self, table)
        return {
            h: texts for h, texts in columns.items() if texts and (table, h) not in self.withheld
        }

    def with_those_of(self, other: "OwnColumns", names: Mapping[str, list[str]]) -> "OwnColumns":
        """`names` has, for each of the two tables, those whose texts are to come from `other`.

        A column that only `other` has is not handed on.
        """
        merged, withheld = {}, set(self.withheld)
        for table in "employees", "engagements":
            columns = merged[table] = {h: dict(texts) for h, texts in getattr(self, table).items()}
            for heading, texts in getattr(other, table).items():
                if found := {name: texts[name] for name in names.get(table, ()) if name in texts}:
                    withheld |= set() if heading in columns else {(table, heading)}
                    columns.setdefault(heading, {}).update(found)
        employees, engagements = merged.values()
        return replace(
            self, employees=employees, engagements=engagements, withheld=frozenset(withheld)
        )
