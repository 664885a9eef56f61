"""The fuzzer itself: it has to notice a spoilt answer, and its truth has to be true."""

from dataclasses import replace

import pytest
from support.enumeration import enumerated_front
from support.mixed import Truth, outline, random_mixed, union_of, vertex_images
from support.models import random_problem

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from fuzzing.cases import compare
from fuzzing.expect import Wrong
from fuzzing.kinds import NAMES, draw
from fuzzing.product import Method, answer
from fuzzing.session import main
from fuzzing.truth import Enumeration

STEPS = union_of([(0, 9, 3), (2, 7, 2)], [(2, 5, 1), (3, 4, 4)], [(4, 5, 0), (8, 1, 9)])
PLANE = replace(STEPS, objectives=STEPS.objectives[:2])
LINE = Problem(
    [Variable("x", 0, 3)],
    [Objective("a", "max", Polynomial({0: 1})), Objective("b", "min", Polynomial({}, {(0, 0): 1}))],
)


@pytest.mark.parametrize("seed", range(20))
def test_the_truth_agrees_with_two_other_enumerations(seed):
    truth = Enumeration(problem := random_problem(seed, objectives=2 + seed % 3))
    assert truth.points == sorted(map(truth.minimised, enumerated_front(problem)))
    truth = Enumeration(problem := random_mixed(seed))
    if polytopes := list(vertex_images(problem)):
        assert outline(truth.pieces) == outline(Truth(polytopes).pieces())
        assert truth.frontier.best() == Truth(polytopes).best()
    else:
        assert truth.status == "infeasible"


@pytest.mark.parametrize(
    ("sides", "status"),
    [((0, None), "complete"), ((None, 0), "unbounded"), ((1, 0), "infeasible")],
)
def test_the_truth_takes_free_variables(sides, status):
    variables = [Variable(name, None, None, False) for name in "yw"]
    difference = Polynomial({0: 1, 1: -1})
    problem = Problem(variables, [Objective("z", "min", difference)], [Row(difference, *sides)])
    assert Enumeration(problem).status == status


@pytest.mark.parametrize("kind", NAMES)
def test_a_kind_and_a_seed_name_one_model(kind):
    assert draw(kind, 7) == draw(kind, 7) != draw(kind, 8)


def true_answer(problem, verb, out):
    truth, given = Enumeration(problem), answer(problem, Method(verb, "auto", "scip"), out)
    compare(truth, verb, given)
    return truth, given


@pytest.mark.parametrize(
    ("problem", "verb", "table"),
    [(LINE, "solve", "front"), (LINE, "hull", "vertices"), (PLANE, "solve", "segments")],
)
def test_a_lost_row_is_noticed(tmp_path, problem, verb, table):
    truth, given = true_answer(problem, verb, tmp_path)
    rows = given.tables[table]
    each = len(given.solutions) // len(rows)
    for at in range(len(rows)):
        tables = {**given.tables, table: rows[:at] + rows[at + 1 :]}
        kept = given.solutions[: each * at] + given.solutions[each * (at + 1) :]
        with pytest.raises(Wrong, match="is missing"):
            compare(truth, verb, given._replace(tables=tables, solutions=kept))


def test_a_wrong_flag_is_noticed(tmp_path):
    truth, given = true_answer(PLANE, "solve", tmp_path)
    rows = given.tables["segments"]
    for at, row in enumerate(rows):
        for flags in ((not row[4], row[5]), (row[4], not row[5])):
            tables = {"segments": [*rows[:at], (*row[:4], *flags), *rows[at + 1 :]]}
            with pytest.raises(Wrong, match="the end"):
                compare(truth, "solve", given._replace(tables=tables))


def test_an_efficient_selection_that_is_not_the_best_is_noticed(tmp_path):
    truth, given = true_answer(STEPS, "select", tmp_path)
    record = {**given.record, "point": [0, 9], "value": 3}
    with pytest.raises(Wrong, match="the value is 3, and the best is 1"):
        compare(truth, "select", given._replace(record=record, solutions=[[1, 0, 0, 0, 0, 0]]))


def test_no_resolution_lets_a_row_be_off_in_its_last_digit(tmp_path):
    # The side of r1 is 10⁻¹⁶ more than the sum of three coefficients.
    truth, given = true_answer(draw("mixture", 553), "solve", tmp_path)
    assert any(given.record["resolution"])
    solutions = [[1, 0, 1, 1, *x[4:]] for x in given.solutions]
    with pytest.raises(Wrong, match="breaks r1"):
        compare(truth, "solve", given._replace(solutions=solutions))


def test_the_command_prints_a_table_by_kind(capsys):
    assert main(["--models", "2", "--kinds", "clean", "--only", "hull,inner,scip"]) == 0
    row = capsys.readouterr().out.splitlines()[2]
    assert row.split() == ["clean", "2", "2", *"000000", "100.0%"]
