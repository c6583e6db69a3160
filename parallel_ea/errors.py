"""Errors whose message is meant for the user, and is shown without a traceback."""

from parallel_ea.uris import with_secrets_hidden

KEPT_IN = "The result is in"
"""In an error, before the folder that has a result which its store did not take."""
TOO_LITTLE_MEMORY = "there is too little memory: allow more, or use fewer --workers"
_SIGNS = (
    *("Cannot allocate memory", "failed to map segment", "cannot map zero-fill pages"),
    *("can't start new thread", "Failed to launch worker thread", "bad_alloc"),
)


def is_lack_of_memory(error: BaseException | None) -> bool:
    """Under a limit, loading a library or starting a thread is often the first thing to fail."""
    if error is None:
        return False
    is_sign = isinstance(error, MemoryError) or any(sign in str(error) for sign in _SIGNS)
    return is_sign or is_lack_of_memory(error.__cause__ or error.__context__)


class InputError(ValueError):
    """Bad input or usage. Each problem names its place and its cause, but no URI's keys."""

    def __init__(self, *problems: str) -> None:
        self.problems = tuple(map(with_secrets_hidden, problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SolveError(RuntimeError):
    """The input was fine, but the work could not be done."""
