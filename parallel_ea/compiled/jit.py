"""The three ways in which a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit
from numba.core.caching import UserProvidedCacheLocator
from numba.extending import overload

from parallel_ea.compiled.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)
"""An index that is known not to be negative spares a check in the hottest loops."""

# Nothing allocates, and counting references to dozens of arrays would take most of the time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inline(function: F) -> F:
    """Becomes part of each compiled caller."""
    return cast(F, njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function))


def subroutine(function: F) -> F:
    """Called from compiled code, and too large to repeat in each caller."""
    return cast(F, njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=False)(function))


def by_type(doc: str) -> Any:
    """A function that is inlined in the version for its first argument's class: see `of_type`."""
    versions: dict[type, Any] = {}

    def function(*arguments: Any) -> Any:
        raise NotImplementedError(f"only compiled code calls {doc}")

    @overload(function, jit_options=_OPTIONS | {"forceinline": True})
    def choose(*arguments):  # type: ignore[no-untyped-def]  # Numba compares the signatures
        version = versions[arguments[0].instance_class]
        return lambda *arguments: version(*arguments)

    cast(Any, function).versions = versions
    return function


def of_type(function: Any, kind: type) -> Callable[[F], F]:
    """Makes an inlined function the version of a `by_type` one."""
    return lambda version: function.versions.setdefault(kind, inline(version))


def entry(function: F) -> F:
    """Called from Python, and kept in the machine's cache."""
    others = config.CACHE_LOCATOR_CLASSES
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{_Locator.__name__}"
    try:
        return cast(F, njit(**_OPTIONS, cache=True, nogil=True)(function))
    finally:
        config.CACHE_LOCATOR_CLASSES = others


class _Locator(UserProvidedCacheLocator):
    """One cache for every copy of the package, wherever it is installed or uploaded."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], path: str) -> "_Locator":
        return cls(function, path)

    def get_cache_path(self) -> str:
        return str(cache_folder())
