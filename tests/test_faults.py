"""Models on which a release gave a wrong answer, crashed or refused. Each states the right one."""

import re
import runpy
from fractions import Fraction

import numpy as np
import pytest
from fuzzing.cases import Case
from fuzzing.product import METHODS, Method, answer
from support.hulls import hull_of
from support.mixed import Truth, outline
from support.places import FAULTS, ROOT, SOLVERS, WITH_HIGHS, read_points

import exactfront as ef
from exactfront.cli import execute
from exactfront.formats import read_problem
from exactfront.reductions.scaling import scale
from exactfront.search.context import Context

POINTS = [
    "big-m-dominated-point",
    "big-m-infeasible-point",
    "big-m-loses-a-point",
    "big-m-scheduling",
    "indicator-constraint",
    "integers-far-from-zero",
    "large-budget-row",
    "large-rows-balanced-box",
    "long-equation-called-infeasible",
    "long-equation-loses-a-point",
    "objective-variables",
]
CHAINS = ["big-m-loses-segments", "triangle-splitting-traceback"]
BY_HAND = {
    "budget-row-crash": [[(20, 60), (50, 10)]],
    "float-cost-mixed": [[("999.0202105241068", 60)], [("1283.159211766345", 10)]],
}
NAMES = [*POINTS, *CHAINS, *BY_HAND, "big-m-hull"]
HEURISTICS = {"fpa-gradient", "fpa-norm-box"}


def case_of(name):
    return Case(read_problem(FAULTS / f"{name}.lp"), verify=True)


def stated(name, opening):
    """The points on each comment line that opens so."""
    lines = (FAULTS / f"{name}.lp").read_text().splitlines()
    return [
        [tuple(map(Fraction, point.split(","))) for point in re.findall(r"(?<!=)\((.*?)\)", line)]
        for line in lines
        if line.lower().startswith(f"\\ {opening}")
    ]


@pytest.mark.parametrize("name", POINTS)
def test_enumeration_gives_the_stated_front(name):
    truth, (front,) = case_of(name).truth, stated(name, "right")
    assert truth.discrete
    assert truth.points == sorted(map(truth.minimised, front))


@pytest.mark.parametrize("name", [*CHAINS, *BY_HAND])
def test_enumeration_gives_the_stated_frontier(name):
    expected = outline(Truth(BY_HAND.get(name) or stated(name, "  (")).pieces())
    assert outline(case_of(name).truth.pieces) == pytest.approx(expected, abs=1e-4)


def test_enumeration_gives_the_stated_hull():
    case = case_of("big-m-hull")
    assert [hull_of(case.problem, case.truth.points)[0]] == stated("big-m-hull", "right")


def assert_right(outcomes):
    """The answers are those of enumeration, and pass `verify`."""
    assert outcomes
    assert [
        outcome
        for outcome in outcomes
        if outcome.verdict != ("heuristic" if outcome.method.algorithm in HEURISTICS else "right")
    ] == []


def fitting(case, verb, solver):
    methods = [method for method in METHODS if (method.verb, method.solver) == (verb, solver)]
    outcomes = map(case.run, methods)
    return [outcome for outcome in outcomes if outcome.verdict != "skipped"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", NAMES)
def test_every_algorithm_gives_the_right_answer(name, solver):
    case, verb = case_of(name), "hull" if name == "big-m-hull" else "solve"
    assert_right([case.run(Method(verb, "auto", solver)), *fitting(case, verb, solver)])


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", NAMES)
def test_the_other_verbs_give_the_right_answer(name, solver):
    case, verb = case_of(name), "solve" if name == "big-m-hull" else "hull"
    assert_right([*fitting(case, verb, solver), *fitting(case, "select", solver)])


@pytest.mark.parametrize("solver", SOLVERS)
def test_objectives_that_equations_define_are_exact(tmp_path, solver):
    problem = case_of("objective-variables").problem
    given = answer(problem, Method("solve", "auto", solver), tmp_path)
    assert given.tables["front"] == [(3, 8, 8), (6, 3, 9), (7, 7, 3)]
    assert given.record["floating_point"] == []


@pytest.mark.parametrize("solver", SOLVERS)
def test_computed_floats_are_solved(tmp_path, solver):
    model = runpy.run_path(str(FAULTS / "computed-floats.py"))["model"]
    result = ef.solve(model, solver=solver)
    assert result.status == "complete"
    values = [float(value) for point in result.front.rows() for value in point]
    assert values == pytest.approx([10, 0.093, 20, 0.175, 30, 0.334], rel=1e-14)
    model.write(tmp_path / "model.mof.json")
    case = Case(read_problem(tmp_path / "model.mof.json"), verify=True)
    assert_right([*fitting(case, "solve", solver), *fitting(case, "hull", solver)])


def command(*words):
    return execute(list(map(str, words)))


@pytest.mark.parametrize(
    "name",
    ["cubic-loses-a-point", "log-loses-a-point", "sine-dominated", "floats-beside-nonlinear"],
)
def test_nonlinear_objectives_give_the_stated_front(name):
    path, front = FAULTS / f"{name}.mof.json", read_points(FAULTS / f"{name}.front.csv")
    result = ef.solve(path)
    assert result.status == "complete"
    assert np.array(result.front.rows()) == pytest.approx(np.array(front, float), abs=1e-8)
    assert ef.verify(path, result, all_gaps=True)


def test_verify_finds_the_point_that_scip_loses_beside_a_sine(tmp_path):
    header, *rows = (FAULTS / "sine-dominated.front.csv").read_text().splitlines()
    for lost in range(len(rows)):
        (tmp_path / "front.csv").write_text("\n".join([header, *rows[:lost], *rows[lost + 1 :]]))
        verdict = ef.verify(FAULTS / "sine-dominated.mof.json", tmp_path / "front.csv")
        assert [point[0] for point in verdict.missing] == [int(rows[lost].split(",")[0])]


@pytest.mark.parametrize("solver", WITH_HIGHS)
def test_a_tie_at_the_first_level_is_decided_by_the_second(solver):
    result = ef.lexicographic(FAULTS / "priorities-dominated.lp", solver=solver)
    assert (result.status, result.front.rows()) == ("complete", [(72.63, 53.8)])


def test_a_start_that_only_a_tolerance_admits_proves_nothing():
    model = scale(read_problem(FAULTS / "priorities-dominated.lp"))
    oracle = Context(model).oracle
    best = oracle.minimise(0)
    assert oracle.minimise(1, upper=[best.values[0] - 1e-9, None], start=best) is None


def test_thirds_and_ten_percent_keep_their_solutions(capsys):
    pytest.importorskip("pyomo")
    runpy.run_path(str(FAULTS / "ten-percent-more.py"))
    assert capsys.readouterr().out == "[(0, 0), (4, 1), (7, 2), (9, 3)]\n"
    runpy.run_path(str(FAULTS / "thirds.py"))
    pairs = re.findall(r"expected (.*)\n *got complete (.*)", capsys.readouterr().out)
    assert len(pairs) == 4
    for expected, got in pairs:
        assert re.findall(r"\d+", got) == re.findall(r"\d+", expected)


@pytest.mark.parametrize("generals", ["x y", "x"])
@pytest.mark.parametrize("side", ["1e20", "1e+30", "1e+100", "1e308"])
@pytest.mark.parametrize("suffix", ["lp", "mps", "mof.json"])
def test_a_huge_side_is_none(tmp_path, generals, side, suffix):
    text = (FAULTS / "infinite-side.lp").read_text().replace("1e+30", side)
    (tmp_path / "typed.lp").write_text(text.replace("\n x y", f"\n {generals}"))
    ef.convert(tmp_path / "typed.lp", path := tmp_path / f"model.{suffix}")
    assert command("solve", path, "--out", tmp_path / "out", "--quiet") == 2
    assert ef.load(tmp_path / "out").status == "unbounded"


def test_a_huge_side_counts_beside_huge_coefficients():
    model = ef.Model()
    x, y = model.integer("x", 2, upper=1e30)
    model.add(10**25 * x + 10**25 * y <= 10**25)
    model.maximize(x)
    model.maximize(y)
    assert ef.solve(model).front.rows() == [(0, 1), (1, 0)]


def test_an_integer_that_reaches_a_finite_side_of_1e19_is_refused(tmp_path):
    text = (FAULTS / "infinite-side.lp").read_text().replace("1e+30", "1e19")
    (tmp_path / "model.lp").write_text(text)
    with pytest.raises(ef.InputError, match=r"model.lp: variable 'y' reaches 1e\+19"):
        ef.solve(tmp_path / "model.lp")


def test_doubt_has_a_cause_and_an_exit_code_of_its_own(tmp_path, capsys):
    model, out = FAULTS / "select-without-reason.lp", tmp_path / "doubt"
    for _ in range(2):
        assert command("select", model, "--out", out, "--quiet") == 4
        assert "objective 'z0' spans 1e+14 steps" in capsys.readouterr().err
    model, out = ROOT / "instances" / "projects.lp", tmp_path / "asked"
    assert command("solve", model, "--out", out, "--algorithm", "epsilon", "--step", 50) == 0
    assert ef.load(out).status == "heuristic"
    assert command("verify", model, out) == 4
    assert command("solve", model, "--out", out) == 0
    assert command("verify", model, out, "--time-limit", 1e-9) == 4
    assert command("verify", model, out) == 0


def test_a_warning_stays_with_the_model_and_its_result(tmp_path):
    text = "Max\n a: x\n b: y\nst\n x + y <= 2\nBounds\n z <= 1\nGenerals\n x y\nEnd"
    (tmp_path / "model.lp").write_text(text)
    with pytest.warns(ef.InputWarning, match="perhaps misspelled") as given:
        ef.convert(tmp_path / "model.lp", tmp_path / "model.mof.json")
    assert ef.solve(tmp_path / "model.mof.json").record["warnings"] == [str(given[0].message)]
