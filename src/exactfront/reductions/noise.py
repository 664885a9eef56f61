"""The last digits of floats that lie next to no short number, such as 100 / 1.07³."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from exactfront.limits import MAX_ROW_COEFFICIENT
from exactfront.model.bounds import Terms
from exactfront.model.nonlinear import Function
from exactfront.model.numbers import (
    Number,
    absolute,
    common_step,
    decimal_places,
    largest,
    magnitude,
    printed,
)
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row, Rows, Variable
from exactfront.reductions.chain import Reduced, Reduction

NOISE = Fraction(1, 2**49)
"""Eight units in the last place of a float, relative to its value."""

_LONG = 10**14
_DUST = 1e-13
_MOST_ALLOWANCE = 1e-9
_TWELVE_DIGITS = 5e-12


class Noise(Reduction):
    """The problem has too many digits, so its result holds to a resolution."""

    name = "noise"

    @staticmethod
    def apply(model: Reduced) -> Reduced:
        return model.after(Noise(), without_noise(model.problem))


def is_long(number: Number | None) -> bool:
    """Whether a number has about as many digits as a float can hold, and is no integer."""
    if number is None or number.denominator == 1:
        return False
    return absolute(number.numerator) >= _LONG


def blur(number: Number | None) -> float:
    """How far a number beside continuous variables may lie from the one that was meant.

    Files often hold computed floats to twelve digits, or to twelve places.
    """
    if number is None or number.denominator == 1:
        return 0.0
    if 10**10 <= abs(number.numerator) < 10**15 and not number.denominator % 5**5:
        return _TWELVE_DIGITS * abs(float(number))
    return _last_digits(number)


def _last_digits(number: Number | None) -> float:
    return float(NOISE) * abs(float(number or 0)) if is_long(number) else 0.0


def allowance(
    terms: Terms, sides: Iterable[Number | None], variables: Sequence[Variable]
) -> Number:
    """By how much noise in its numbers and bounds may break a row; 0 if they are all short."""
    continuous = [a for j, a in terms.items() if not variables[j].integer]
    noise_of = blur if continuous else _last_digits
    room = max(map(noise_of, sides), default=0.0)
    for j, a in terms.items():
        lower, upper = variables[j].lower or 0, variables[j].upper or 0
        if a.denominator > 1:
            room += noise_of(a) * max(abs(float(lower)), abs(float(upper)), 1)
        if lower.denominator > 1 or upper.denominator > 1:
            room += abs(float(a)) * max(noise_of(lower), noise_of(upper))
    if not room:
        return 0
    # Beside a big M, the noise of the side would otherwise be worth more than a solver's tolerance.
    return printed(min([room, *(_MOST_ALLOWANCE * abs(float(a)) for a in continuous)]))


def apart(
    lower: Number | None, upper: Number | None, room: Number
) -> tuple[Number | None, Number | None]:
    return None if lower is None else lower - room, None if upper is None else upper + room


def widened(row: Row, room: Number) -> Row:
    lower, upper = apart(row.lower, row.upper, room)
    return replace(row, lower=lower, upper=upper)


def without_dust(function: Polynomial) -> Polynomial:
    """Without terms such as cos(π/2) = 6.123233995736766e-17, which are nothing but noise."""
    sizes = [abs(float(c)) for c in function.coefficients() if is_long(c)]
    if not sizes or min(sizes) >= _DUST:
        return function
    threshold = min(NOISE * magnitude(*function.coefficients()), _DUST)
    return Polynomial.from_terms(
        (m, c) for m, c in function.terms() if absolute(c) >= threshold or not is_long(c)
    )


def steps_of(function: Polynomial) -> Number:
    """How many times its step the largest coefficient is."""
    return largest(function.coefficients()) // common_step(function.coefficients())


def without_noise(problem: Problem) -> Problem:
    """The problem without its dust. Each row is read by its own numbers alone.

    The result is the same object if nothing changes.
    """
    variables, rows = problem.variables, Rows.of(problem.rows)
    clean = replace(
        problem,
        objectives=[replace(o, function=_clean_objective(o.function)) for o in problem.objectives],
        rows=rows if rows.whole else [_clean_row(row, variables) for row in rows],
        indicators=[replace(i, row=_clean_row(i.row, variables)) for i in problem.indicators],
    )
    parts = ("objectives", "rows", "indicators")
    same = all(list(getattr(clean, part)) == list(getattr(problem, part)) for part in parts)
    return problem if same else clean


def _clean_objective(function: Function) -> Function:
    if not isinstance(function, Polynomial):
        return replace(function, arguments=tuple(map(_clean_objective, function.arguments)))
    return without_dust(function)


def _clean_row(row: Row, variables: Sequence[Variable]) -> Row:
    """A row of integers with more steps than can be posed is taken in floats, with room."""
    fractions = [c for c in row.function.coefficients() if c.denominator > 1]
    if not fractions or not all(variables[j].integer for j in row.function.variables()):
        return row
    function = without_dust(row.function)
    if steps_of(function) <= MAX_ROW_COEFFICIENT or not any(
        is_long(c) or decimal_places(c) is None for c in fractions
    ):
        return row if function is row.function else replace(row, function=function)
    function = Polynomial.from_terms((m, printed(float(c))) for m, c in function.terms())
    sizes = {
        j: largest([variables[j].lower or 1, variables[j].upper or 1])
        for j in row.function.variables()
    }
    reach = sum(absolute(c) * math.prod(sizes[j] for j in m) for m, c in function.terms())
    room = NOISE * (reach + largest([row.lower or 0, row.upper or 0]))
    return widened(replace(row, function=function), printed(float(room)))
