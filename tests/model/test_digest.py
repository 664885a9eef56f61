"""The digest is written piece by piece, and stored runs need it to stay the hash of this text."""

import hashlib
from fractions import Fraction

import pytest

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Logical, Objective, Problem, Row, Rows, Variable


def canonical(f):
    return sorted(f.linear.items()), sorted(f.products.items()), f.constant


def canonical_row(row):
    return str(row.lower), str(row.upper), canonical(row.function)


@pytest.mark.parametrize("count", [0, 1, 4096, 4097])
@pytest.mark.parametrize("logical", [False, True])
def test_the_digest_is_that_of_the_whole_text(count, logical):
    variables = [Variable("größe", 0, 1), Variable("it's", Fraction(-1, 3), None, integer=False)]
    curved = Polynomial({1: Fraction(1, 3), 0: -2}, {(1, 1): 2, (0, 1): Fraction(1, 2)}, 7)
    rows = [Row(curved if i % 2 else Polynomial({0: i + 1}), Fraction(i, 2)) for i in range(count)]
    content = (
        [(v.name, str(v.lower), str(v.upper), v.integer) for v in variables],
        [("é", "min", canonical(curved))],
        list(map(canonical_row, rows)),
    )
    more = {}
    if logical:
        row = Row(Polynomial({1: 1}), None, 3)
        more = {"indicators": [Indicator(0, 1, row)], "logic": [Logical("abs", 1, (row.function,))]}
        content += ([(0, 1, canonical_row(row))], [("abs", 1, [([(1, 1)], [], 0)], [], False)])
    problem = Problem(variables, [Objective("é", "min", curved)], rows, **more)
    assert problem.digest() == hashlib.sha256(ascii(content).encode()).hexdigest()


@pytest.mark.parametrize("one", [1.0, Fraction(1)])
def test_rows_are_not_whole_if_an_integer_hides_an_equal_number(one):
    plain = Row(Polynomial({0: 1}), 1)
    assert Rows([plain, plain]).whole
    assert not Rows([plain, Row(Polynomial({0: one}), 1)]).whole
    assert not Rows([plain, Row(Polynomial({0: 1}), None, one)]).whole
