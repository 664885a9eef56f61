"""Recognising a result from the time when a model file's floats kept all their digits."""

import contextlib
import contextvars
import warnings
from pathlib import Path

from exactfront.errors import InputError
from exactfront.formats import model_stem, read_problem
from exactfront.formats.decimals import literally
from exactfront.model.problem import Problem


def literal_digest(problem: Problem) -> str | None:
    """The hash that results stored before floats lost their noise have of this problem's file."""
    path, context = Path(problem.source), contextvars.copy_context()
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        if model_stem(path) is not None and read_problem(path).digest() == problem.digest():
            context.run(literally.set, True)
            return context.run(read_problem, path).digest()
    return None
