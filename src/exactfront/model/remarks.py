"""Warnings about how an input was read, which stay with the model and so reach its results."""

import warnings
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace

from exactfront.errors import InputWarning
from exactfront.model.problem import Problem

_kept: ContextVar[list[str] | None] = ContextVar("kept", default=None)


def warn_of_input(message: str, stacklevel: int = 1) -> None:
    """Give an `InputWarning`. Within `keeping_warnings`, it is also stored with the model."""
    if (kept := _kept.get()) is not None:
        kept.append(message)
    warnings.warn(message, InputWarning, stacklevel=stacklevel + 1)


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
