"""A seeded sample of the fuzzer's models. A failure names what `python -m fuzzing` needs."""

import pytest

from fuzzing.cases import FAILURES, Case, run_case
from fuzzing.kinds import NAMES, draw
from fuzzing.product import Method


def failures(kind, seeds):
    outcomes = [(s, outcome) for s in seeds for outcome in Case(draw(kind, s), s).runs()]
    assert len(outcomes) >= len(seeds)
    return [
        f"--models 1 --kinds {kind} --seed {seed} --only {','.join(method)}: {verdict}: {detail}"
        for seed, (method, verdict, detail) in outcomes
        if verdict in (*FAILURES, "hang")
    ]


@pytest.mark.parametrize("kind", NAMES)
def test_a_few_models_of_each_kind_get_their_right_answers(kind):
    first = 2 * NAMES.index(kind)
    assert failures(kind, range(first, first + 2)) == []


@pytest.mark.parametrize(
    ("kind", "seed", "algorithm"),
    [
        pytest.param("mixture", 1016523, "slices", id="a steep segment runs behind the next"),
        pytest.param("float-costs", 1003740, "enclosure", id="long numbers are listed as floats"),
        pytest.param("mixture", 2002231, "regions", id="an unbounded variable multiplies noise"),
        pytest.param("mixed-sizes", 2003712, "slices", id="a continuous variable is steep"),
        pytest.param("mixed-sizes", 5105944, "regions", id="presolve makes long exact numbers"),
        pytest.param("mixture", 5105777, "regions", id="a row is read as its short decimals"),
        pytest.param("nonlinear", 20197, "enclosure", id="the rows leave no box for a power"),
        pytest.param("mixed-sizes", 9002336, "triangle-splitting", id="it ends before an open end"),
    ],
)
def test_rare_models(kind, seed, algorithm):
    assert run_case(kind, seed, algorithm=algorithm).verdict == "right"


@pytest.mark.parametrize(("kind", "seed"), [("float-costs", 7101400), ("mixture", 7100215)])
def test_verify_takes_long_numbers_that_are_listed_as_floats(kind, seed):
    case = Case(draw(kind, seed), seed, verify=True)
    assert case.run(Method("solve", "enclosure", "highs")).verdict == "right"


@pytest.mark.parametrize("algorithm", ["inner", "outer-sep"])
def test_a_rounded_relaxation_is_not_taken_for_the_optimum_of_float_costs(algorithm):
    assert run_case("divided", 9001163, "hull", algorithm).verdict == "right"


@pytest.mark.parametrize("algorithm", ["inner", "outer-tsep"])
def test_presolve_does_not_widen_the_tolerance_of_a_hull(algorithm):
    assert run_case("mixed-sizes", 9105356, "hull", algorithm).verdict == "right"


def test_the_resolution_of_a_hull_counts_the_size_of_an_unbounded_variable():
    assert run_case("mixture", 2002231, "hull", "inner").verdict == "right"


@pytest.mark.slow
@pytest.mark.parametrize("kind", NAMES)
def test_many_models_of_each_kind_get_their_right_answers(kind):
    first = 100 + 30 * NAMES.index(kind)
    assert failures(kind, range(first, first + 30)) == []
