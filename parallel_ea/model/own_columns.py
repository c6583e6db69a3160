"""What the firm's lists say of people and engagements beyond the problem, by their names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Columns = Mapping[str, Mapping[str, str]]
"""For each heading, the text of each name that has one."""


@dataclass(frozen=True)
class OwnColumns:
    employees: Columns = field(default_factory=dict)
    engagements: Columns = field(default_factory=dict)
    # By employee: the weekdays that they never work. Among the absences, these are no leave.
    days_off: Mapping[str, tuple[int, ...]] = field(default_factory=dict)

    def handed_on(self, table: Literal["employees", "engagements"]) -> Columns:
        """Those that results and reports may show."""
        columns: Columns = getattr(self, table)
        return columns

    def with_those_of(self, other: "OwnColumns", names: Mapping[str, list[str]]) -> "OwnColumns":
        """`names` has, for each of the two tables, those whose texts are to come from `other`."""
        merged = {table: {h: dict(c) for h, c in getattr(self, table).items()} for table in names}
        for table, columns in merged.items():
            for heading, texts in getattr(other, table).items():
                if found := {name: texts[name] for name in names[table] if name in texts}:
                    columns.setdefault(heading, {}).update(found)
        return OwnColumns(merged["employees"], merged["engagements"], self.days_off)
