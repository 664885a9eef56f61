"""The kind of model whose objectives and rows are more than quadratic."""

import math
from fractions import Fraction

from exactfront.model.nonlinear import apply
from exactfront.model.polynomial import Polynomial
from fuzzing.sketch import printed


def nonlinear(s, magnitude):
    s.continuous_costs = False
    xs = s.integers(s.rng.randint(2, 4), widest=5)
    for _ in range(s.rng.randint(0, 2)):
        helpers = s.continuous(1) if s.rng.random() < 0.15 else []
        s.inequality(s.terms(s.some(xs, 2) + helpers), s.rng.randint(0, 15))
    if s.rng.random() < 0.15:
        terms = _product(s, xs, magnitude, 3).terms()
        s.inequality(dict(terms), s.rng.randint(0, 9 * magnitude))
    bent = s.some(range(len(s.costs)))
    for k, costs in enumerate(s.costs):
        if k in bent:
            s.curves[k] = s.rng.choice(_CURVES)(s, xs, magnitude)
            costs.update({j: Fraction(c, s.rng.choice([1, 10, 100])) for j, c in costs.items()})
        elif s.rng.random() < 0.3:
            costs.update({j: printed(c * math.sqrt(2)) for j, c in costs.items()})


def _affine(s, xs, size):
    return Polynomial(s.terms(s.some(xs), size), constant=s.rng.randint(-size, size))


def _product(s, xs, size, degree):
    return apply("*", [_affine(s, xs, size) for _ in range(degree)])


def _constant(number):
    return Polynomial(constant=number)


def _positive(s, xs, size):
    """Mostly so. Where it is not, some assignments lie outside the objective's domain."""
    if s.rng.random() < 0.2:
        inner = _affine(s, xs, size)
        return apply("+", [inner, _constant(1 - inner.evaluate(s.anchor))])
    return apply("+", [apply("^", [_affine(s, xs, size), _constant(2)]), _constant(1)])


def _scaled(s, function):
    return apply("*", [_constant(s.small()), function])


def _gentle(s, xs):
    return apply("/", [_affine(s, xs, 3), _constant(10)])


def _power(s, xs):
    base = s.rng.choice([2, 3, Fraction(1, 2), Fraction(3, 2)])
    return apply("^", [_constant(base), _affine(s, xs, 1)])


def _kink(s, xs, size):
    return apply("abs", [_affine(s, xs, size)])


_CURVES = [
    lambda s, xs, size: _scaled(s, _power(s, xs)),
    lambda s, xs, size: apply("+", [_kink(s, xs, size), _scaled(s, _kink(s, xs, 3))]),
    lambda s, xs, size: apply("/", [apply("*", [_kink(s, xs, 3), _power(s, xs)]), _constant(3)]),
    lambda s, xs, size: apply("^", [_kink(s, xs, 3), _constant(3)]),
    lambda s, xs, size: _product(s, xs, size, 3),
    lambda s, xs, size: _product(s, xs, size, 3),
    lambda s, xs, size: _product(s, xs, 3, 4),
    lambda s, xs, size: _scaled(s, apply("log", [_positive(s, xs, size)])),
    lambda s, xs, size: _scaled(s, apply("sin", [_affine(s, xs, size)])),
    lambda s, xs, size: _scaled(s, apply("cos", [_product(s, xs, 3, 2)])),
    lambda s, xs, size: _scaled(s, apply("exp", [_gentle(s, xs)])),
    lambda s, xs, size: _scaled(s, apply("abs", [_affine(s, xs, size)])),
    lambda s, xs, size: _scaled(s, apply("sqrt", [_positive(s, xs, size)])),
    lambda s, xs, size: apply("/", [_affine(s, xs, size), _positive(s, xs, 3)]),
    lambda s, xs, size: apply("^", [_positive(s, xs, 3), _constant(Fraction(s.small(3), 2))]),
    lambda s, xs, size: apply("*", [_affine(s, xs, size), apply("sin", [_gentle(s, xs)])]),
]
