"""Choosing the algorithm for a model, or saying why the named one does not fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from exactfront.errors import InputError, UnsupportedError
from exactfront.planning.own import algorithms_with
from exactfront.planning.registry import AUTO, Algorithm
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.options import option_names, parse_options, unknown
from exactfront.solvers import SOLVERS, why_too_curved

_NO_OPTION = "it has no option"
_NEWER = ("front-first", "dynamic-programming", "cores", "branch-and-bound", "quadratic-kernel")
"""The last is newer only for models with few holdings."""


@dataclass(frozen=True)
class Choice:
    algorithm: Algorithm
    options: Any
    passed_over: Mapping[str, str] = field(default_factory=dict)
    """Why `auto` did not take each faster method."""


def choose(
    verb: str, name: str, solver: str, options: Mapping[str, Any], model: ScaledModel
) -> Choice:
    """Raises `UnsupportedError` if the request is sound but the model is not for this method."""
    algorithms = algorithms_with(name, verb)
    if solver not in SOLVERS:
        raise InputError(unknown("solver", solver, SOLVERS))
    if name != AUTO and name not in algorithms:
        raise InputError(unknown(f"algorithm for {verb}:", name, [AUTO, *algorithms]))
    options = {key.replace("-", "_"): value for key, value in options.items()}
    if name == AUTO:
        return _choose_automatically(list(algorithms.values()), solver, options, model)
    choice = Choice(algorithms[name], parse_options(algorithms[name].load().Options, options))
    if reason := _why_unsupported(choice, solver, model):
        raise UnsupportedError(f"{model.source}: {name} does not fit: {reason}")
    return choice


def earlier_choice(
    choice: Choice, solver: str, options: Mapping[str, Any], model: ScaledModel
) -> Choice | None:
    """What `auto` took before it had the method of this choice, if that is a newer one."""
    if choice.algorithm.name not in _NEWER:
        return None
    algorithms = list(algorithms_with(AUTO, choice.algorithm.verb).values())
    later = algorithms[algorithms.index(choice.algorithm) + 1 :]
    try:
        return _choose_automatically(later, solver, options, model)
    except InputError:
        return None


def first_that_fits(names: Sequence[str], solver: str, model: ScaledModel) -> Choice:
    """What `auto` would take if `solve` had these methods only."""
    algorithms = algorithms_with(AUTO, "solve")
    return _choose_automatically([algorithms[name] for name in names], solver, {}, model)


def _choose_automatically(
    algorithms: list[Algorithm], solver: str, options: Mapping[str, Any], model: ScaledModel
) -> Choice:
    reasons: dict[str, str] = {}
    known: set[str] = set()
    for algorithm in algorithms:
        search = algorithm.load()
        known.update(option_names(search.Options))
        if algorithm.heuristic or (preset := search.automatic(model)) is None:
            continue
        if foreign := options.keys() - option_names(search.Options):
            reasons[algorithm.name] = f"{_NO_OPTION} {min(foreign)!r}"
            continue
        choice = Choice(algorithm, replace(parse_options(search.Options, options), **preset))
        if (reason := _why_unsupported(choice, solver, model)) is None:
            return replace(choice, passed_over=reasons)
        reasons[algorithm.name] = reason
    for name in options.keys() - known:
        raise InputError(unknown("option", name, sorted(known)))
    # The last method that knows the options is the most general one.
    knowing = [reason for reason in reasons.values() if not reason.startswith(_NO_OPTION)]
    cause = (knowing or list(reasons.values()))[-1]
    raise UnsupportedError(
        f"{model.source}: {algorithms[0].verb} does not take this model: {cause}"
    )


def _why_unsupported(choice: Choice, solver: str, model: ScaledModel) -> str | None:
    search = choice.algorithm.load()
    if reason := search.why_unsupported(model, choice.options):
        return reason
    if choice.algorithm.needs_solver and model.degree > SOLVERS[solver].max_degree:
        return why_too_curved(solver)
    return None
