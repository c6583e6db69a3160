"""A need gets no more than its hours, and what it may draw from a window."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from parallel_ea.model import checks
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import monday_of
from parallel_ea.model.needs import Needs
from parallel_ea.model.primitives import Primitives
from parallel_ea.model.rules.rule import SLACK, Breach, DayRows, Rule
from parallel_ea.model.windows import Windows

_WORK = {"engagement": checks.WHERE, **checks.KIND}
_GETS = "{engagement} gets {given:g} hours of {skill} at level {level} in the "


@dataclass
class DemandRule(Rule):
    counts_past = True
    columns: ClassVar = {
        "needs": {"week": (int, 0, "weeks"), **_WORK, "hundredths": checks.HUNDREDTHS},
        "windows": {"hours": checks.HOURS, "max_weekly": checks.HOURS, **_WORK},
    }
    needs: Needs
    windows: Windows

    def primitives(self) -> dict[str, Any]:
        return {"needs": self.needs, "windows": self.windows}

    def contradictions(self, primitives: Primitives) -> Iterator[str]:
        if not checks.is_ascending(*(getattr(self.needs, at) for at in ("week", *_WORK))):
            yield (
                "needs must be sorted by week, engagement, skill and level, with no two alike; "
                "build them with Needs.of"
            )
        for a, b in overlapping_windows(primitives.windows).items():
            yield f"windows[{b}] and [{a}] have the same engagement, skill and level in a week"

    def of_plan(self, rows: DayRows, primitives: Primitives) -> Iterator[Breach]:
        workload, need, needs = primitives.workload, rows.need(primitives), primitives.all_needs
        sentence = "{engagement} needs no {skill} at level {level} in the week of {date}"
        ahead, most = rows.hours * ~self.past.has(rows.date), needs.hundredths / 100
        yield Breach((ahead > SLACK) & (rows.skill != NONE) & (need == NONE), sentence)
        given, added = (np.bincount(need + 1, h, len(needs) + 1)[1:] for h in (rows.hours, ahead))
        at = vars(needs) | {"date": self.calendar.mondays[needs.week], "given": given, "most": most}
        for verb, is_flexible in ("needs", False), ("may get only", True):
            is_wrong = (given > most + SLACK) & (added > 0)
            is_wrong &= (workload.window != NONE) == is_flexible
            yield Breach(is_wrong, _GETS + f"week of {{date}}, but {verb} {{most:g}}", columns=at)
        drawn = workload.drawn(100 * given) / 100
        sentence = _GETS + "window from {start} to {end}, but needs {hours:g}"
        windows = vars(primitives.windows) | {"given": drawn}
        allowed = np.maximum(workload.totals, workload.drawn(100 * (given - added))) / 100
        yield Breach(drawn > allowed + SLACK, sentence, columns=windows)


def overlapping_windows(windows: Windows) -> dict[int, int]:
    """For each row that shares a week with another of its kind, that other row."""
    kinds = windows.level, windows.skill, windows.engagement
    first, last = monday_of(windows.start), monday_of(windows.end)
    found, longest = {}, NONE  # of the earlier rows of this kind, the one that ends last
    for row in np.lexsort((first, *kinds)).tolist():
        is_alike = longest != NONE and all(kind[row] == kind[longest] for kind in kinds)
        if is_alike and first[row] <= last[longest]:
            found[max(row, longest)] = min(row, longest)
        if not is_alike or last[row] > last[longest]:
            longest = row
    return found
