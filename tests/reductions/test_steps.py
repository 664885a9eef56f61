"""γ through absolute values and powers, against plain enumeration in fractions."""

import itertools
from fractions import Fraction

import pytest

import exactfront as ef

TWO, THREE_HALVES = Fraction(2), Fraction(3, 2)
CASES = {
    "distance": (lambda x, y, _: abs(x - 2) + abs(y - 3), 1),
    "power": (lambda x, y, of: of(TWO) ** x - y, 1),
    "negative exponents": (lambda x, y, of: of(TWO) ** (x - 3) - y, 1 / 8),
    "fractional base": (lambda x, y, of: of(THREE_HALVES) ** x - y, 1 / 64),
    "product": (lambda x, y, _: 3 * abs(2 * x - 4) ** 2 * abs(y - 1) / 8, 3 / 2),
}


def model_of(function, upper=6):
    model = ef.Model()
    x, y = model.integer("x", upper=upper), model.integer("y", upper=5)
    model.add(x + y >= 2)
    model.minimize(function(x, y, float), "curve")
    model.maximize(3 * x - y, "line")
    return model


@pytest.mark.parametrize("algorithm", ["auto", "fpa", "fpa-star", "balanced-box", "regions"])
@pytest.mark.parametrize("case", CASES)
def test_every_method_takes_the_derived_gamma(tmp_path, case, algorithm):
    function, gamma = CASES[case]
    result = ef.solve(model := model_of(function), out=tmp_path, algorithm=algorithm)
    grid = [(x, y) for x, y in itertools.product(range(7), range(6)) if x + y >= 2]
    images = {(Fraction(function(x, y, Fraction)), y - 3 * x) for x, y in grid}
    assert {(a, -b) for a, b in result.exact_points()} == {
        p for p in images if sum(q[0] <= p[0] and q[1] <= p[1] for q in images) == 1
    }
    assert (result.record["status"], result.record["gamma"]) == ("complete", [gamma, 1])
    assert algorithm != "auto" or ef.verify(model, tmp_path).passed


@pytest.mark.parametrize(
    ("function", "upper"), [(lambda x, y, _: 2**x - y, 60), (lambda x, y, _: 2 ** (x / 2) - y, 6)]
)
def test_huge_or_irrational_values_have_no_gamma(function, upper):
    result = ef.solve(model_of(function, upper))
    assert (result.record["status"], result.record["gamma"]) == ("complete", [None, 1])
    assert len(result.exact_points()) >= upper
