"""How far a floating-point solver can be trusted with a scaled model: see docs/exactness.md."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, cast

from exactfront.model.bounds import Bounds, Terms, implied_bounds, inequalities
from exactfront.model.nonlinear import Function, negated
from exactfront.model.numbers import Number, absolute, common_step, largest, magnitude
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Problem, Row, Rows, Variable

WIDE_SPREAD = 10**3
"""A row whose largest coefficient exceeds this many of its units is worth a presolve."""

BIG_M = 10**5
"""Beyond this ratio, the coefficient of a binary variable is better posed as an indicator."""

TRUSTED_SPREAD = 10**6
"""The ratio up to which a solver is trusted with a row that has continuous variables."""

TRUSTED_VALUE = 10**7
"""The size up to which a solver is trusted with the value of an integer variable."""

LONG_COEFFICIENT = 2**14
"""A linear row of integer variables with a larger coefficient is cut into digits."""

GUROBI_EQUATION = 49
"""From this coefficient on, the least n with n · (1 / n) ≠ 1, Gurobi misreads equations."""

_FAR = 10**6


@dataclass(frozen=True)
class Conditioning:
    awkward: bool = False
    """Tolerances matter, so that rational arithmetic is preferred wherever it is affordable."""
    untrusted: str | None = None
    """Why a solver's answers prove nothing, and how to mend that."""
    beyond_quadratic: bool = False


class BigM(NamedTuple):
    """rest ≤ `tight` where all switches have their values, and rest ≤ `loose` in any case."""

    switches: dict[int, int]
    rest: Terms
    tight: Number
    loose: Number


def unit_of(terms: Terms, integer: Sequence[bool]) -> Number:
    """The least difference that a row must tell: its step, or its least continuous coefficient."""
    continuous = [absolute(a) for j, a in terms.items() if not integer[j]]
    return min(continuous) if continuous else common_step(terms.values())


def is_wide(terms: Terms, sides: Sequence[Number | None], integer: Sequence[bool]) -> bool:
    unit = unit_of(terms, integer)
    far = any(side is not None and absolute(side) > _FAR * unit for side in sides)
    return far or largest(terms.values()) > WIDE_SPREAD * unit


def is_narrow(row: Row) -> bool:
    """Whether a row is as good as an equation, beside its coefficients."""
    if row.lower is None or row.upper is None:
        return False
    return (row.upper - row.lower) * LONG_COEFFICIENT < largest(row.function.coefficients())


def as_big_m(terms: Terms, side: Number, variables: Sequence[Variable]) -> BigM | None:
    """`terms ≤ side` as an indicator, if only binaries have too large coefficients."""
    integer = {j: variables[j].integer for j in terms}
    limit = BIG_M * unit_of(terms, cast(Sequence[bool], integer))
    big = {j: a for j, a in terms.items() if absolute(a) > limit}
    if not big or not all(variables[j].binary for j in big):
        return None
    tight = side - sum(a for a in big.values() if a > 0)
    # With several switches, one that is off must leave the rest far more room than it can use.
    if len(big) > 1 and tight + min(map(absolute, big.values())) < limit:
        return None
    rest = {j: a for j, a in terms.items() if j not in big}
    loose = side - sum(a for a in big.values() if a < 0)
    return BigM({j: int(a > 0) for j, a in big.items()}, rest, tight, loose)


def assess(
    variables: Sequence[Variable],
    objectives: Sequence[Function],
    rows: Sequence[Row],
    indicators: Sequence[Indicator],
    stated: Problem,
) -> Conditioning:
    doubts = _Doubts(variables, objectives, rows, indicators, stated)
    if doubt := doubts.why_too_curved():
        return Conditioning(True, doubt, beyond_quadratic=True)
    integer = [variable.integer for variable in variables]
    mixed = not all(integer)

    def is_awkward(function: Polynomial, *sides: Number | None) -> bool:
        if mixed and not all(integer[j] for j in function.variables()):
            return not function.products and is_wide(function.linear, sides, integer)
        far = any(side is not None and absolute(side) > _FAR for side in sides)
        return far or magnitude(*function.coefficients()) > LONG_COEFFICIENT

    # No row of small integers is awkward, whatever its variables are.
    rows = Rows.of(rows)
    most = WIDE_SPREAD if mixed else LONG_COEFFICIENT
    tame = rows.whole and largest(rows.coefficients) <= most and largest(rows.sides) <= _FAR
    wide = [] if tame else [row for row in rows if is_awkward(row.function, row.lower, row.upper)]
    bounds = {(variable.lower, variable.upper) for variable in variables}
    awkward = (
        bool(wide or indicators)
        or any(isinstance(f, Polynomial) and is_awkward(f) for f in objectives)
        or any(_is_far(*pair) for pair in bounds)
    )
    doubt = next(doubts.about(wide), None) if awkward else None
    if mixed and not doubt:
        doubt = doubts.why_too_steep()
    return Conditioning(awkward or bool(doubt), doubt)


def _is_far(lower: Number | None, upper: Number | None) -> bool:
    off_centre = (lower or 0) > WIDE_SPREAD or (upper or 0) < -WIDE_SPREAD
    return off_centre or magnitude(lower or 0, upper or 0) > _FAR


@dataclass
class _Doubts:
    """The reasons not to trust a solver, each with its remedy."""

    variables: Sequence[Variable]
    objectives: Sequence[Function]
    rows: Sequence[Row]
    indicators: Sequence[Indicator]
    stated: Problem

    def why_too_curved(self) -> str | None:
        """SCIP is wrong on about one in 200 tiny models with cubic, log or sin objectives."""
        places = [f"objective {objective.name!r}" for objective in self.stated.objectives]
        curved = [*zip(places, self.objectives, strict=False)]
        curved += [(_place(row), row.function) for row in Rows.of(self.rows).curved]
        for place, function in curved:
            if isinstance(function, Polynomial) and function.degree <= 2:
                continue
            used = [self.variables[j] for j in sorted(function.variables())]
            if continuous := next((v for v in used if not v.integer), None):
                remedy = f"make {continuous.name!r} an integer, so that the model can be enumerated"
            elif free := next((v for v in used if None in (v.lower, v.upper)), None):
                remedy = f"give {free.name!r} tight bounds, so that the model can be enumerated"
            else:
                remedy = "give tighter bounds, as the model is too large to enumerate"
            return (
                f"{place} is neither linear nor quadratic, and a solver can then miss solutions; "
                f"make it piecewise linear, or {remedy}"
            )
        return None

    def why_too_steep(self) -> str | None:
        """A continuous variable that moves a row by whole steps within a solver's tolerance."""
        variables = self.variables
        for row in (*self.rows, *(indicator.row for indicator in self.indicators)):
            terms = row.function.linear
            continuous = [j for j in terms if not variables[j].integer]
            if not continuous or largest(terms[j] for j in continuous) <= TRUSTED_SPREAD:
                continue
            steepest = max(continuous, key=lambda j: absolute(terms[j]))
            if absolute(terms[steepest]) > TRUSTED_SPREAD * min(map(absolute, terms.values())):
                return (
                    f"in {_place(row)}, the continuous variable {variables[steepest].name!r} has "
                    f"over {TRUSTED_SPREAD:.0e} times the least coefficient, which is more than a "
                    "solver is trusted with; change the variable's unit"
                )
        return None

    def about(self, wide: Sequence[Row]) -> Iterator[str]:
        integer = [variable.integer for variable in self.variables]
        switched = bool(self.indicators)
        for row in (row for row in wide if not row.function.products):
            terms = row.function.linear
            spread = largest(terms.values()) / unit_of(terms, integer)
            if spread <= BIG_M:
                continue
            sides = inequalities(terms, row.lower, row.upper)
            if all(as_big_m(*side, self.variables) for side in sides):
                switched |= not all(integer[j] for j in terms) or bool(self._unbounded(terms))
            elif not all(integer[j] for j in terms):
                yield from [self._spread(row)] if spread > TRUSTED_SPREAD else []
            elif is_narrow(row) and (name := self._unbounded(terms)):
                yield f"{_place(row)} is an equation of many digits, so {name!r} needs bounds"
        for row in (indicator.row for indicator in self.indicators):
            terms = row.function.linear
            if largest(terms.values()) > TRUSTED_SPREAD * unit_of(terms, integer):
                yield self._spread(row)
        # Presolve may find the bounds that the objectives need, or hide them by a substitution.
        if switched and _without_floor(self.objectives, self.variables, self._bounds):
            stated = self.stated
            minimised = [
                o.function if o.sense == "min" else negated(o.function) for o in stated.objectives
            ]
            if name := _without_floor(minimised, stated.variables, implied_bounds(stated)):
                yield (
                    f"only an indicator or a big M keeps {name!r} from improving an objective; "
                    f"give it a bound of at most {TRUSTED_VALUE:.0e}"
                )

    def _spread(self, row: Row) -> str:
        terms = row.function.linear
        continuous = [j for j in terms if not self.variables[j].integer]
        big = max(terms, key=lambda j: absolute(terms[j]))
        small = min(continuous or terms, key=lambda j: absolute(terms[j]))
        if not continuous:
            return f"the coefficients of {_place(row)} have too many digits; bound its variables"
        return (
            f"in {_place(row)}, the coefficient of {self.variables[big].name!r} is "
            f"{abs(float(terms[big] / terms[small])):.0e} times that of "
            f"{self.variables[small].name!r}, and a solver is trusted up to {TRUSTED_SPREAD:.0e}; "
            "give the row's variables tight bounds, or change their units"
        )

    def _unbounded(self, terms: Terms) -> str | None:
        lower, upper = self._bounds
        return next((self.variables[j].name for j in terms if None in (lower[j], upper[j])), None)

    @cached_property
    def _bounds(self) -> tuple[Bounds, Bounds]:
        return implied_bounds(self)


def _without_floor(
    objectives: Sequence[Function], variables: Sequence[Variable], bounds: tuple[Bounds, Bounds]
) -> str | None:
    """A variable by which a minimised objective can fall far. SCIP overlooks such solutions."""
    for function in objectives:
        for j, a in function.linear.items() if isinstance(function, Polynomial) else ():
            if (end := bounds[a < 0][j]) is None or absolute(end) > TRUSTED_VALUE:
                return variables[j].name
    return None


def _place(row: Row) -> str:
    return f"row {row.name!r}" if row.name else "a row"
