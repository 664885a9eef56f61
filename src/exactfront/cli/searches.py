"""The commands that run an algorithm on a model."""

import ast
import contextlib
import dataclasses
import difflib
import functools
import sys
import textwrap
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from exactfront.cli.arguments import (
    INTEGER,
    USUAL,
    ModelFile,
    Out,
    Reading,
    SolverName,
    Switch,
)
from exactfront.deadline import Deadline
from exactfront.errors import InputError
from exactfront.planning.registry import ALGORITHMS, AUTO, algorithms_for
from exactfront.solvers import DEFAULT_SOLVER


@Parameter(name="*")
@dataclasses.dataclass(kw_only=True)
class Common:
    out: Out
    """The folder for the results. The same command on the same folder resumes."""
    solver: SolverName = DEFAULT_SOLVER
    threads: Annotated[int, INTEGER] = 1
    """How many threads to use."""
    time_limit: float | None = None
    """Seconds from the start after which to stop and write what is proven."""
    seed: Annotated[int, INTEGER] = 0
    """The solver's random seed."""
    reading: Reading = USUAL
    quiet: Switch = False
    """Show no progress, summary or picture."""


def _choices(verb: str) -> Parameter:
    return Parameter(help=f"One of {', '.join([AUTO, *sorted(algorithms_for(verb))])}.")


Options = Annotated[
    str, Parameter(help="An algorithm's own option; `exactfront algorithms` lists them.")
]


def solve(
    model: ModelFile,
    /,
    *,
    common: Common,
    algorithm: Annotated[str, _choices("solve")] = AUTO,
    points: Annotated[int | None, INTEGER] = None,
    tolerance: str | None = None,
    **options: Options,
) -> int:
    """Compute the complete Pareto front of a model, or a few points with a proven tolerance.

    Args:
        points: List at most so many points, and prove how close they are to the whole front.
        tolerance: List as few points as prove this share of each range, such as 0.05 or 5%.
    """
    given = {"points": points, "tolerance": tolerance}
    options |= {name: str(value) for name, value in given.items() if value is not None}
    return _run("solve", model, common, algorithm, options)


def hull(
    model: ModelFile,
    /,
    *,
    common: Common,
    algorithm: Annotated[str, _choices("hull")] = AUTO,
    relax: Switch = False,
    **options: Options,
) -> int:
    """Compute the vertices and facets of the Edgeworth–Pareto hull.

    Args:
        relax: Compute the hull of the LP relaxation.
    """
    options |= {"relax": "true"} if relax else {}
    return _run("hull", model, common, algorithm, options)


def select(
    model: ModelFile,
    /,
    *,
    common: Common,
    algorithm: Annotated[str, _choices("select")] = AUTO,
    function: str | None = None,
    gap: str | None = None,
    **options: Options,
) -> int:
    """Find the efficient solution that is best by a third function.

    Args:
        function: The objective to select by. Default: the model's last.
        gap: Stop once the value is proven to lie within this relative gap of the best.
    """
    given = {"function": function, "gap": gap}
    options |= {name: value for name, value in given.items() if value is not None}
    return _run("select", model, common, algorithm, options)


def lexicographic(
    model: ModelFile,
    /,
    *,
    common: Common,
    order: str | None = None,
    allow: Annotated[list[str] | None, Parameter(negative="", json_list=False)] = None,
) -> int:
    """Optimise the objectives one after another, allowing each a stated loss.

    Args:
        order: NAME,NAME,... with the most important first. Default: the priorities, weights and
            tolerances in the file, or else the order of its objectives.
        allow: NAME=2% or NAME=500: what an objective may lose for the later ones. Repeat the flag
            for each objective.
    """
    options = {"order": [] if order is None else [order], "allow": allow or []}
    return _run("lexicographic", model, common, AUTO, options)


def algorithms() -> None:
    """List the algorithms: which models each takes, when to choose it, and its options."""
    from exactfront import own

    print("The default, --algorithm auto, takes the fastest exact method that fits the model.")
    for algorithm in sorted(ALGORITHMS, key=lambda a: (a.verb != "solve", a.verb, a.name)):
        print(f"\n{algorithm.verb} --algorithm {algorithm.name}")
        _print_indented(algorithm.purpose)
        for field in dataclasses.fields(algorithm.load().Options):
            default = "" if field.default is None else f" [default: {field.default}]"
            _print_indented(f"{_flag(field.name)}: {field.metadata['description']}{default}", 8)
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


def _refuse_unknown_flags(verb: str, algorithm: str, options: dict[str, Any]) -> None:
    """Any unknown flag arrives as an algorithm's option, but may be a slip in a common one."""
    if not options:
        return
    from exactfront.planning.own import algorithms_with

    schemas = [Common, *(a.load().Options for a in algorithms_with(algorithm, verb).values())]
    known = {"algorithm", *(field.name for each in schemas for field in dataclasses.fields(each))}
    for name in sorted({name.replace("-", "_") for name in options} - known):
        hint = f"; see `exactfront {verb} --help` and `exactfront algorithms`"
        if close := difflib.get_close_matches(name, known, n=1, cutoff=0.7):
            hint = f" (did you mean {_flag(close[0])}?)"
        raise InputError(f"unknown option {_flag(name)}{hint}")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _run(verb: str, path: Path, common: Common, algorithm: str, options: dict[str, Any]) -> int:
    from exactfront.runs.supervisor import stopping_on_signals

    # The clock and the signals come before the slow imports.
    deadline = Deadline(common.time_limit)
    with stopping_on_signals(deadline):
        return _run_until(deadline, verb, path, common, algorithm, options)


def _run_until(
    deadline: Deadline,
    verb: str,
    path: Path,
    common: Common,
    algorithm: str,
    options: dict[str, Any],
) -> int:
    from exactfront.cli import display
    from exactfront.reductions.scaling import scale
    from exactfront.runs.outcome import NOT_PROVEN, exit_code
    from exactfront.runs.run import run
    from exactfront.runs.settings import Settings

    _refuse_unknown_flags(verb, algorithm, options)
    settings = Settings(
        algorithm=algorithm,
        solver=common.solver,
        threads=common.threads,
        time_limit=common.time_limit,
        seed=common.seed,
        options=options,
        quiet=common.quiet,
    )
    model = functools.cache(lambda: scale(common.reading.problem(path)))
    with display.progress_bar(visible=not common.quiet and sys.stderr.isatty()) as watcher:
        watcher = display.with_hint(watcher) if verb == "solve" and not common.quiet else watcher
        record = run(verb, model, common.out, settings, watcher, deadline)
    if record["status"] == "unbounded":
        print(f"exactfront: {path}: {record['message']}", file=sys.stderr)
    elif not common.quiet:
        display.summarise(record, common.out, linear=model().degree <= 1)
    elif exit_code(record) == NOT_PROVEN:
        print(f"exactfront: {path}: {record['message']}", file=sys.stderr)
    return exit_code(record)
