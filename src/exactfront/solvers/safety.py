"""Refusing numbers that a floating-point solver cannot hold to one step."""

from collections.abc import Iterable

from exactfront import limits
from exactfront.errors import InputError, TooManySteps
from exactfront.model.nonlinear import Function, Nonlinear
from exactfront.model.numbers import Number, absolute, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Rows
from exactfront.reductions.resolution import has_too_many_steps, value_limit
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.rows import largest_coefficient
from exactfront.solvers.subproblem import Solution


def require_float_range(model: ScaledModel) -> None:
    """Files may hold numbers that overflow or vanish as floats."""
    for objective, scale in zip(model.objectives, model.scales, strict=True):
        _require_range(f"objective {scale.name!r}", {scale.unit, scale.constant, *_all(objective)})
    suspects = () if _are_in_range(Rows.of(model.rows).numbers) else model.rows
    for number, row in enumerate(suspects, start=1):
        _require_range(f"row {row.name or number!r}", {row.lower, row.upper, *_all(row.function)})
    for sides, name in {(v.lower, v.upper): v.name for v in model.variables}.items():
        _require_range(f"variable {name!r}", sides)


def _all(function: Function) -> set[Number]:
    if isinstance(function, Nonlinear):
        return set().union(*map(_all, function.arguments))
    return {function.constant, *function.coefficients()}


def _are_in_range(numbers: Iterable[Number | None]) -> bool:
    limit = limits.MAX_MAGNITUDE
    return not any(
        size > limit or size * limit < 1 for size in map(absolute, filter(None, numbers))
    )


def _require_range(subject: str, numbers: Iterable[Number | None]) -> None:
    if not _are_in_range(numbers):
        limit = limits.MAX_MAGNITUDE
        raise InputError(
            f"{subject} has a number whose size, after scaling, is not between "
            f"{1 / limit:.0e} and {limit:.0e}; leave out what stands for zero or infinity"
        )


def require_safe_objectives(model: ScaledModel) -> None:
    for objective, scale in zip(model.objectives, model.scales, strict=True):
        if scale.gamma and isinstance(objective, Polynomial) and has_too_many_steps(objective):
            monomial, steps = max(objective.terms(), key=lambda term: absolute(term[1]))
            term = " * ".join(model.variables[j].name for j in monomial)
            raise InputError(
                f"objective {scale.name!r} has a coefficient of {abs(float(steps * scale.unit))!r} "
                f"for {term!r}, more than {value_limit(objective):.0e} times its step of "
                f"{float(scale.unit):.3g}, which is too large to solve exactly; round its "
                "coefficients to fewer digits"
            )


def require_safe_rows(model: ScaledModel) -> None:
    """A solver takes still larger numbers for infinite. Rows of integers are cut or shrunk."""
    for number, row in enumerate(model.rows if model.conditioning.untrusted else (), start=1):
        too_large = largest_coefficient(row.function) > limits.MAX_MIXED_COEFFICIENT
        if too_large and not model.is_integer(row.function):
            raise InputError(
                f"row {row.name or number!r} has a coefficient beyond the limit of "
                f"{limits.MAX_MIXED_COEFFICIENT:.0e}: {model.conditioning.untrusted}"
            )


def require_safe_solution(model: ScaledModel, solution: Solution | None) -> None:
    if solution is None:
        return
    if magnitude(*solution.x) > limits.MAX_VARIABLE_VALUE:
        for variable, value in zip(model.variables, solution.x, strict=True):
            if variable.integer and magnitude(value) > limits.MAX_VARIABLE_VALUE:
                raise InputError(
                    f"variable {variable.name!r} reaches {float(value):.3g}, beyond the limit of "
                    f"{limits.MAX_VARIABLE_VALUE:.0e} for exact results; give it bounds"
                )
    for objective, scale, value in zip(
        model.objectives, model.scales, solution.values, strict=True
    ):
        if scale.gamma and magnitude(value) > value_limit(objective):
            raise TooManySteps(
                f"objective {scale.name!r} reaches a value of more than "
                f"{value_limit(objective):.0e} times its step of "
                f"{float(scale.unit):.3g}, which is too large to solve exactly; round its "
                "coefficients to fewer digits, or give its variables tighter bounds"
            )
