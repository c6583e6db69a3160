"""Whom and what the rows of timesheets mean, by any name, number or address that a firm has."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from parallel_ea.formats.cells import as_text, shown
from parallel_ea.formats.contents.rosters import with_full_names
from parallel_ea.formats.findings import listed
from parallel_ea.formats.mapping import plain_key
from parallel_ea.formats.names import fold
from parallel_ea.formats.schema import heading_key, is_client, is_identifier, is_naming
from parallel_ea.formats.tables.table import DASHES, Table
from parallel_ea.model.arrays import Ints
from parallel_ea.model.instance import Instance

OTHER_WORK = "Other work"
_BETWEEN = re.compile(r" [-/|] |[,:] | |,")
_NUMBER = re.compile(r"0*(\d+)(?:\.0)?")
_NOBODY = frozenset[str]()
Hits = list[frozenset[str]]


class _Cells(NamedTuple):
    """A column of a timesheet, with a text for each distinct mix of the naming columns."""

    heading: str
    texts: list[str]


@lru_cache(maxsize=1 << 16)
def _spellings(text: str, subject: str) -> tuple[str, str, str]:
    """Ever looser. `Lind, Ada` is Ada Lind, `0017` is 17, and `Acme: Tax` is `Acme - Tax`."""
    folded = fold(text)
    if number := _NUMBER.fullmatch(folded):
        return text, folded, number[1]
    words = _BETWEEN.split(folded)
    in_any_order = subject == "employee" and not any(map(str.isdigit, folded))
    return text, folded, " ".join(sorted(words) if in_any_order else words)


class _Column:
    """Of a firm's list."""

    def __init__(self, heading: str, texts: Mapping[str, str], subject: str) -> None:
        self.key, self.owners, self._subject = plain_key(heading), frozenset(texts), subject
        self._names: dict[tuple[int, str], list[str]] = defaultdict(list)
        for name, text in texts.items():
            for key in enumerate(_spellings(text, subject)):
                self._names[key].append(name)

    def find(self, text: str) -> frozenset[str]:
        keys = enumerate(_spellings(text, self._subject))
        return frozenset(next(filter(None, map(self._names.get, keys)), ()))


class Directory:
    """Of employees or of engagements. `names` grows by those that rows use."""

    def __init__(self, firms: Sequence[Instance], subject: str) -> None:
        self.subject, table = subject, f"{subject}s"
        self.names = {name: at for at, name in enumerate(getattr(firms[0], table))}
        self._today = _Column("", {name: name for name in self.names}, subject)
        self._new: dict[str, str] = {}
        # A replan's instance also lists things such as training, which must not hide an engagement.
        self._lists: tuple[list[list[_Column]], ...] = [], []
        for firm in firms:
            names = getattr(firm, table)
            is_real = np.full(len(names), subject == "employee" or not firm.past)
            if subject == "engagement":
                is_real[firm.needs.engagement] = is_real[firm.windows.engagement] = True
            for lists, chosen in zip(self._lists, (is_real, ~is_real), strict=True):
                lists.append(self._columns(firm, [names[at] for at in np.flatnonzero(chosen)]))
        self.real, others = (_NOBODY.union(*(c[0].owners for c in each)) for each in self._lists)
        self.known = self.real | others

    def _columns(self, firm: Instance, names: list[str]) -> list[_Column]:
        """Its names come first."""
        spelt = {n: min(same) if len(same := self._today.find(n)) == 1 else n for n in names}
        own = getattr(firm._own_columns, f"{self.subject}s")
        columns = {"": {name: name for name in names}}
        columns |= {h: texts for h, texts in own.items() if is_naming(h, self.subject)}
        return [
            _Column(
                heading, {spelt[n]: text for n, text in texts.items() if n in spelt}, self.subject
            )
            for heading, texts in columns.items()
        ]

    def would_match(self, table: Table) -> Iterator[str]:
        """The headings of the unread columns in which most rows have a known name."""
        columns = [column for each in self._lists[0] for column in each]
        for at in table.others:
            hits = table.sheet.test(
                table.codes_at(at), lambda cell: any(c.find(as_text(cell)) for c in columns)
            )
            if 2 * hits.sum() > len(table):
                yield as_text(table.heading(at))

    def read(self, table: Table) -> tuple[Ints, Table]:
        """An index into `names` for each row, and the table with those columns counted as read."""
        codes, table = _naming_columns(table, self.subject)
        mix = np.zeros(len(table), np.int64)
        for each in codes.values():
            keys = mix * len(table.sheet.cells) + each
            _, first, mix = np.unique(keys, return_index=True, return_inverse=True)
        columns = []
        for heading, each in codes.items():
            texts = (as_text(table.sheet.cells[code]) for code in each[first].tolist())
            columns.append(_Cells(heading, ["" if text in DASHES else text for text in texts]))
        found, labels = self._match(table, columns)

        def cause(row: int) -> str:
            cells = " with ".join(shown(c.texts[mix[row]]) for c in columns if c.texts[mix[row]])
            names = listed([*map(repr, sorted(found[mix[row]]))])
            return (
                f"{cells} fits several {self.subject}s: {names}; name a column that tells them "
                f"apart in the setting tables.actuals.columns.{self.subject}"
            )

        table.refuse(np.array([len(names) > 1 for names in found], bool)[mix], cause)
        index = np.zeros(len(first), np.int64)
        for at in np.argsort(first).tolist():
            name = min(found[at]) if found[at] else self._label([c.texts[at] for c in labels])
            index[at] = self.names.setdefault(name, len(self.names))
        table.refuse(index[mix] == self.names.get("", -1), lambda _: "employee is empty")
        return index[mix], table

    def _label(self, texts: list[str]) -> str:
        """For what no firm knows, as it was first typed."""
        blank = OTHER_WORK if self.subject == "engagement" else ""
        text = next((text for text in texts if text and not self._today.find(text)), blank)
        return self._new.setdefault(_spellings(text, self.subject)[2], text)

    def _match(self, table: Table, columns: list[_Cells]) -> tuple[Hits, list[_Cells]]:
        """The names that each mix fits, and the columns in the order in which they give labels.

        A client with its project goes first, then the project, and then the client alone.
        """
        size = len(columns[0].texts)
        own = [c for c in columns if not is_client(c.heading)] or columns
        clients = [c for c in columns if c not in own]
        joined = [
            _Cells("", [a and b and f"{a} {b}" for a, b in zip(c.texts, p.texts, strict=True)])
            for c in clients
            for p in own
        ]
        found, others = [_NOBODY] * size, [list[frozenset[str]]() for _ in range(size)]
        by_project, by_client = False, []
        for lists in self._lists:
            for tier in joined, own, clients:
                for firm in lists:
                    # Where projects are engagements, an unknown one is not its client's known one.
                    usable = firm[:1] if tier is clients and by_project else firm
                    hits = [self._hits(usable, cells, others) for cells in tier]
                    narrowing = [self._hits(firm, cells) for cells in clients]
                    served = _by_client(firm, clients) if tier is own else []
                    coded = [
                        h
                        for c, h in zip(tier, hits, strict=True)
                        if is_identifier(c.heading, self.subject)
                    ]
                    for at in (at for at in range(size) if not found[at]):
                        names = _agreed([h[at] for h in hits], [h[at] for h in narrowing])
                        for owners, theirs in served if not any(h[at] for h in coded) else ():
                            others[at] += [(names & owners) - theirs[at]] if theirs[at] else []
                        found[at] = frozenset(
                            n for n in names if not any(n in o for o in others[at])
                        )
                        by_project |= bool(found[at]) and tier is own and lists is self._lists[0]
                        by_client += [at] * (bool(found[at]) and tier is clients)
        projects = [*dict.fromkeys(shown(text) for at in by_client if (text := own[0].texts[at]))]
        if projects:
            table.note(f"no engagement is called {listed(projects)}, so the client counts there")
        tiers = (clients, own) if by_client and not by_project else (own, clients)
        return found, [
            cells
            for tier in tiers
            for cells in sorted(tier, key=lambda c: is_identifier(c.heading, self.subject))
        ]

    def _hits(
        self, firm: list[_Column], cells: _Cells, others: list[list[frozenset[str]]] | None = None
    ) -> Hits:
        """For a number that the firm lacks, `others` gets all who have another one."""
        found = {column: [*map(column.find, cells.texts)] for column in firm}
        counts = {column: sum(map(bool, hits)) for column, hits in found.items()}
        key = plain_key(cells.heading)
        order = sorted(firm, key=lambda c: (not (counts[c] and c.key == key), -counts[c]))
        if not is_identifier(cells.heading, self.subject):
            return [
                next(filter(None, each), _NOBODY)
                for each in zip(*(found[c] for c in order), strict=True)
            ]
        best = order[0]
        for at, text in enumerate(cells.texts):
            if others and counts[best] and text and "@" not in text and not found[best][at]:
                others[at].append(best.owners)
        return found[best]


def _by_client(firm: list[_Column], clients: list[_Cells]) -> list[tuple[frozenset[str], Hits]]:
    """The engagements that have a client, and those of each mix's client. No other one is meant."""
    return [
        (column.owners, [*map(column.find, cells.texts)])
        for column in firm
        for cells in clients
        if is_client(column.key)
    ]


def _agreed(hits: Hits, narrowing: Hits) -> frozenset[str]:
    """What all columns that know anything agree on; else all that they say."""
    if not (hits := [*filter(None, hits)]):
        return _NOBODY
    names = hits[0].intersection(*hits)
    for others in narrowing:
        names = names & others or names
    return names or _NOBODY.union(*hits)


def _naming_columns(table: Table, subject: str) -> tuple[dict[str, Ints], Table]:
    """By heading, the best first."""
    schema, columns = table.schema, dict[str, Ints]()
    if subject == "employee" and not schema.mapping.columns.get(subject):
        has_both = "last_name" in table and "first_name" in table
        full = with_full_names(table.without(subject) if has_both else table)
        if subject in full and full.columns[subject] is not table.columns.get(subject):
            columns[""] = full.columns[subject]
    if subject in table:
        columns.setdefault(as_text(table.heading_of(subject)), table.columns[subject])
    ranks = {at: schema.column_of(table.heading(at)) for at in table.others}
    rivals = sorted((at for at in ranks if ranks[at][1] == subject), key=ranks.__getitem__)
    columns |= {as_text(table.heading(at)): table.codes_at(at) for at in rivals}
    # `ID` numbers the entries, and `Employee?` says whether they are no contractor.
    telling = {h: c for h, c in columns.items() if heading_key(h) != "id" and not h.endswith("?")}
    return telling or columns or {"": table.codes(subject)}, table.without_others(*rivals)
