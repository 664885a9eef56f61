"""Choosing the algorithm for a model, or saying why the named one does not fit."""

import contextlib
import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from exactfront.errors import InputError, UnsupportedError
from exactfront.planning.own import algorithms_with
from exactfront.planning.registry import AUTO, Algorithm, algorithms_for
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.execution import Method
from exactfront.search.options import option_names, parse_options, unknown
from exactfront.solvers import SOLVERS, why_too_curved
from exactfront.solvers.structure import Structure, solver_for

_NO_OPTION = "it has no option"


@dataclass(frozen=True, kw_only=True)
class Choice(Method):
    algorithm: Algorithm
    passed_over: Mapping[str, str] = field(default_factory=dict)
    """Why `auto` did not take each faster method."""


def choose(
    verb: str, name: str, solver: str, options: Mapping[str, Any], model: ScaledModel
) -> Choice:
    """Raises `UnsupportedError` if the request is sound but the model is not for this method."""
    return next(choices(verb, name, solver, options, model))


def choices(
    verb: str, name: str, solver: str, options: Mapping[str, Any], model: ScaledModel
) -> Iterator[Choice]:
    """The named method, or all that `auto` could take, the best first. There is at least one."""
    algorithms = algorithms_with(name, verb)
    if solver not in SOLVERS:
        raise InputError(unknown("solver", solver, SOLVERS))
    if name != AUTO and name not in algorithms:
        raise InputError(unknown(f"algorithm for {verb}:", name, [AUTO, *algorithms]))
    options = {key.replace("-", "_"): value for key, value in options.items()}
    if name == AUTO:
        yield from _automatic(algorithms.values(), solver, options, model)
        return
    parsed = parse_options(algorithms[name].load().Options, options)
    try:
        yield _fitted(algorithms[name], parsed, solver, model)
    except UnsupportedError as reason:
        raise UnsupportedError(f"{model.source}: {name} does not fit: {reason}") from None


def _automatic(
    algorithms: Iterable[Algorithm], solver: str, options: Mapping[str, Any], model: ScaledModel
) -> Iterator[Choice]:
    reasons: dict[str, str] = {}
    known: set[str] = set()
    chosen = None
    for algorithm in algorithms:
        search = algorithm.load()
        known.update(option_names(search.Options))
        if algorithm.suits not in (None, solver_for(solver, model)):
            continue
        if algorithm.heuristic or (preset := search.automatic(model)) is None:
            continue
        if foreign := options.keys() - option_names(search.Options):
            reasons[algorithm.name] = f"{_NO_OPTION} {min(foreign)!r}"
            continue
        parsed = replace(parse_options(search.Options, options), **preset)
        try:
            chosen = _fitted(algorithm, parsed, solver, model)
            yield replace(chosen, passed_over=dict(reasons))
        except UnsupportedError as reason:
            reasons[algorithm.name] = str(reason)
    if chosen:
        return
    for name in options.keys() - known:
        raise InputError(unknown("option", name, sorted(known)))
    # The last method that knows the options is the most general one.
    knowing = [reason for reason in reasons.values() if not reason.startswith(_NO_OPTION)]
    cause = (knowing or list(reasons.values()))[-1]
    raise UnsupportedError(f"{model.source}: {algorithm.verb} does not take this model: {cause}")


def _fitted(algorithm: Algorithm, options: Any, solver: str, model: ScaledModel) -> Choice:
    search = algorithm.load()
    fit = search.fit(model, options)
    if algorithm.needs_solver and model.degree > SOLVERS[solver].max_degree:
        raise UnsupportedError(why_too_curved(solver))
    if algorithm.needs_solver and not SOLVERS[solver].continuous:
        Structure.of(model).require_bounded_integers()
    planner = functools.partial(_within, algorithm)
    traits = algorithm.compiled, algorithm.fallback
    return Choice(algorithm.name, search, options, fit, *traits, planner, algorithm=algorithm)


def _within(
    outer: Algorithm, context: Context, names: Sequence[str], **options: Any
) -> Choice | None:
    """The `Planner` of a method. A campaign hashes only the code that the registry names."""
    assert set(names) <= {*outer.parts, outer.fallback}
    model, solver = context.model, context.solver
    for name in names:
        with contextlib.suppress(UnsupportedError):
            if name != AUTO:
                schema = (algorithm := algorithms_for("solve")[name]).load().Options
                known = {key: options[key] for key in options.keys() & option_names(schema)}
                return _fitted(algorithm, schema(**known), solver, model)
            choice = choose("solve", AUTO, solver, {}, model)
            if choice.algorithm.gives == "front" and context.is_ready(choice.search.prepare):
                return choice
    return None
