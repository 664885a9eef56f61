"""γ scaling: every objective is minimised and, where it can, is integer-valued."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import cast

from exactfront import limits
from exactfront.model.bounds import implied_bounds
from exactfront.model.definiteness import is_sum_of_squares
from exactfront.model.kind import Global
from exactfront.model.logic import KINDS
from exactfront.model.nonlinear import Function, Nonlinear, negated
from exactfront.model.numbers import Number, Value, common_step, divide, largest, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Objective, Problem, Row, Rows, Sense, Variable
from exactfront.reductions import resolution
from exactfront.reductions.chain import Logic, Reduced, Reduction
from exactfront.reductions.conditioning import WIDE_SPREAD, Conditioning, assess
from exactfront.reductions.infinities import InfiniteSides
from exactfront.reductions.noise import Noise, is_long, steps_of
from exactfront.reductions.presolve import Presolve

_LOWER, _UPPER = attrgetter("lower"), attrgetter("upper")
_TINY = Fraction(1, 100)
_MANY_ROWS = 50_000
COMPUTED = "its coefficients are computed floats"


@dataclass(frozen=True, slots=True)
class Scale:
    """What all reductions together do to the values of one objective, in both directions."""

    name: str
    sense: Sense
    unit: Number = 1
    constant: Number = 0
    root: bool = False
    """The objective is a square root, and what is scaled is its square."""
    why_no_gamma: str | None = None
    noise: float = 0.0
    """How far the removal of last-digit noise can have moved a value, in the model's units."""
    unbounded_noise: Polynomial | None = None
    """What the sizes of stated variables without bounds add to that."""
    rounding: resolution.Loss | None = None
    """Set if the coefficients were rounded to multiples of `unit`; in steps, like the objective."""

    @property
    def gamma(self) -> Number | None:
        """No two values of the objective (of its square, for a root) lie closer than this."""
        return None if self.why_no_gamma else self.unit

    @property
    def factor(self) -> Number:
        return self.unit if self.sense == "min" else -self.unit

    def unscale(self, value: Value) -> Value:
        result = self.factor * value + self.constant
        if self.root:
            return _square_root(result)
        return result if isinstance(result, float) else simplest(result)

    def scaled(self, value: Value) -> Value:
        """The inverse of `unscale`. It is exact unless it is given a float."""
        return self.in_units(value * value if self.root else value)

    def in_units(self, value: Value) -> Value:
        """The same for the function that is scaled, which is the square of a root."""
        net = value - self.constant
        return net / self.factor if isinstance(net, float) else divide(net, self.factor)


@dataclass(frozen=True)
class ScaledModel:
    """What algorithms see: minimisation, no constants, and integers in all-integer rows."""

    variables: Sequence[Variable]
    objectives: Sequence[Function]
    rows: Sequence[Row]
    scales: Sequence[Scale]
    stated: Problem = field(compare=False, repr=False)
    """The problem before scaling, whose relaxation is looser than that of the rounded rows."""
    indicators: Sequence[Indicator] = ()
    reductions: tuple[Reduction, ...] = ()
    """Those that made it of the stated problem, in their order."""
    conditioning: Conditioning = field(default_factory=Conditioning)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", Rows.of(self.rows))

    @property
    def presolved(self) -> bool:
        return any(isinstance(reduction, Presolve) for reduction in self.reductions)

    @property
    def denoised(self) -> bool:
        return Noise() in self.reductions

    @property
    def changes_variables(self) -> bool:
        """Whether its solutions differ from those in the stated variables."""
        return any(reduction.changes_variables for reduction in self.reductions)

    @cached_property
    def digest(self) -> str:
        return self.stated.digest()

    @property
    def source(self) -> str:
        return self.stated.source

    @cached_property
    def pure_integer(self) -> bool:
        return all(variable.integer for variable in self.variables)

    @cached_property
    def degree(self) -> float:
        """The highest degree of any objective or row; infinite for a general nonlinear one."""
        rows = Rows.of(self.rows)
        functions = [*self.objectives, *(row.function for row in rows.curved)]
        degrees = [f.degree if isinstance(f, Polynomial) else math.inf for f in functions]
        return max([int(any(rows.terms)), *degrees])

    @property
    def polynomials(self) -> Sequence[Polynomial]:
        """The objectives, for algorithms that refuse general nonlinear ones."""
        assert math.isfinite(self.degree)
        return cast(Sequence[Polynomial], self.objectives)

    @cached_property
    def has_frontier(self) -> bool:
        """Whether the stated problem calls for segments, whatever presolve has made of it."""
        curved = self.degree > 1 or any(scale.root for scale in self.scales)
        return len(self.objectives) == 2 and not curved and self.stated_as_continuous

    @cached_property
    def stated_as_continuous(self) -> bool:
        """Whether an objective has a continuous variable before presolve."""
        variables, objectives = self.stated.variables, self.stated.objectives
        return not all(_all_integer(objective.function, variables) for objective in objectives)

    def in_stated_variables(self) -> "ScaledModel":
        """For writing solutions that are in those already. It has the same scales, and no rows."""
        kept = tuple(each for each in self.reductions if not each.changes_variables)
        return replace(self, variables=self.stated.variables, rows=(), reductions=kept)

    def unrounded(self) -> "ScaledModel":
        """With floating-point objectives in place of rounded ones, for methods that need no γ."""
        if Rounding() not in self.reductions:
            return self
        model = replace(self, reductions=tuple(r for r in self.reductions if r != Rounding()))
        for k, scale in enumerate(self.scales):
            if scale.rounding:
                parts = [cast(Polynomial, self.objectives[k]), scale.rounding.error]
                exact = Polynomial.weighted_sum([1, 1], parts)
                size = largest(exact.coefficients())
                floats = replace(
                    scale, unit=scale.unit * size, why_no_gamma=COMPUTED, rounding=None
                )
                model = model.with_objective(k, exact.divided_by(size), floats)
        return model

    def in_stated_units(self) -> "ScaledModel":
        """For tolerances in scaled units. It is the same object unless presolve has inflated one.

        An equation with a coefficient of 10⁷ passes that on to an objective whose values are small.
        """
        model = self
        for k, (stated, scale) in enumerate(zip(self.stated.objectives, self.scales, strict=True)):
            if isinstance(stated.function, Polynomial) and not scale.gamma:
                unit = largest(stated.function.coefficients())
                if scale.unit > WIDE_SPREAD * unit > 0:
                    own = cast(Polynomial, self.objectives[k]).divided_by(divide(unit, scale.unit))
                    model = model.with_objective(k, own, replace(scale, unit=unit))
        return model

    def with_objective(self, index: int, function: Function, scale: Scale) -> "ScaledModel":
        objectives, scales = list(self.objectives), list(self.scales)
        objectives[index], scales[index] = function, scale
        return replace(self, objectives=tuple(objectives), scales=tuple(scales))

    def evaluate(self, x: Sequence[Value]) -> tuple[Value, ...]:
        return tuple(objective.evaluate(x) for objective in self.objectives)

    def is_integer(self, function: Function) -> bool:
        """Whether the function involves integer variables only."""
        return self.pure_integer or _all_integer(function, self.variables)

    def extended(
        self, *, variables: Sequence[Variable] = (), rows: Sequence[Row] = ()
    ) -> "ScaledModel":
        """A copy with further variables, numbered after the present ones, and further rows."""
        return replace(self, variables=(*self.variables, *variables), rows=(*self.rows, *rows))


def scale(problem: Problem, *, coarse: bool = False) -> ScaledModel:
    """Presolve and scale a problem, in time about linear in its size.

    An objective is rounded only if its digits are beyond the limits. `coarse` says that a search
    has shown this of its values.

    >>> gain = Objective("gain", "max", Polynomial({0: Fraction("0.4"), 1: Fraction("0.6")}, {}, 7))
    >>> scaled = scale(Problem([Variable("a"), Variable("b")], [gain]))
    >>> scaled.objectives[0].linear, scaled.scales[0].gamma, scaled.scales[0].unscale(-5)
    ({0: -2, 1: -3}, Fraction(1, 5), 8)
    """
    finite = InfiniteSides.apply(Reduced(problem, problem))
    if _has_extreme_numbers(finite.problem):
        return scale_as_stated(problem)
    clean = Noise.apply(finite)
    if clean.problem is finite.problem and not _has_too_long_objective(finite.problem):
        model = _presolved(finite)
        if not (model.conditioning.awkward and _too_fine(model, coarse)):
            return model
    model, bounds = _presolved(clean), implied_bounds(finite.problem)
    scales = []
    for own, stated, meant in zip(
        model.scales, problem.objectives, clean.problem.objectives, strict=True
    ):
        noise, unbounded = resolution.noise_of(stated.function, meant.function, *bounds)
        scales.append(replace(own, noise=noise, unbounded_noise=unbounded))
    return Rounding.apply(replace(model, scales=tuple(scales)), coarse)


def scale_as_stated(problem: Problem) -> ScaledModel:
    """Without presolve or rounding."""
    return Gamma.apply(Logic.apply(InfiniteSides.apply(Reduced(problem, problem))))


def scale_in_steps(problem: Problem) -> ScaledModel:
    """With a schedule's times as integers even for two objectives, if that loses nothing."""
    finite = InfiniteSides.apply(Reduced(problem, problem))
    return Gamma.apply(Presolve.apply(Logic.apply(finite), stepped=True))


def _presolved(model: Reduced) -> ScaledModel:
    model = Logic.apply(model)
    if all(variable.integer for variable in model.problem.variables):
        scaled = Gamma.apply(model)
        if not scaled.conditioning.awkward or _keeps_global_constraints(scaled):
            return scaled
        if _is_past_presolving(scaled):
            return scaled
    return Gamma.apply(Presolve.apply(model))


def _is_past_presolving(model: ScaledModel) -> bool:
    """It would take many seconds, and binary variables have no bounds for it to find."""
    is_large = len(model.rows) > _MANY_ROWS and not model.indicators
    return is_large and not model.conditioning.untrusted and all(v.binary for v in model.variables)


def _keeps_global_constraints(model: ScaledModel) -> bool:
    """Presolve would leave only their rows. It is needed only to mend the numbers."""
    stated = any(isinstance(KINDS[each.kind], Global) for each in model.stated.logic)
    return stated and not model.conditioning.untrusted


class Gamma(Reduction):
    name = "gamma"

    @staticmethod
    def apply(model: Reduced) -> ScaledModel:
        stated, problem, reductions = model
        variables = tuple(map(_with_integer_bounds, problem.variables))
        problem = replace(problem, variables=variables)
        objectives, scales, domains = [], [], []
        for objective in problem.objectives:
            if square := radicand(objective.function):
                objective = replace(objective, function=square)
                if not is_sum_of_squares(square):
                    domains.append(Row(square, lower=0, name=f"domain of {objective.name}"))
            function, way_back = _scale_objective(objective, problem)
            objectives.append(function)
            scales.append(replace(way_back, root=square is not None))
        rows = _scaled_rows(
            Rows.of([*problem.rows, *domains] if domains else problem.rows), variables
        )
        indicators = [replace(i, row=scale_row(i.row, variables)) for i in problem.indicators]
        return ScaledModel(
            variables,
            tuple(objectives),
            rows,
            tuple(scales),
            stated,
            tuple(indicators),
            (*reductions, Gamma()),
            assess(variables, objectives, rows, indicators, stated),
        )


class Rounding(Reduction):
    """Objectives with more steps than can be told apart get a coarser one."""

    name = "rounding"

    @staticmethod
    def apply(model: ScaledModel, by_values: bool) -> ScaledModel:
        if not (too_fine := _too_fine(model, by_values)):
            return model
        bounds, linear = implied_bounds(model), model.degree <= 1
        for k in too_fine:
            function, scale = cast(Polynomial, model.objectives[k]), model.scales[k]
            step, function, loss = resolution.rounded(function, scale.unit, *bounds, linear=linear)
            model = model.with_objective(k, function, replace(scale, unit=step, rounding=loss))
        parts = model.variables, model.objectives, model.rows, model.indicators
        reductions = (*model.reductions, Rounding())
        return replace(model, reductions=reductions, conditioning=assess(*parts, model.stated))


def _has_extreme_numbers(problem: Problem) -> bool:
    """Such a model is refused when it is solved, in its author's terms."""
    functions = [o.function for o in problem.objectives if isinstance(o.function, Polynomial)]
    numbers = {f.constant for f in functions}.union(*(f.coefficients() for f in functions))
    bounds = {*map(_LOWER, problem.variables), *map(_UPPER, problem.variables)}
    numbers.update(Rows.of(problem.rows).numbers, filter(None, bounds))
    longest = max((max(abs(n.numerator), n.denominator) for n in numbers), default=0)
    return longest > limits.MAX_MAGNITUDE


def _too_fine(model: ScaledModel, by_values: bool) -> list[int]:
    """The objectives with more steps than can be told apart. Integers are never rounded."""
    bounds = implied_bounds(model) if by_values else None
    return [
        k
        for k, (function, scale) in enumerate(zip(model.objectives, model.scales, strict=True))
        if scale.gamma
        and scale.unit.denominator > 1
        and isinstance(function, Polynomial)
        and resolution.has_too_many_steps(function, bounds)
    ]


def _has_too_long_objective(problem: Problem) -> bool:
    """Whether computed floats give a function of integers more steps than the limits allow."""
    return any(
        isinstance(function := objective.function, Polynomial)
        and any(map(is_long, function.coefficients()))
        and _all_integer(function, problem.variables)
        and steps_of(function) > resolution.value_limit(function)
        for objective in problem.objectives
    )


def _scaled_rows(rows: Rows, variables: Sequence[Variable]) -> Rows:
    """The same object if none changes, so that what is known of them is kept."""
    if not rows.whole:
        return Rows(scale_row(row, variables) for row in rows)
    if rows.coefficients <= {1, -1}:
        return rows
    divisors = [math.gcd(*terms.values()) for terms in cast(list[dict[int, int]], rows.terms)]
    if max(divisors) == 1:
        return rows
    pairs = zip(rows, divisors, strict=True)
    scaled = Rows([scale_row(row, variables) if divisor > 1 else row for row, divisor in pairs])
    scaled.whole, scaled.curved, scaled.constants = True, [], rows.constants
    return scaled


def scale_row(row: Row, variables: Sequence[Variable]) -> Row:
    """The same row without a constant; over integers, in coprime integers."""
    integer = _all_integer(row.function, variables)
    step = common_step(row.function.coefficients()) if integer else _lift(row.function)
    lower, upper = (
        None if side is None else divide(side - row.function.constant, step)
        for side in (row.lower, row.upper)
    )
    if integer:
        lower, upper = _rounded_inward(lower, upper)
    return Row(
        row.function.without_constant().divided_by(step), lower, upper, row.name, row.noiseless
    )


def _lift(function: Polynomial) -> Number:
    """A solver's tolerances are absolute, so it would overlook a row of tiny coefficients."""
    size = largest(function.coefficients())
    return size if 0 < size < _TINY else 1


def _scale_objective(objective: Objective, problem: Problem) -> tuple[Function, Scale]:
    variables = problem.variables
    function, way_back = objective.function, Scale(objective.name, objective.sense)
    if isinstance(function, Nonlinear):
        from exactfront.reductions.steps import useful_step

        integer = _all_integer(function, variables)
        if step := integer and useful_step(function, *implied_bounds(problem)):
            way_back = replace(way_back, unit=step)
            factor = Polynomial(constant=divide(1, way_back.factor))
            return Nonlinear("*", (factor, function), integer_valued=True), way_back
        why = "it is neither a polynomial nor a norm, and no step is found in its values"
        way_back = replace(way_back, why_no_gamma=why)
        return (function if objective.sense == "min" else negated(function)), way_back
    continuous = [index for index in function.variables() if not variables[index].integer]
    if continuous:
        # Dividing by the largest coefficient makes the solver's view independent of units.
        unit = largest(function.coefficients())
        reason = f"it depends on the continuous variable {variables[min(continuous)].name!r}"
    else:
        unit, reason = common_step(function.coefficients()), None
    way_back = replace(way_back, unit=unit, constant=function.constant, why_no_gamma=reason)
    return function.without_constant().divided_by(way_back.factor), way_back


def radicand(function: Function) -> Polynomial | None:
    match function:
        case Nonlinear("sqrt", (Polynomial() as square,)):
            return square
    return None


def _square_root(square: Value) -> Value:
    if isinstance(square, float):
        return math.sqrt(max(square, 0.0))
    # A bound on an open region may lie below the least possible square.
    square = max(square, 0)
    root = divide(math.isqrt(square.numerator), math.isqrt(square.denominator))
    return root if root * root == square else math.sqrt(square)


def _all_integer(function: Function, variables: Sequence[Variable]) -> bool:
    return all(variables[index].integer for index in function.variables())


def _rounded_inward(lower: Number | None, upper: Number | None) -> tuple[int | None, int | None]:
    return (
        None if lower is None else math.ceil(lower),
        None if upper is None else math.floor(upper),
    )


def _with_integer_bounds(variable: Variable) -> Variable:
    if variable.integer and Fraction in (type(variable.lower), type(variable.upper)):
        return Variable(variable.name, *_rounded_inward(variable.lower, variable.upper))
    return variable
