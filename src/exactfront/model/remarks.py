"""Warnings about how an input was read, which stay with the model and so reach its results."""

import inspect
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace

from exactfront.errors import InputWarning
from exactfront.model.problem import Problem

_INNER = ("exactfront.", "contextlib")
_kept: ContextVar[list[str] | None] = ContextVar("kept", default=None)


def warn_of_input(message: str) -> None:
    """Give an `InputWarning`. Within `keeping_warnings`, it is also stored with the model."""
    if (kept := _kept.get()) is not None:
        kept.append(message)
    # It is reported at the user's own call, however deep it arises.
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_INNER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def keeping_warnings(make: Callable[[], Problem]) -> Problem:
    """The problem from `make`, with what it passed to `warn_of_input` added to its provenance."""
    given: list[str] = []
    token = _kept.set(given)
    try:
        problem = make()
    finally:
        _kept.reset(token)
    if not given:
        return problem
    every = list(dict.fromkeys([*problem.provenance.get("warnings", ()), *given]))
    return replace(problem, provenance={**problem.provenance, "warnings": every})
