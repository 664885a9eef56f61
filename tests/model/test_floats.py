"""A float means the short decimal or the simple fraction that it lies next to."""

import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactfront as ef
from exactfront.api.model import problem_of
from exactfront.formats.decimals import Numbers, spell
from exactfront.model.numbers import as_number

fractions = st.builds(Fraction, st.integers(-(10**4), 10**4), st.integers(1, 10**3))


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (1.1 * 100, 110),
        (0.3 / 0.1, 3),
        (100.1 - 100, Fraction(1, 10)),
        (np.float64(5) / 24, Fraction(5, 24)),
        (1 / 9973, Fraction(1, 9973)),
        (12345.67 / 7, Fraction(1234567, 700)),
        (sum([1234567.89] * 7), Fraction("8641975.23")),
        (0.333333, Fraction("0.333333")),
        (1e8 + 1e-6, Fraction("100000000.000001")),
        (1e9 + 1e-6, Fraction("1000000000.000001")),
        (1e13 + 1, 10**13 + 1),
        (math.pi, Fraction("3.141592653589793")),
        (Decimal("0.3333333333333333"), Fraction("0.3333333333333333")),
        (Fraction("0.30000000000000004"), Fraction("0.30000000000000004")),
    ],
)
def test_what_a_number_means(given, meant):
    assert as_number(given) == meant


@given(fractions, st.sampled_from(["", ".15g", ".16g", ".17g", ".18e"]))
def test_a_fraction_survives_being_printed_as_a_float(number, style):
    assert Numbers()[format(number.numerator * (1 / number.denominator), style)] == number


@given(st.integers(-9999, 9999), st.sampled_from([3, 7, 24]), st.sampled_from([".12g", ".12e"]))
def test_a_fraction_survives_twelve_digits(numerator, denominator, style):
    number = Fraction(numerator, denominator)
    assert Numbers()[format(float(number), style)] == number


@given(fractions, st.integers(6, 22))
def test_a_written_number_is_read_back_as_it_was(number, places):
    for each in (number, round(number, places), round(number, 3) + Fraction(1, 10**places)):
        assert Numbers()[spell(each)] == each


def test_measured_data_is_seldom_moved():
    rng = random.Random(0)
    values = [rng.random() * 10 ** rng.randint(-3, 6) for _ in range(3000)]
    for style, most in (("", 5), (".12g", 1)):
        texts = [format(value, style) for value in values]
        assert sum(Numbers()[text] != Fraction(text) for text in texts) <= most


@pytest.mark.parametrize("cost", [1, math.sqrt(2)])
@pytest.mark.parametrize(("third", "least"), [(1 / 3, 3), (Decimal("0.3333333333333333"), 4)])
@pytest.mark.parametrize("suffix", ["mof.json", "lp", "mps"])
def test_a_row_keeps_its_meaning_beside_long_numbers_and_in_files(
    tmp_path, cost, third, least, suffix
):
    model = ef.Model()
    x, y, spare = model.integer("x", 3, upper=9)
    model.add(third * x + third * y >= 1)
    model.minimize(x + cost * spare)
    model.minimize(y + spare / 3)
    model.write(path := tmp_path / f"model.{suffix}")
    assert problem_of(ef.Model.read(path)).objectives == problem_of(model).objectives
    front = np.array([(k, least - k) for k in range(least + 1)])
    assert np.array(ef.solve(path).front.rows()) == pytest.approx(front)


def test_very_many_denominators_are_solved_and_written(tmp_path):
    primes = [n for n in range(3, 2000) if all(n % d for d in range(2, 45) if d < n)]
    model = ef.Model()
    x = model.integer("x", len(primes), upper=[3, 5, 7, *[1] * (len(primes) - 3)])
    model.add(np.array([1 / n for n in primes]) @ x <= 1)
    model.maximize(x[0] + 2 * x[1] - np.array([1 / n for n in primes[3:]]) @ x[3:])
    model.maximize(2 * x[0] + x[2])
    feasible = {
        (a + 2 * b, 2 * a + c)
        for a, b, c in itertools.product(range(4), range(6), range(8))
        if 35 * a + 21 * b + 15 * c <= 105
    }
    front = [
        p for p in feasible if not any(p != q and min(np.subtract(q, p)) >= 0 for q in feasible)
    ]
    model.write(tmp_path / "model.lp")
    result = ef.solve(tmp_path / "model.lp")
    assert result.status == "complete"
    assert np.array(result.front.rows()) == pytest.approx(np.array(sorted(front)), abs=1e-6)
    assert ef.verify(model, result).faults == []


@pytest.mark.parametrize("suffix", [None, "lp", "mps"])
def test_a_narrow_range_far_from_zero_keeps_its_ends(tmp_path, suffix):
    theirs = pytest.importorskip("gurobipy").Model()
    x = theirs.addVar(vtype="I")
    theirs.addRange(0.1 * x, 1000.1, 1000.3)
    theirs.setObjectiveN(x, 0)
    theirs.setObjectiveN(-x, 1)
    if suffix:
        theirs.write(str(path := tmp_path / f"model.{suffix}"))
    assert ef.solve(path if suffix else theirs).front[:, 0].to_list() == [10001, 10002, 10003]
