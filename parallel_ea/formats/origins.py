"""The origin of whatever a user passes in, and how an instance carries its own."""

import os
from copy import copy

from parallel_ea.formats.planned import is_planned
from parallel_ea.formats.results.locations import is_uri, open_store
from parallel_ea.model.instance import Instance
from parallel_ea.privacy import PUBLIC, UNKNOWN, Origin


def origin_of(source: object) -> Origin:
    """Of an instance, a result, or the path or URI of a file or a result. Else it is unknown."""
    if isinstance(source, Instance):
        return source._origin
    if is_planned(source):
        # It has its own copy of the tables, so where they once were is no input of its reader.
        tables, path = Origin(origin_of(source.instance).barriers), getattr(source, "path", None)
        if is_uri(path):  # without its keys, so it cannot be opened
            return tables | Origin(places=frozenset({str(path)}))
        return tables if path is None else tables | origin_of(path)
    if isinstance(source, str | os.PathLike):
        return open_store(source).origin()
    return UNKNOWN


def with_origin(instance: Instance, origin: Origin) -> Instance:
    """Unlike `replace`, it does not check the instance again."""
    marked = copy(instance)
    object.__setattr__(marked, "_origin", origin)
    return marked


def also_from(instance: Instance, *sources: object) -> Instance:
    """For a result that will hold something of further inputs, such as an old plan."""
    origin = origin_of(instance)
    for source in sources:
        origin |= PUBLIC if source is None else origin_of(source)
    return with_origin(instance, origin)
