"""The exceptions that the framework raises, and helpers that word the common ones."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

_MAX_LISTED_CHOICES = 40


class FlowsheetError(Exception):
    """The base class of all the framework's errors. The message names the cause and the remedy."""


class InputError(FlowsheetError):
    """A value, name or connection that cannot be used as given."""


class MissingAttributeError(InputError, AttributeError):
    """A port or property that does not exist.

    It is also an `AttributeError`, so that `hasattr` works and notebooks can probe for display methods.
    """


class SolveError(FlowsheetError):
    """A well-formed plant for which no solution was found.

    Attributes:
        streams: the last state of each stream that the solver reached, by `unit.port`.
        residuals: the largest scaled residual after each pass through the block that failed.
    """

    def __init__(
        self, message: str, streams: Mapping[str, object] | None = None, residuals: Sequence[float] = ()
    ) -> None:
        super().__init__(message)
        self.streams = dict(streams or {})
        self.residuals = tuple(residuals)


class ConvergenceError(SolveError):
    """An iteration that did not converge. No physical cause was found, so a solution may still exist."""


class StateError(SolveError):
    """Matter in a state that the property data do not cover."""


class BalanceError(SolveError):
    """A unit, or the plant, that does not conserve its elements or its energy."""


def require_text(value: object, what: str, example: str) -> None:
    """Raise an `InputError` unless `value` is text. `what` describes the expected text, such as "a path"."""
    if not isinstance(value, str):
        raise InputError(f"{value!r} is not {what}; give text such as {example!r}.")


def unknown_name(kind: str, name: object, known: Iterable[str], owner: str = "") -> InputError:
    """Return the error for a name that is not among `known`. It suggests the closest match, or lists the choices.

    >>> print(unknown_name("parameter", "fractoin", ["fraction"], "Splitter"))
    Splitter has no parameter 'fractoin'. Did you mean 'fraction'?
    """
    subject = f"{owner} has" if owner else "There is"
    return InputError(f"{subject} no {kind} {name!r}. {_suggestion(name, known)}")


def _suggestion(name: object, known: Iterable[str]) -> str:
    """Return a sentence that says which of the known names to use instead of `name`."""
    choices = list(dict.fromkeys(known))
    if not choices:
        return "It has none."
    by_casefold = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(str(name).casefold(), by_casefold, n=1, cutoff=0.5)
    if matches:
        return f"Did you mean {by_casefold[matches[0]]!r}?"
    listed = ", ".join(choices[:_MAX_LISTED_CHOICES])
    if len(choices) > _MAX_LISTED_CHOICES:
        listed += f", and {len(choices) - _MAX_LISTED_CHOICES} more"
    return f"Choose from: {listed}."
