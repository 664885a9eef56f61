"""Hulls in floating point: relaxations, mixed-integer models and curved fronts."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize
from support.enumeration import image
from support.hulls import METHODS, hull, hull_of, room
from support.models import random_problem
from support.places import REFERENCE, SOLVERS, model_file, needs_reference, published

from exactfront.algorithms.hull import weighted_sums
from exactfront.algorithms.hull.tolerance import as_point
from exactfront.formats import read_problem
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.solvers.lp import LinearProgram
from exactfront.workarounds.pplpy import library


def corners(problem):
    """The exact vertices of the feasible set, for every value of the integer variables."""
    ppl, size = library(), len(problem.variables)
    ranges = [
        [(n, n) for n in range(v.lower, v.upper + 1)] if v.integer else [(v.lower, v.upper)]
        for v in problem.variables
    ]
    for bounds in itertools.product(*ranges):
        polytope = ppl.C_Polyhedron(size)
        for row in [*problem.rows, *(Row(Polynomial({j: 1}), *b) for j, b in enumerate(bounds))]:
            for sign, side in ((1, row.lower), (-1, row.upper)):
                if side is not None:
                    terms = [*row.function.dense(size), row.function.constant - side]
                    *normal, constant = (int(20 * sign * term) for term in terms)
                    polytope.add_constraint(ppl.Linear_Expression(normal, constant) >= 0)
        for g in polytope.minimized_generators():
            yield [Fraction(int(n), int(g.divisor())) for n in g.coefficients()]


def with_continuous(problem, count):
    variables = [replace(v, integer=j >= count) for j, v in enumerate(problem.variables)]
    return replace(problem, variables=variables)


def assert_close(problem, hulled, points, tolerance=1e-6):
    vertices, facets = hull_of(problem, points)
    assert hulled.record["status"] == ("complete" if vertices else "infeasible")
    assert (len(hulled.vertices), len(hulled.facets)) == (len(vertices), len(facets))
    for vertex in vertices:
        assert min(math.dist(vertex, found) for found in hulled.vertices) < 100 * tolerance
    for facet in hulled.facets:
        least = min(room(facet, vertex) for vertex in vertices)
        assert abs(least) < 100 * tolerance * sum(map(abs, facet[:-1]))
    for vertex, x in zip(hulled.vertices, hulled.solutions, strict=True):
        assert math.dist(vertex, image(problem, x)) < 100 * tolerance


@pytest.mark.parametrize("algorithm", METHODS)
@given(seed=st.integers(0, 10**6), objectives=st.integers(2, 4))
@settings(max_examples=15)
def test_relaxations_against_exact_vertices(algorithm, seed, objectives):
    problem = random_problem(seed, objectives=objectives, rows=3)
    hulled = hull(problem, algorithm=algorithm, options={"relax": True})
    assert hulled.record["relaxed"]
    assert_close(problem, hulled, {image(problem, x) for x in corners(with_continuous(problem, 4))})


@pytest.mark.parametrize("solver", SOLVERS)
@given(seed=st.integers(0, 10**6), algorithm=st.sampled_from(METHODS), count=st.integers(1, 3))
def test_mixed_integer_models_against_exact_vertices(solver, seed, algorithm, count):
    problem = with_continuous(random_problem(seed, objectives=3, rows=3), count)
    hulled = hull(problem, algorithm=algorithm, solver=solver)
    assert_close(problem, hulled, {image(problem, x) for x in corners(problem)})


@pytest.mark.parametrize("algorithm", METHODS)
@given(seed=st.integers(0, 10**6))
@settings(max_examples=10)
def test_rounding_makes_no_further_vertices_or_facets(algorithm, seed):
    problem, rng = random_problem(seed, objectives=3, variables=5, size=2), random.Random(seed)
    real = weighted_sums.WeightedSums._points

    def noisy(self, route, x):
        return real(self, route, x + [rng.uniform(-1e-10, 1e-10) for _ in x])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(weighted_sums.WeightedSums, "_points", noisy)
        hulled = hull(problem, algorithm=algorithm, options={"relax": True})
    assert_close(problem, hulled, {image(problem, x) for x in corners(with_continuous(problem, 5))})


def test_the_relaxation_is_that_of_the_stated_rows(tmp_path):
    objectives = [Objective(name, "max", Polynomial({j: 1})) for j, name in enumerate("xy")]
    problem = Problem(
        [Variable("x"), Variable("y")], objectives, [Row(Polynomial({0: 2, 1: 4}), upper=5)]
    )
    record = hull(problem, tmp_path, options={"relax": True}).record
    assert (tmp_path / "vertices.csv").read_text() == "x,y\n0.0,1.25\n2.5,0.0\n"
    assert (tmp_path / "facets.csv").read_text() == "x,y,rhs\n-2,-4,-5\n-2,0,-5\n0,-4,-5\n"
    assert (record["tolerance"], record["floating_point"]) == (1e-7, ["x", "y"])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("algorithm", METHODS)
def test_a_curved_front_is_met_within_the_tolerance(algorithm, solver):
    x = Polynomial({0: 1})
    objectives = [Objective("x", "max", x), Objective("square", "min", x * x)]
    problem = Problem([Variable("x", 0, 1, integer=False)], objectives)
    hulled = hull(problem, algorithm=algorithm, solver=solver)
    assert (hulled.record["status"], hulled.record["tolerance"]) == ("complete", 1e-3)
    assert 8 < len(hulled.vertices) < 40
    assert all(abs(z * z - square) < 1e-9 for z, square in hulled.vertices)
    for facet in hulled.facets:
        least = min(room(facet, (z, z * z)) for z in np.linspace(0, 1, 201))
        assert abs(least) <= 1.01e-3 * sum(map(abs, facet[:-1]))


@needs_reference
def test_a_relaxed_knapsack_bounds_the_front_and_is_tight_on_its_lp():
    stem = REFERENCE / "knapsack/p3-n10"
    problem = read_problem(model_file(stem))
    hulled = hull(problem, algorithm="outer-tsep", options={"relax": True})
    profits = np.array([objective.function.dense(10) for objective in problem.objectives])
    (row,) = problem.rows
    for facet in hulled.facets:
        assert all(room(facet, point) >= -1e-7 * abs(facet[-1]) for point in published(stem))
        *normal, side = np.array(facet, float) / float(sum(map(abs, facet[:-1])))
        best = optimize.linprog(
            normal @ profits, [row.function.dense(10)], [row.upper], bounds=(0, 1)
        )
        assert best.fun == pytest.approx(side, rel=1e-7)


@given(st.floats(-1e15, 1e15) | st.fractions(-99, 99, max_denominator=10**4).map(float))
def test_a_float_stands_for_the_first_close_fraction(value):
    candidates = (Fraction(value).limit_denominator(100**digits) for digits in range(8))
    close = (near for near in candidates if abs(near - value) <= 1e-12 * max(abs(value), 1))
    assert as_point([value]) == next(close).as_integer_ratio()


@pytest.mark.parametrize("upper", [1, None])
def test_known_bases_prove_facets_of_a_linear_program_with_no_solve(upper, monkeypatch):
    rng, solves, real = np.random.default_rng(0), [], LinearProgram.minimise
    costs, rows = rng.integers(1, 99, (3, 14)), rng.integers(1, 99, (5, 14))
    problem = Problem(
        [Variable(f"x{j}", 0, upper, integer=False) for j in range(14)],
        [
            Objective(f"f{k}", "min", Polynomial(dict(enumerate(c.tolist()))))
            for k, c in enumerate(costs)
        ],
        [Row(Polynomial(dict(enumerate(row.tolist()))), lower=200) for row in rows],
    )
    monkeypatch.setattr(LinearProgram, "minimise", lambda self: solves.append(1) or real(self))
    hulled = hull(problem)
    assert len(solves) < len(hulled.vertices) + len(hulled.facets) / 2
    for *weights, side in hulled.facets:
        unit = float(sum(weights))
        shares = np.array(weights, float) / unit
        best = optimize.linprog(shares @ costs, -rows, [-200] * 5, bounds=(0, upper))
        assert best.fun == pytest.approx(float(side) / unit, rel=1e-7)


def test_a_ray_along_a_row_with_large_coefficients_is_found():
    bounds = [(0, 20), (0, None), (0, 20), (None, 9)]
    problem = Problem(
        [Variable(f"y{j}", *pair, integer=False) for j, pair in enumerate(bounds)],
        [
            Objective("z1", "min", Polynomial({0: -14, 1: 19, 2: 1})),
            Objective("z2", "min", Polynomial({0: 8, 1: -9, 2: -15})),
        ],
        [Row(Polynomial({1: -6014502, 2: -6755369, 3: 9960609}), upper=-74242419)],
    )
    record = hull(problem).record
    assert (record["status"], "'z2'" in record["message"]) == ("unbounded", True)
