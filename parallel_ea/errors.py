"""Errors whose message is meant for the user, and is shown without a traceback."""

KEPT_IN = "The result is in"
"""In an error, before the folder that has a result which its store did not take."""


class InputError(ValueError):
    """Bad input or usage. Each problem names its place and its cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SolveError(RuntimeError):
    """The input was fine, but the work could not be done."""
