"""The verbs of the package. The command line draws its flags and their help from these functions.

They import the library when they run, which keeps `--help` quick.
"""

import functools
import numbers
import os
import signal
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from exactfront.deadline import Deadline
from exactfront.errors import InputError, NotStarted
from exactfront.planning.registry import AUTO
from exactfront.solvers import ANY_SOLVER

if TYPE_CHECKING:
    from exactfront.api.model import Model
    from exactfront.results.result import Result
    from exactfront.runs.settings import Settings
    from exactfront.verification import Verdict

PathLike = str | os.PathLike[str]
_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def passing_signals_on(work: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Ctrl-C and SIGTERM stop the work, and have their usual effect once it is saved.

    What they raise has the work's answer, or None, as its `result`.
    """

    @functools.wraps(work)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        from exactfront.runs.supervisor import noting_signals

        answer, heard = None, []
        try:
            with noting_signals() as heard:
                answer = work(*arguments, **keywords)
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["result"] = None
            heard = [number for number in heard if number != signal.SIGINT]
            raise
        finally:
            try:
                for number in dict.fromkeys(heard):
                    signal.raise_signal(number)
            except BaseException as effect:
                vars(effect)["result"] = answer
                raise effect from None
        return answer

    return call


def solve(
    model: "Model | PathLike",
    out: PathLike | None = None,
    *,
    limit: Sequence[str] | None = None,
    worth: Sequence[str] | None = None,
    lazy: Callable[[dict[str, Any]], Any] | None = None,
    points: int | None = None,
    tolerance: float | str | None = None,
    algorithm: str = AUTO,
    solver: str = ANY_SOLVER,
    threads: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> "Result":
    """Compute the complete Pareto front of a model, or a few points with a proven tolerance.

    Args:
        model: A model, the path of a model file, or a Pyomo model with several objectives.
        out: The folder for the results, in which the same call resumes. Default: a temporary one.
        limit: "NAME<=VALUE" or "NAME>=VALUE", in quotes: how bad an objective may be. Only that
            part of the front is searched. Give it once for each limit.
        worth: "NAME=LOW..HIGH OTHER": one unit of NAME is worth so many of OTHER. Only the points
            that no other beats at every such rate are listed. Give it once for each pair.
        lazy: A function that gets a solution's non-zero variables by name, and returns a list of
            constraints that it breaks, or [] to accept it.
        points: List at most so many points, and prove how close they are to the whole front.
        tolerance: List as few points as prove this share of each range, such as 0.05 or 5%.
        algorithm: Default: the fastest exact method that fits.
        solver: "scip", "gurobi", "highs" or "cpsat". Default: CP-SAT for schedules and tours,
            and otherwise SCIP.
        time_limit: Seconds after which to return what is proven, with the status "partial".
            They count from the call; TimeoutError means that the model was not ready by then.
        seed: The solver's random seed.
        options: The algorithm's own; `exactfront algorithms` lists them.

    Example:
        >>> from exactfront import Model
        >>> solve(Model.from_arrays([[3, 2], [-2, -1]], upper=1, senses="max")).front.rows()
        [(0, 0), (2, -1), (3, -2), (5, -3)]
    """
    options |= {"points": points, "tolerance": tolerance}
    settings = _settings(algorithm, solver, threads, time_limit, seed, options)
    settings = replace(settings, limits=texts(limit), worth=texts(worth))
    if lazy is not None:
        from exactfront.api.lazy import lazy_function

        settings = replace(settings, lazy=lazy_function(lazy, model))
    return _search("solve", model, out, settings)


def hull(
    model: "Model | PathLike",
    out: PathLike | None = None,
    *,
    relax: bool = False,
    algorithm: str = AUTO,
    solver: str = ANY_SOLVER,
    threads: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> "Result":
    """Compute the vertices and facets of the Edgeworth–Pareto hull.

    Args:
        relax: Compute the hull of the LP relaxation.
        options: These and the other arguments are as for `solve`.
    """
    options |= {"relax": relax or None}
    settings = _settings(algorithm, solver, threads, time_limit, seed, options)
    return _search("hull", model, out, settings)


def select(
    model: "Model | PathLike",
    out: PathLike | None = None,
    *,
    function: str | None = None,
    gap: float | None = None,
    algorithm: str = AUTO,
    solver: str = ANY_SOLVER,
    threads: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> "Result":
    """Find the efficient solution that is best by a third function.

    Args:
        function: The objective to select by. Default: the model's last.
        gap: Stop once the value is proven to lie within this relative gap of the best.
        options: These and the other arguments are as for `solve`.

    Returns:
        A result whose `record` has `value`, `bound` and `point`.
    """
    options |= {"function": function, "gap": gap}
    settings = _settings(algorithm, solver, threads, time_limit, seed, options)
    return _search("select", model, out, settings)


def lexicographic(
    model: "Model | PathLike",
    out: PathLike | None = None,
    *,
    order: Sequence[str] | None = None,
    allow: Mapping[str, float | str] | Sequence[str] | None = None,
    solver: str = ANY_SOLVER,
    threads: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
) -> "Result":
    """Optimise the objectives one after another, allowing each a stated loss.

    Args:
        order: NAME,NAME,... with the most important first. Default: the model's priorities, weights
            and tolerances, or else the order of its objectives.
        allow: NAME=2% or NAME=500: what an objective may lose for the later ones. Give it once for
            each objective.
        model: This and the other arguments are as for `solve`.

    Returns:
        A result with one nondominated point, whose `record` has `levels`.

    Example:
        >>> from exactfront import Model
        >>> model = Model.from_arrays([[3, 2], [-2, -1]], upper=1, senses="max")
        >>> lexicographic(model, order=["z1", "z2"], allow={"z1": "40%"}).front.rows()
        [(3, -2)]
    """
    if isinstance(allow, Mapping):
        allow = [f"{name}={loss}" for name, loss in allow.items()]
    options = {"order": order, "allow": allow}
    listed = {key: [given] if isinstance(given, str) else given for key, given in options.items()}
    settings = _settings(AUTO, solver, threads, time_limit, seed, listed)
    return _search("lexicographic", model, out, settings)


@passing_signals_on
def verify(
    model: "Model | PathLike",
    result: "Result | PathLike",
    *,
    all_gaps: bool = False,
    time_limit: float | None = None,
    solver: str = ANY_SOLVER,
) -> "Verdict":
    """Check a result, or another tool's front, against its model.

    Args:
        result: A result or its folder, or a table with one row per point.
        all_gaps: Prove every gap between points empty, however long that takes.
        time_limit: Seconds for the solver. Default: 20, or up to 120 if that proves every gap.
    """
    from exactfront import verification
    from exactfront.api.model import as_problem
    from exactfront.formats.paths import as_path
    from exactfront.results.result import Result

    path = result.folder if isinstance(result, Result) else as_path(result)
    budget = verification.Budget(all_gaps, time_limit)
    return verification.verify(as_problem(model), path, solver, budget)


@passing_signals_on
def certify(
    model: "Model | PathLike", result: "Result | PathLike", *, time_limit: float | None = None
) -> "Verdict":
    """Prove a result of a linear integer model, in a file that anyone can check.

    Args:
        result: A result or its folder, which gets the certificate and its checker.
        time_limit: Seconds after which to stop, and say how much is proven.

    Raises:
        WrongResult: A point is missing, dominated or without a solution.
    """
    from exactfront import certificates
    from exactfront.api.model import as_problem
    from exactfront.formats.paths import as_path
    from exactfront.results.result import Result

    deadline = certificates.deadline_after(time_limit)
    path = result.folder if isinstance(result, Result) else as_path(result)
    return certificates.certify(as_problem(model), path, deadline)


def generate(family: str, out: PathLike | None = None, **options: Any) -> "Model":
    """A model of a family of instances, also written to the file `out` if that is given.

    The options are the flags of `exactfront generate FAMILY`, with _ for -.

    >>> generate("knapsack", items=8)  # doctest: +ELLIPSIS
    <Model: variables 8, constraints 1, objectives ...>
    """
    import pydantic

    from exactfront.api.generators import generated, keywords, typed
    from exactfront.api.model import model_of
    from exactfront.search.options import unknown

    kinds, given = keywords(family), {}
    for name, value in options.items():
        if name not in kinds:
            raise InputError(unknown(f"{family} option", name, kinds))
        try:
            given[name] = typed(kinds[name], _plain(value))
        except pydantic.ValidationError as error:
            shown = f"a {type(value).__name__}" if "\n" in repr(value) else repr(value)
            raise InputError(f"option {name!r} is {shown}: {error.errors()[0]['msg']}") from None
    model = model_of(generated(family, given))
    if out is not None:
        model.write(out)
    return model


def convert(model: "Model | PathLike", out: PathLike) -> None:
    """Write a model in the format that the suffix of `out` names."""
    from exactfront.api.model import as_problem
    from exactfront.formats import write_problem
    from exactfront.formats.paths import as_path, require_another_file

    if isinstance(model, str | os.PathLike):
        require_another_file(as_path(model), as_path(out))
    write_problem(as_problem(model), as_path(out))


def texts(given: Any) -> tuple[Any, ...]:
    """Of a keyword that takes one text, several or None."""
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return () if given is None else (given,)
    return tuple(given)


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's."""
    return value.tolist() if hasattr(value, "tolist") else value


def _settings(
    algorithm: str,
    solver: str,
    threads: int,
    time_limit: float | None,
    seed: int,
    options: dict[str, Any],
) -> "Settings":
    from exactfront.api.values import is_integer
    from exactfront.runs.settings import Settings

    for name, value in {"threads": threads, "seed": seed}.items():
        if not is_integer(value):
            raise InputError(f"{name} takes a whole number, not {value!r}")
    if not isinstance(time_limit, numbers.Number | None):
        raise InputError(f"time_limit takes a number of seconds, not {time_limit!r}")
    return Settings(
        algorithm=str(algorithm),
        solver=solver if isinstance(solver, str) else str(solver),
        threads=int(threads),
        time_limit=None if time_limit is None else float(time_limit),
        seed=int(seed),
        options={name: _plain(value) for name, value in options.items() if value is not None},
    )


@passing_signals_on
def _search(verb: str, model: object, out: PathLike | None, settings: "Settings") -> "Result":
    import shutil
    import tempfile
    import weakref

    from exactfront.api.model import as_problem
    from exactfront.formats.paths import as_path
    from exactfront.reductions.scaling import ScaledModel, scale
    from exactfront.results.result import Result
    from exactfront.runs.run import run

    def load() -> ScaledModel:
        problem = as_problem(model)
        if not problem.objectives:
            raise InputError(f"{problem.source}: it has no objective; call minimize or maximize")
        return scale(problem)

    deadline = Deadline(settings.time_limit)
    folder = as_path(tempfile.mkdtemp(prefix="exactfront-") if out is None else out)
    try:
        run(verb, load, folder, settings, deadline=deadline)
        result = Result(folder)
    except BaseException as error:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, NotStarted):
            raise TimeoutError(str(error)) from None
        raise
    if out is None:
        remove = weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
        if deadline.signal and signal.getsignal(deadline.signal) == signal.SIG_DFL:
            remove()  # The process is about to end without cleaning up.
    return result
