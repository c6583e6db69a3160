"""What reading has to say, collected so that all of it can be said at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from parallel_ea.errors import InputError

MOST_OF_A_KIND = 20
"""Past this many findings of one kind, the rest are only counted."""


class InputWarning(UserWarning):
    """The input can be used, but probably does not say what was meant."""


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    # The assumptions that could change the plan.
    notes: list[str] = field(default_factory=list, kw_only=True)
    # Warnings that are problems once samples are drawn.
    sampling_problems: list[str] = field(default_factory=list, kw_only=True)
    _has_ranges: bool = field(default=False, kw_only=True, repr=False)

    @property
    def has_ranges(self) -> bool:
        """Whether some needs are totals from start to end, which may be meant for each week."""
        return self._has_ranges

    def record_ranges(self) -> None:
        self._has_ranges = True

    def note(self, text: str) -> None:
        """Of something that was not read, was converted or was left out."""
        if text not in self.notes:
            self.notes.append(text)
        self.assume(text)

    def assume(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Turn an InputError into problems, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.problems.extend(error.problems)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def more_rows(count: int) -> str:
    """Follows the place of the first."""
    return f" (and {counted(count, 'more row')})" if count else ""


def listed(items: list[str], most: int = 5) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def amount(hours: float) -> str:
    return f"{hours:,.2f}".rstrip("0").rstrip(".")
