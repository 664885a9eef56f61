"""The commands that tell of algorithms: which there are, and whether a user's own is right."""

import ast
import contextlib
import dataclasses
import textwrap
from pathlib import Path
from typing import Annotated

from exactfront.cli.arguments import INTEGER, SOLVER, flag
from exactfront.errors import InputError
from exactfront.planning.registry import ALGORITHMS
from exactfront.solvers import DEFAULT_SOLVER
from exactfront.wording import counted, for_terminal

_MOST_MODELS = 100_000
_SHOWN_POINTS = 12


def algorithms() -> None:
    """List the algorithms: which models each takes, when to choose it, and its options."""
    from exactfront import own

    print("The default, --algorithm auto, takes the fastest exact method that fits the model.")
    print("An objective moves in steps if its values lie at least some distance γ apart.")
    for algorithm in sorted(ALGORITHMS, key=lambda a: (a.verb != "solve", a.verb, a.name)):
        print(f"\n{algorithm.verb} --algorithm {algorithm.name}")
        _print_indented(algorithm.purpose)
        for field in dataclasses.fields(algorithm.load().Options):
            typed = (
                f"{field.default:g}" if type(field.default) is float else str(field.default).lower()
            )
            default = "" if field.default is None else f" [default: {typed}]"
            _print_indented(f"{flag(field.name)}: {field.metadata['description']}{default}", 8)
    for name in own.names("algorithms"):
        print(f"\nsolve --algorithm {name}")
        _print_indented(f"One of your own. {_own_docstring(name)}")


def _print_indented(text: str, hanging: int = 4) -> None:
    first, later = " " * 4, " " * hanging
    print(textwrap.fill(text, initial_indent=first, subsequent_indent=later, width=88))


def _own_docstring(name: str) -> str:
    """Its first paragraph, read without running the file, which may be slow or half written."""
    from exactfront import own

    with contextlib.suppress(InputError, OSError, SyntaxError, ValueError):
        if source := own.find("algorithms", name):
            function = (source.entry_point or "").partition(":")[2] or "search"
            for node in ast.parse(source.path.read_bytes()).body:
                if isinstance(node, ast.FunctionDef) and node.name == function:
                    return (ast.get_docstring(node) or "").partition("\n\n")[0]
    return ""


def check(
    algorithm: str,
    /,
    *,
    solver: Annotated[str, SOLVER] = DEFAULT_SOLVER,
    models: Annotated[int, INTEGER] = 40,
    out: Path | None = None,
    **options: str,
) -> int:
    """Try your own algorithm on models with known fronts, and with a solver that fails.

    Args:
        algorithm: Its name, or the path of its file.
        models: How many random models to try.
        out: A model file in which to save the model on which it is wrong.
        options: The algorithm's own.
    """
    from exactfront.contract.checks import findings
    from exactfront.contract.shrinking import algebra
    from exactfront.contract.trial import Trial, spelt
    from exactfront.formats import write_problem

    if not 1 <= models <= _MOST_MODELS:
        raise InputError(f"--models must be from 1 to {_MOST_MODELS:,}, not {models}")
    for finding in findings(Trial(algorithm, solver, options), models):
        if finding.case is None:
            declined = f"; it does not take {finding.declined:,}" * bool(finding.declined)
            print(f"{finding.check}: right on {counted(finding.passed, 'model')}{declined}")
            continue
        case, points = finding.case, sorted(finding.case.front or ())
        front = " ".join(map(spelt, points[:_SHOWN_POINTS])) + " ..." * bool(points[_SHOWN_POINTS:])
        lines = [
            f"{finding.check}: wrong; {finding.fault}",
            f"The smallest such model that was found, from {case.name}:",
            *(f"  {line}" for line in algebra(case.problem)),
            *([] if case.front is None else [f"Its front: {front or 'empty'}"]),
        ]
        print("\n".join(map(for_terminal, lines)))
        if out:
            write_problem(case.problem, out)
        return 1
    return 0


COMMANDS = [algorithms, check]
