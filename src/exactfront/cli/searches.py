"""The commands that run an algorithm on a model: one for each verb that gives a kind of result."""

import dataclasses
import difflib
import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from exactfront.api import verbs
from exactfront.cli.arguments import (
    INTEGER,
    SOLVER,
    SWITCH,
    USUAL,
    ModelFile,
    Out,
    Reading,
    Switch,
    flag,
    like,
)
from exactfront.deadline import Deadline
from exactfront.errors import InputError
from exactfront.planning.registry import AUTO, algorithms_for
from exactfront.results.kinds import VERBS
from exactfront.solvers import ANY_SOLVER

_SCOPE = "limit", "worth"


@Parameter(name="*")
@dataclasses.dataclass(kw_only=True)
class Common:
    out: Out
    """The folder for the results. The same command on the same folder resumes."""
    solver: Annotated[str, SOLVER] = ANY_SOLVER
    threads: Annotated[int, INTEGER] = 1
    """How many threads to use."""
    time_limit: float | None = None
    """Seconds from the start after which to stop and write what is proven."""
    seed: Annotated[int, INTEGER] = 0
    """The solver's random seed."""
    reading: Reading = USUAL
    quiet: Switch = False
    """Show no progress, summary or picture."""


def _command(verb: str) -> Callable[..., int]:
    @like(
        getattr(verbs, verb),
        without={*Common.__annotations__, "lazy"},
        relax=SWITCH,
        limit=Parameter(allow_leading_hyphen=True),
        worth=Parameter(allow_leading_hyphen=True),
        algorithm=Parameter(help=f"One of {', '.join([AUTO, *sorted(algorithms_for(verb))])}."),
        options=Parameter(help="An algorithm's own option; `exactfront algorithms` lists them."),
    )
    def command(model: ModelFile, /, *, common: Common, **options: Any) -> int:
        from exactfront.runs.supervisor import stopping_on_signals

        # The clock and the signals come before the slow imports.
        with stopping_on_signals(deadline := Deadline(common.time_limit)):
            return _run(verb, model, common, options, deadline)

    return command


def _run(verb: str, path: Path, common: Common, options: dict[str, Any], deadline: Deadline) -> int:
    from exactfront.cli import display
    from exactfront.reductions.scaling import scale
    from exactfront.runs.outcome import NOT_PROVEN, exit_code
    from exactfront.runs.run import run
    from exactfront.runs.settings import Settings

    algorithm = options.pop("algorithm", AUTO)
    limits, worth = (verbs.texts(options.pop(k, None) if verb == "solve" else None) for k in _SCOPE)
    _refuse_unknown_flags(verb, algorithm, options)
    settings = Settings(
        algorithm=algorithm,
        solver=common.solver,
        threads=common.threads,
        time_limit=common.time_limit,
        seed=common.seed,
        options=options,
        limits=limits,
        worth=worth,
        quiet=common.quiet,
    )
    model = functools.cache(lambda: scale(common.reading.problem(path)))
    with display.progress_bar(visible=not common.quiet and sys.stderr.isatty()) as watcher:
        watcher = display.with_hint(watcher) if verb == "solve" and not common.quiet else watcher
        record = run(verb, model, common.out, settings, watcher, deadline)
    if record["status"] == "unbounded" or (common.quiet and exit_code(record) == NOT_PROVEN):
        print(f"exactfront: {path}: {record['message']}", file=sys.stderr)
    elif not common.quiet:
        display.summarise(record, common.out, linear=model().degree <= 1)
    return exit_code(record)


def _refuse_unknown_flags(verb: str, algorithm: str, options: dict[str, Any]) -> None:
    """Any unknown flag arrives as an algorithm's option, but may be a slip in a common one."""
    if not options:
        return
    from exactfront.planning.own import algorithms_with

    schemas = [Common, *(a.load().Options for a in algorithms_with(algorithm, verb).values())]
    known = {field.name for each in schemas for field in dataclasses.fields(each)}
    known |= {"algorithm", *_SCOPE * (verb == "solve")}
    for name in sorted({name.replace("-", "_") for name in options} - known):
        hint = f"; see `exactfront {verb} --help` and `exactfront algorithms`"
        if close := difflib.get_close_matches(name, known, n=1, cutoff=0.7):
            hint = f" (did you mean {flag(close[0])}?)"
        raise InputError(f"unknown option {flag(name)}{hint}")


COMMANDS = [_command(verb) for verb in VERBS]
