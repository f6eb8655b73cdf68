"""The errors and the warning that both packages raise."""

from __future__ import annotations

from collections.abc import Iterable

__all__ = [
    "AnalysisWarning",
    "ConvergenceError",
    "Error",
    "InputError",
    "NoAnswerError",
    "ResourceError",
    "suggest",
]


class Error(Exception):
    """The base of every error raised on purpose."""


class InputError(Error, ValueError):
    """A model or an argument is wrong. The command line exits with status 2.

    Parameters
    ----------
    message
        The cause: the element, the bad value and what is allowed.
    place
        Where it stands, such as ``"plant.xml, line 14"``.
    element, value
        The offending element's name and its value (for a cycle, the names on it).
    """

    def __init__(
        self, message: str, *, place: str | None = None, element: object = None, value: object = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.element = element
        self.value = value

    def at(self, place: str | None) -> InputError:
        """Record the place, unless one is known already, and return this error."""
        self.place = self.place or place
        return self

    def __str__(self) -> str:
        if not self.place:
            return self.message
        if self.message.endswith("?"):
            return f"{self.message} ({self.place})"
        return f"{self.message.removesuffix('.')} ({self.place})."


class NoAnswerError(Error, RuntimeError):
    """The input is sound but no answer was reached. The command line exits with status 3."""


class ResourceError(NoAnswerError):
    """A budget of memory, nodes or time ran out."""


class ConvergenceError(NoAnswerError):
    """A search or an estimate did not converge."""


class AnalysisWarning(UserWarning):
    """A result stands, with a reservation that its user must see."""


def suggest(word: object, choices: Iterable[object]) -> str:
    """Return a sentence that offers the choice nearest to a misspelt word, or nothing.

    Examples
    --------
    >>> suggest("vlave", ["pump", "valve"])
    " Did you mean 'valve'?"
    """
    from difflib import get_close_matches

    spelt = {str(choice).casefold(): str(choice) for choice in choices}
    nearest = get_close_matches(str(word).casefold()[:200], spelt, n=1)
    return f" Did you mean {spelt[nearest[0]]!r}?" if nearest else ""
