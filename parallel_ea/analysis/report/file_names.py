"""The name of the file that a person or an engagement gets."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count

from parallel_ea.formats.names import fold
from parallel_ea.formats.results.store import Store

LONGEST_NAME = 50
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


@dataclass(frozen=True)
class OwnFiles:
    """Those that an earlier report left in one folder, without their endings."""

    stems: dict[str, str] = field(default_factory=dict)  # by the name of whom they are for
    others: tuple[str, ...] = ()  # such as a copy that someone has made

    @classmethod
    def found(cls, folder: Store, ending: str, name_in: Callable[[bytes], str]) -> "OwnFiles":
        stems, others = dict[str, str](), []
        files = (f for f in folder.names() if f.lower().endswith(ending) and f[0] != ".")
        for file in sorted(files, key=len):
            stem, name = file[: -len(ending)], name_in(folder.read(file))
            is_named_so = _letters(re.sub(r" \(\d+\)$", "", stem)) == _letters(_stem(name))
            if is_named_so and file.endswith(ending) and name not in stems:
                stems[name] = stem
            else:
                others.append(stem)
        return cls(stems, tuple(others))

    def for_names(self, names: Iterable[str]) -> dict[str, str]:
        """No paths, no Windows devices, and distinct where letter case is ignored.

        Whoever has a file keeps it, so that no link comes to show someone else's.
        """
        taken, stems = {*map(fold, [*self.stems.values(), *self.others])}, {}
        for name in names:
            numbered = (_stem(name) + (f" ({n})" if n > 1 else "") for n in count(1))
            free = (f for f in numbered if fold(f) not in taken and not _DEVICES.fullmatch(f))
            stems[name] = self.stems.get(name) or next(free)
            taken.add(fold(stems[name]))
        return stems


def _stem(name: str) -> str:
    return re.sub(r"[^\w ]+", "-", name)[:LONGEST_NAME].strip("- ") or "employee"


def _letters(stem: str) -> str:
    return re.sub(r"\W", "", fold(stem))
