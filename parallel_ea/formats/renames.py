"""People and engagements with a new name, known by the number or code that they have kept."""

from collections import Counter
from collections.abc import Mapping

from parallel_ea.formats.mapping import plain_key
from parallel_ea.formats.names import Names
from parallel_ea.formats.schema import is_client, is_identifier
from parallel_ea.model.instance import Instance


def new_names(before: Instance, today: Instance, subject: str) -> dict[str, str]:
    """By the old name, of employees or of engagements."""
    known, listed = (Names(getattr(firm, f"{subject}s"), "") for firm in (before, today))
    earlier, found = _numbers(before, subject), set()
    for heading, owners in _numbers(today, subject).items():
        for number, old in earlier.get(heading, {}).items():
            if (new := owners.get(number)) and listed.find(old) is None and known.find(new) is None:
                found.add((old, new))
    uses = Counter(name for pair in found for name in pair)
    return {old: new for old, new in sorted(found) if uses[old] == uses[new] == 1}


def _numbers(firm: Instance, subject: str) -> dict[str, dict[str, str]]:
    """By heading: each number that only one has, with their name."""
    columns: Mapping[str, Mapping[str, str]] = getattr(firm._own_columns, f"{subject}s")
    found = {}
    for heading, texts in columns.items():
        if is_identifier(heading, subject) and not is_client(heading):
            numbers = {name: text.lstrip("0") for name, text in texts.items()}
            uses = Counter(numbers.values())
            found[plain_key(heading)] = {n: name for name, n in numbers.items() if uses[n] == 1}
    return found
