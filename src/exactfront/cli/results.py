"""The commands that take a result."""

import inspect
import json
import sys
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from exactfront.api import verbs
from exactfront.cli.arguments import SOLVER, USUAL, ModelFile, Out, Reading, Switch, like
from exactfront.errors import NoPoint
from exactfront.wording import for_terminal

_Folder = Annotated[Path, Parameter(help="A result folder.")]


def pick(
    folder: _Folder,
    /,
    *,
    limit: Annotated[list[str] | None, Parameter(negative=(), allow_leading_hyphen=True)] = None,
    best: str | None = None,
    knee: Switch = False,
    near: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None,
    worth: Annotated[list[str] | None, Parameter(negative=(), allow_leading_hyphen=True)] = None,
    weights: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None,
    as_json: Annotated[Switch, Parameter(name="--json")] = False,
) -> int:
    """Choose one point of a result, and show its solution.

    Without a rule, it takes the best in the one objective that has no limit, or else the knee.
    Exits with 1 if no point meets the limits.

    Args:
        limit: "NAME<=VALUE" or "NAME>=VALUE", in quotes, on an objective or a variable. Give it
            once for each limit.
        best: Take the point that is best in this objective.
        knee: Take the point where the front bends most.
        near: Take the point nearest to these values, one for each objective: V1,V2,...
        worth: "NAME=LOW..HIGH OTHER": one unit of NAME is worth so many of OTHER. Take the best at
            the middle rate, or by the rule among the points that no other beats at every rate.
        weights: Take the best weighted sum, in the objectives' own units: W1,W2,... or NAME=W,...
        as_json: Print the point, its objectives and its solution as JSON.
    """
    from exactfront.results.result import Result
    from exactfront.results.summary import labelled

    try:
        chosen = Result(folder).pick(
            limit or (), best=best, knee=knee, near=near, worth=worth or (), weights=weights
        )
    except NoPoint as error:
        print(for_terminal(f"exactfront: {error}"), file=sys.stderr)
        return 1
    if as_json:
        keys = ["point", "objectives", "solution", *["warnings"] * bool(chosen.warnings)]
        rates = {name: rate._asdict() for name, rate in chosen.rates.items()}
        more = {"rates": rates} if worth or weights else {}
        print(json.dumps({key: getattr(chosen, key) for key in keys} | more))
        for remark in labelled(chosen.notes, chosen.warnings):
            print(for_terminal(f"exactfront: {remark}"), file=sys.stderr)
    else:
        print(chosen)
    return 0


def export(folder: _Folder, file: Out, /, *, title: str | None = None) -> None:
    """Write a result as a table, a picture, or a page to send to someone.

    Args:
        file: The file to write: .html, .xlsx, .csv, .png, .svg or .pdf.
        title: The heading of the page, picture or workbook.
    """
    from exactfront.results import exports
    from exactfront.results.result import Result
    from exactfront.results.summary import labelled

    result = Result(folder)
    remarks = labelled(exports.export(result, file, title), result.warnings)
    print(*map(for_terminal, [f"wrote {file}", *remarks]), sep="\n  ")


@like(verbs.verify, all_gaps=Parameter(name="--all", negative=""), solver=SOLVER)
def verify(model: ModelFile, result: Path, /, *, reading: Reading = USUAL, **keywords: Any) -> int:
    """Exits with 0 if all of it is proven, 1 if it is wrong, 4 if neither is shown, and 2 if the
    input is refused.
    """
    from exactfront.runs.outcome import NOT_PROVEN

    # Here a signal only stops the check, whose verdict so far is printed.
    verdict = inspect.unwrap(verbs.verify)(reading.problem(model), result, **keywords)
    print(verdict)
    return 0 if verdict.passed else 1 if verdict.faults else NOT_PROVEN


COMMANDS = [export, pick, verify]
