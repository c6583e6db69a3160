"""A misspelt name gets an InputError with advice, while signatures stay as they are written."""

from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from parallel_ea.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")


def refuse_unknown(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(*(f"unknown {kind} {n!r}: {_advice(kind, n, known)}" for n in unknown))


def known_keywords_only(method: Callable[P, T], kind: str = "field") -> Callable[P, T]:
    known = [name for name in signature(method).parameters if name != "self"]

    @wraps(method)
    def checked(*args: P.args, **keywords: P.kwargs) -> T:
        refuse_unknown(kind, keywords, known)
        return method(*args, **keywords)

    return checked


def known_fields_only(cls: type[T]) -> type[T]:
    """For a dataclass, whose `__init__` is also what `dataclasses.replace` calls."""
    untyped: Any = cls
    untyped.__init__ = known_keywords_only(untyped.__init__)
    return cls


def _advice(kind: str, name: str, known: Collection[str]) -> str:
    near = get_close_matches(str(name), known, n=1)
    return f"did you mean {near[0]!r}?" if near else f"the {kind}s are {', '.join(known)}"
