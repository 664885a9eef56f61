"""A kind of constraint that is only a class and a line of the table works everywhere."""

from dataclasses import replace
from itertools import combinations

import pytest
from support import logic
from support.running import assert_exact, solve

from exactfront.errors import InputWarning
from exactfront.formats import read_problem, write_problem
from exactfront.model.logic import KINDS, Kind
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical, Objective, Problem, Variable

X, Y = Polynomial({0: 1}), Polynomial({1: 1})
PROBLEM = Problem(
    (Variable("x", 0, 2), Variable("y", 0, 2)),
    (Objective("a", "min", X), Objective("b", "min", Y)),
    logic=(Logical("apart", None, (X, Y), "c"),),
)
SOLUTIONS = {(x, y) for x in range(3) for y in range(3) if x != y}


class Apart(Kind):
    has_result = False

    def violation(self, constraint, values, result):
        return len(values) - len(set(values))

    def rewrite(self, constraint, into):
        for pair in combinations(constraint.operands, 2):
            gap = Polynomial.weighted_sum([1, -1], pair)
            into.require_one_of([[(gap, (1, None))], [(gap, (None, -1))]])


@pytest.fixture(autouse=True)
def apart(monkeypatch):
    monkeypatch.setitem(KINDS, "apart", Apart("apart", mof_set="exactfront.Apart"))


def test_mathoptformat_keeps_it(tmp_path):
    write_problem(PROBLEM, tmp_path / "model.mof.json")
    back = read_problem(tmp_path / "model.mof.json")
    assert back == PROBLEM
    assert back.digest() == PROBLEM.digest() != replace(PROBLEM, logic=()).digest()
    assert logic.named_solutions(back, "xy") == SOLUTIONS


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_other_formats_get_its_rewriting(tmp_path, suffix):
    with pytest.warns(InputWarning, match="no apart constraints; they are written as rows"):
        write_problem(PROBLEM, tmp_path / f"model.{suffix}")
    back = read_problem(tmp_path / f"model.{suffix}")
    assert not back.logic
    assert logic.named_solutions(back, "xy") == SOLUTIONS


def test_it_is_solved():
    assert_exact(PROBLEM, solve(PROBLEM, algorithm="epsilon"), logic.front(PROBLEM))
