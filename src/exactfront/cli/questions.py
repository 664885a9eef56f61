"""The commands that ask about a result."""

import functools
import inspect
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from exactfront.api import questions
from exactfront.cli.arguments import INTEGER, SOLVER, USUAL, ModelFile, Out, Reading, Switch, like
from exactfront.errors import NoPoint
from exactfront.wording import for_terminal

_Folder = Annotated[Path, Parameter(help="A result folder.")]
_Json = Annotated[Switch, Parameter(name="--json", help="Print the answer as JSON.")]
_Title = Annotated[str | None, Parameter(help="The heading of that file.")]
_STOPPED = 3


def _failing_without_a_point(command: Callable[..., int]) -> Callable[..., int]:
    @functools.wraps(command)
    def call(*arguments: Any, **keywords: Any) -> int:
        try:
            return command(*arguments, **keywords)
        except NoPoint as error:
            print(for_terminal(f"exactfront: {error}"), file=sys.stderr)
            return 1

    return call


@like(questions.alternatives, without=["point"], solver=SOLVER)
@_failing_without_a_point
def alternatives(
    model: ModelFile,
    folder: _Folder,
    /,
    *,
    point: Annotated[int, INTEGER],
    as_json: _Json = False,
    reading: Reading = USUAL,
    **keywords: Any,
) -> int:
    """Exits with 3 if the search ends before it has all that were asked for."""
    # Here a signal only stops the search, whose answer so far is printed.
    ask = inspect.unwrap(questions.alternatives)
    answer = ask(reading.problem(model), folder, point=point, **keywords)
    _show(answer, ["solutions", "all"] if as_json else [])
    return _STOPPED if answer.stopped else 0


@like(questions.decisions, without=["model"], solver=SOLVER)
@_failing_without_a_point
def decisions(
    folder: _Folder,
    /,
    *,
    limit: Annotated[list[str] | None, Parameter(negative=(), allow_leading_hyphen=True)] = None,
    model: Path | None = None,
    as_json: _Json = False,
    export: Annotated[Out | None, Parameter(help="Also draw it: .png, .svg or .pdf.")] = None,
    title: _Title = None,
    reading: Reading = USUAL,
    **keywords: Any,
) -> int:
    """Exits with 1 if no point meets the limits, and with 4 if the proof is unfinished."""
    from exactfront.runs.outcome import NOT_PROVEN

    problem = model and reading.problem(model)
    answer = inspect.unwrap(questions.decisions)(folder, limit, model=problem, **keywords)
    keys = ["always", "never", "sometimes", *["unproven"] * bool(answer.unproven)]
    _show(answer, keys if as_json else [])
    if export:
        answer.export(export, title=title)
    return NOT_PROVEN if answer.unproven else 0


def compare(
    *results: Path,
    export: Annotated[Out | None, Parameter(help="Also write .html, .png, .svg or .pdf.")] = None,
    title: _Title = None,
) -> None:
    """Lay results over each other, and say which beats the first where, and what has changed.

    Args:
        results: Result folders, or another tool's tables with one row per point.
    """
    answer = questions.compare(*results)
    if export:
        answer.export(export, title=title)
    print(answer)


def _show(answer: Any, keys: list[str]) -> None:
    """As JSON if there are keys, and then the notes go to stderr."""
    print(json.dumps({key: getattr(answer, key) for key in keys}) if keys else answer)
    for note in answer.notes if keys else ():
        print(for_terminal(f"exactfront: note: {note}"), file=sys.stderr)


COMMANDS = [alternatives, decisions, compare]
