"""One firm's planning problem. Employees, engagements, skills and places are indices."""

import dataclasses
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints, hundredths
from parallel_ea.model.bans import MAX_ENGAGEMENTS, DatedBans, Pairs
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.checks import MOST_FACTOR, MOST_HOURS, MOST_LEVEL, Array
from parallel_ea.model.keywords import known_fields_only, known_keywords_only, refuse_unknown
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import OBJECTIVES, Weights
from parallel_ea.model.own_columns import OwnColumns
from parallel_ea.model.part_days import PartDays
from parallel_ea.model.past.record import Past
from parallel_ea.model.primitives import Primitives
from parallel_ea.model.roles import RoleCover, Roles
from parallel_ea.model.rules import RULES
from parallel_ea.model.rules.levels import Mismatch
from parallel_ea.model.rules.rule import Rule
from parallel_ea.model.travel import Travel
from parallel_ea.model.validation import check_consistent, declared_arrays
from parallel_ea.model.windows import Windows, Workload
from parallel_ea.privacy import UNKNOWN, Origin


def _array(*axes: str, of: type, least: int = 0, most: int | str = 1) -> dict[str, Array]:
    return {"array": Array(axes, of, least, most)}


@known_fields_only
@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Everything that a plan is made for and judged by. Immutable: see `replace`.

    Parts that do not fit together raise an InputError.
    """

    employees: tuple[str, ...]
    engagements: tuple[str, ...]
    skills: tuple[str, ...]
    calendar: Calendar
    regular_hours: Floats = field(metadata=_array("employees", of=float, most=MOST_HOURS))
    max_hours: Floats = field(metadata=_array("employees", of=float, most=MOST_HOURS))
    levels: Ints = field(
        metadata=_array("employees", "skills", of=int, least=NONE, most=MOST_LEVEL)
    )
    priority: Floats = field(metadata=_array("engagements", of=float, most=MOST_FACTOR))
    needs: Needs
    absent: Bools = field(metadata=_array("employees", "work days", of=bool))
    pinned: Ints = field(
        metadata=_array("employees", "work days", of=int, least=NONE, most="engagements")
    )
    travel: Travel
    history: Pairs = field(default_factory=Pairs)
    bans: Pairs = field(default_factory=Pairs)
    weights: Weights = field(default_factory=Weights)
    mismatch: Mismatch = field(default_factory=Mismatch)
    cost: Floats = field(
        default_factory=lambda: np.zeros(0),
        metadata=_array("employees", of=float, most=MOST_FACTOR),
    )
    dated_bans: DatedBans = field(default_factory=DatedBans)
    hourly: Bools = field(
        default_factory=lambda: np.zeros(0, bool), metadata=_array("employees", of=bool)
    )
    part_days: PartDays = field(default_factory=PartDays)
    roles: Roles = field(default_factory=Roles)
    windows: Windows = field(default_factory=Windows)
    # No plan depends on these three.
    probability: Floats = field(
        default_factory=lambda: np.zeros(0), metadata=_array("engagements", of=float)
    )
    level_names: tuple[str, ...] = ()
    # For each weight that a preset has set: the firm's own, and the preset's.
    _presets: Mapping[str, tuple[float, ...]] = field(default_factory=dict, compare=False)
    _origin: Origin = field(default=UNKNOWN, compare=False)  # see formats/origins.py
    _own_columns: OwnColumns = field(default_factory=OwnColumns, compare=False)
    _past: Past = field(default_factory=Past, compare=False)

    def __post_init__(self) -> None:
        # What cannot be converted stays as it is, and the check names it.
        for name in "employees", "engagements", "skills", "level_names":
            if not isinstance(names := getattr(self, name), str | set):
                with suppress(TypeError):
                    object.__setattr__(self, name, tuple(names))
        for name in declared_arrays(self):
            with suppress(ValueError):
                object.__setattr__(self, name, _as_array(getattr(self, name)))
        # A firm that uses none of these may change its size without naming them.
        for name, plain in ("cost", 0.0), ("hourly", False), ("probability", 1.0):
            with suppress(AttributeError, TypeError, ValueError):
                if getattr(self, name).ndim == 1 and (getattr(self, name) == plain).all():
                    size = len(getattr(self, declared_arrays(self)[name].axes[0]))
                    object.__setattr__(self, name, np.full(size, plain))
        check_consistent(self)
        if len(self.engagements) > MAX_ENGAGEMENTS:
            raise InputError(
                f"engagements has {len(self.engagements):,} names; the limit is {MAX_ENGAGEMENTS:,}"
            )

    @property
    def past(self) -> Past:
        """Of the replan that this is the instance of."""
        return self._past

    def with_past(self, past: Past) -> "Instance":
        return self if past == self._past else dataclasses.replace(self, _past=past)

    @property
    def rules(self) -> list[Rule]:
        return [rule.of(self) for rule in RULES]

    @cached_property
    def primitives(self) -> Primitives:
        """What the rules come down to. Whatever makes plans reads these, not the rules' data."""
        return Primitives.of(rule.primitives() for rule in self.rules)

    @cached_property
    def max_hundredths(self) -> Ints:
        return hundredths(self.primitives.max_hours)

    @cached_property
    def regular_hundredths(self) -> Ints:
        return np.minimum(hundredths(self.regular_hours), self.max_hundredths)

    def daily_regular_hours(self) -> Floats:
        """Employees by days, less part-day absences."""
        return self.primitives.hours_off.taken_from(self.regular_hours, self.calendar)

    def daily_max_hours(self) -> Floats:
        """Employees by days, less part-day absences."""
        return self.primitives.hours_off.taken_from(self.primitives.max_hours, self.calendar)

    @property
    def banned_periods(self) -> DatedBans:
        return self.primitives.banned_periods

    def is_banned(self, employee: ArrayLike, engagement: ArrayLike, dates: ArrayLike) -> Bools:
        return self.primitives.is_banned(employee, engagement, dates)

    @property
    def is_practice(self) -> bool:
        """Whether hourly people, roles or windows join its engagements' weeks to each other."""
        return bool(self.hourly.any() or len(self.primitives.roles) or len(self.primitives.windows))

    @property
    def workload(self) -> Workload:
        return self.primitives.workload

    @property
    def all_needs(self) -> Needs:
        """With one for each week of a window. Each has the most that it can be given."""
        return self.primitives.all_needs

    @property
    def hours_in_demand(self) -> float:
        return float(self.needs.hundredths.sum() + self.workload.totals.sum()) / 100

    def even_demand(self, served: Floats | None = None) -> Floats:
        """Hundredths by `all_needs`, with each window counted once: see `Workload.spread`."""
        if not len(self.primitives.windows):
            return self.needs.hundredths.astype(float)
        days = np.diff(self.calendar.first_day)[self.all_needs.week]
        return self.workload.spread(0.0 * days if served is None else served, days)

    @property
    def role_cover(self) -> RoleCover:
        return self.primitives.role_cover

    def level_name(self, level: int) -> str:
        """The firm's own word for it, or else its number."""
        return self.level_names[level - 1] if 0 < level <= len(self.level_names) else str(level)

    @known_keywords_only
    def replace(
        self,
        *,
        employees: Sequence[str] | None = None,
        engagements: Sequence[str] | None = None,
        skills: Sequence[str] | None = None,
        calendar: Calendar | None = None,
        regular_hours: ArrayLike | None = None,
        max_hours: ArrayLike | None = None,
        levels: ArrayLike | None = None,
        priority: ArrayLike | None = None,
        needs: Needs | None = None,
        absent: ArrayLike | None = None,
        pinned: ArrayLike | None = None,
        travel: Travel | None = None,
        history: Pairs | None = None,
        bans: Pairs | None = None,
        weights: Weights | Mapping[str, float] | None = None,
        mismatch: Mismatch | None = None,
        cost: ArrayLike | None = None,
        dated_bans: DatedBans | None = None,
        hourly: ArrayLike | None = None,
        part_days: PartDays | None = None,
        roles: Roles | None = None,
        windows: Windows | None = None,
        probability: ArrayLike | None = None,
        level_names: Sequence[str] | None = None,
    ) -> "Instance":
        """A copy for a what-if. What is not given stays as it is.

        To change a size, give every part that has that size in one call.

        Args:
            employees: Their names. Other parts refer to them by position.
            engagements: Their names, likewise.
            skills: Their names, likewise.
            calendar: The work days.
            regular_hours: For each employee, the hours of a day without overtime.
            max_hours: For each employee, the most hours in a day.
            levels: Employees by skills: a whole number, or -1 if they lack the skill.
            priority: For each engagement, the factor on its coverage.
            needs: The hours that engagements ask for.
            absent: Employees by work days: True on a day of absence.
            pinned: Employees by work days: an engagement's position, or -1 for no pin. It must
                be -1 on a day of absence, and never an engagement that they are then banned from.
            travel: Homes, sites, and the distances between them.
            history: Who already knows which engagement.
            bans: Who must never work on which engagement.
            weights: A `Weights` replaces all weights. A mapping changes those that it names.
            mismatch: The penalties and the limits for work at the wrong level.
            cost: For each employee, what an hour of their work costs.
            dated_bans: Who must not work on which engagement from one date to another.
            hourly: For each employee, True if they are booked by the hour.
            part_days: The hours that such people are away on some days.
            roles: The needs that one person has to serve.
            windows: The hours that may be served in any of some weeks.
            probability: For each engagement, the chance that it happens. Only samples use it.
            level_names: The words for levels 1, 2, 3 and so on.

        Raises:
            InputError: A part has a wrong type, shape or value. The message names it.
        """
        changes: dict[str, Any] = {k: v for k, v in locals().items() if v is not None}
        del changes["self"]
        if isinstance(weights, Mapping):
            refuse_unknown("weight", weights, OBJECTIVES)
            changes["weights"] = dataclasses.replace(self.weights, **weights)
        return dataclasses.replace(self, **changes)

    def __repr__(self) -> str:
        return (
            f"<Instance: {len(self.employees)} employees, {len(self.engagements)} engagements, "
            f"{self.calendar.days} work days, {len(self.needs)} needs>"
        )


def _as_array(values: ArrayLike) -> np.ndarray:
    """Signed, since NONE is negative. An array of that kind is not copied."""
    array = np.asarray(values)
    return array.astype(np.int64) if array.dtype.kind == "u" else array
