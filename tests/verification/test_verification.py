import itertools
import json
import math
import shutil
import zlib
from dataclasses import replace
from fractions import Fraction

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.enumeration import enumerated_front, feasible_solutions, image
from support.models import random_problem
from support.places import SOLVERS, TRAPS
from support.running import fail_after, solve

from exactfront.cli import execute
from exactfront.errors import InputError
from exactfront.families import generator
from exactfront.formats import read_problem, write_problem
from exactfront.model.nonlinear import apply
from exactfront.model.numbers import format_number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.verification import Budget, gaps, prover, verify

PROBLEM = Problem(
    [Variable(name, 0, 3) for name in "abc"],
    [
        Objective("gain", "max", Polynomial.from_dense([Fraction(7, 10), 1, Fraction(23, 10)])),
        Objective("risk", "min", Polynomial({0: 2}, {(1, 1): 2, (2, 2): 3, (0, 2): 1}, 1000)),
    ],
    [Row(Polynomial.from_dense([2, 3, 4]), upper=17, name="budget")],
)
FRONT = enumerated_front(PROBLEM)
DEFAULT = Budget()


def check(path, problem=PROBLEM, solver="scip", budget=DEFAULT):
    return verify(problem, path, solver, budget)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    out = tmp_path_factory.mktemp("solved")
    solve(PROBLEM, out, algorithm="epsilon")
    return out


@pytest.fixture
def folder(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "result")


def csv_of(points, header="gain,risk\n", line="{},{}\n"):
    return header + "".join(line.format(*map(format_number, point)) for point in points)


def cover_up(folder, **facts):
    """Make run.json fit the files, as it would if the algorithm itself had erred."""
    record = json.loads((folder / "run.json").read_text()) | facts
    record["files"] = {name: zlib.crc32((folder / name).read_bytes()) for name in record["files"]}
    (folder / "run.json").write_text(json.dumps(record))


def forge(folder, solutions, problem=PROBLEM, **facts):
    (folder / "front.csv").write_text(csv_of(image(problem, x) for x in solutions))
    names = [variable.name for variable in problem.variables]
    rows = [(k, *cell) for k, x in enumerate(solutions) for cell in zip(names, x, strict=True)]
    schema = {"point": int, "variable": str, "value": float}
    pl.DataFrame(rows, schema, orient="row").write_parquet(folder / "solutions.parquet")
    cover_up(folder, points=len(solutions), **facts)


SOLUTION_OF = {image(PROBLEM, x): x for x in feasible_solutions(PROBLEM)}
EFFICIENT = [SOLUTION_OF[point] for point in FRONT]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_true_front_passes(solved, solver):
    verdict = check(solved, solver=solver)
    assert verdict.passed
    assert verdict.gaps == verdict.gaps_proven == len(FRONT) + 1
    assert "in exact arithmetic" in str(verdict)
    assert "the front is complete" in verdict.checks


@pytest.mark.parametrize("at", [0, 5, len(FRONT) - 1])
def test_a_removed_point_is_found(folder, at):
    (folder / "front.csv").write_text(csv_of(FRONT[:at] + FRONT[at + 1 :]))
    verdict = check(folder)
    assert verdict.missing == [FRONT[at]]
    assert "front.csv has changed since the run wrote it" in verdict.faults
    assert f"run.json counts {len(FRONT)} points" in str(verdict)
    forge(folder, EFFICIENT[:at] + EFFICIENT[at + 1 :])
    verdict = check(folder)
    assert (verdict.missing, verdict.faults) == ([FRONT[at]], ["1 point missing"])


def test_an_added_dominated_point_is_found(folder):
    point = next(point for point in SOLUTION_OF if point not in FRONT)
    forge(folder, [*EFFICIENT, SOLUTION_OF[point]])
    verdict = check(folder, budget=Budget(seconds=0))
    assert (verdict.dominated, verdict.faults) == ([point], ["at least 1 point dominated"])


def test_a_point_that_only_an_unlisted_one_dominates_is_found(folder):
    worse, better = next(
        (point, dominators[0])
        for point in SOLUTION_OF
        if len(dominators := [p for p in FRONT if p[0] >= point[0] and p[1] <= point[1]]) == 1
        and point not in FRONT
    )
    forge(folder, [SOLUTION_OF[worse if point == better else point] for point in FRONT])
    verdict = check(folder)
    assert (verdict.dominated, verdict.missing, verdict.passed) == ([worse], [better], False)


def test_an_altered_solution_is_found(folder):
    table = pl.read_parquet(folder / "solutions.parquet")
    table[4, "value"] += 1
    table.write_parquet(folder / "solutions.parquet")
    cover_up(folder)
    verdict = check(folder)
    assert f"1 point with the wrong solution: that of point {table[4, 'point']}" in str(verdict)
    assert not verdict.passed
    assert not verdict.missing


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ((3, 0, 3), "breaks row 'budget'"),
        ((4, 0, 0), "breaks a bound of 'a'"),
        ((0, -1, 0), "breaks a bound of 'b'"),
        ((Fraction(1, 2), 0, 0), "has a fraction in 'a'"),
    ],
)
def test_an_infeasible_solution_is_named(folder, x, message):
    forge(folder, [*EFFICIENT, x])
    verdict = check(folder, budget=Budget(seconds=0))
    assert f"1 solution infeasible: that of point {len(FRONT)} {message}" in verdict.faults


def test_a_breach_below_the_precision_of_floats_is_found(folder):
    tight = replace(PROBLEM, rows=[Row(Polynomial({0: 10**30 + 1, 1: 1}), upper=10**30 + 1)])
    for x, feasible in (((1, 0, 0), True), ((1, 1, 0), False)):
        forge(folder, [x], tight, model_hash=tight.digest())
        assert bool(check(folder, tight, budget=Budget(seconds=0)).faults) != feasible


def test_a_sample_is_not_proven(solved, monkeypatch):
    verdict = check(solved, budget=Budget(seconds=0))
    assert (bool(verdict), verdict.faults, verdict.gaps_proven) == (False, [], 0)
    assert str(verdict).endswith("a longer --time-limit goes on\nNOT PROVEN")
    assert "complete" not in str(verdict)
    assert not check(solved, budget=Budget(all_gaps=True, seconds=0)).passed
    monkeypatch.setattr(prover, "SAMPLE_SECONDS", 1e-4)
    assert check(solved).gaps_proven == len(FRONT) + 1
    monkeypatch.setattr(prover, "FINISH_SECONDS", 2e-4)
    verdict = check(solved)
    assert verdict.gaps_proven < 3 and verdict.sampled
    assert not verdict and not verdict.faults


def test_a_sample_is_true_only_if_the_caller_has_set_its_time(solved):
    asked = check(solved, budget=Budget(seconds=1e-9))
    assert asked and asked.sampled and not asked.passed
    assert not check(solved, budget=Budget(all_gaps=True, seconds=1e-9))


def test_a_slow_proof_is_repeated_with_the_solvers_full_emphasis(folder, monkeypatch):
    monkeypatch.setattr("exactfront.solvers.emphasis._LEAST_STUCK_SECONDS", 0)
    forge(folder, EFFICIENT[:4] + EFFICIENT[5:])
    verdict = check(folder)
    assert (verdict.missing, verdict.gaps_proven) == ([FRONT[4]], len(FRONT) + 1)


def test_a_failed_solve_proves_nothing(solved, monkeypatch):
    fail_after(monkeypatch, "scip", 4)
    verdict = check(solved)
    assert verdict.gaps_proven == 4
    assert not verdict and str(verdict).endswith("NOT PROVEN")
    assert "left open, as the solver failed" in str(verdict)
    assert "complete" not in str(verdict)


def test_a_partial_run_may_lack_only_what_it_calls_open(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        fail_after(patch, "scip", 8)
        record, front, solutions = solve(PROBLEM, tmp_path, algorithm="epsilon")
    assert record["status"] == "partial"
    verdict = check(tmp_path)
    assert (verdict.passed, verdict.faults, verdict.missing) == (False, [], [])
    assert "the run is partial" in str(verdict)
    forge(tmp_path, solutions[:1] + solutions[2:])
    assert check(tmp_path).missing == [front[1]]


def test_a_heuristic_run_has_no_fault_and_learns_what_it_missed(tmp_path):
    record, front, _ = solve(PROBLEM, tmp_path, algorithm="epsilon", options={"step": "2"})
    verdict = check(tmp_path)
    assert (record["status"], verdict.passed, verdict.faults) == ("heuristic", False, [])
    assert sorted(verdict.missing + front) == FRONT != front


def test_claims_of_infeasibility_and_unboundedness(tmp_path, folder):
    impossible = replace(PROBLEM, rows=[Row(Polynomial({0: 2, 1: 5}), 3, 3)])
    endless = replace(PROBLEM, variables=[Variable(name) for name in "abc"], rows=[])
    for problem, finding in ((impossible, "model is infeasible"), (endless, "'gain' is unbounded")):
        solve(problem, tmp_path / "other", algorithm="epsilon")
        verdict = check(tmp_path / "other", problem)
        assert verdict.passed
        assert finding in verdict.checks[-1]
    forge(folder, [], status="infeasible")
    assert check(folder).missing == FRONT
    cover_up(folder, status="unbounded")
    assert check(folder).faults == ["the status is unbounded, and no objective is"]


def test_the_result_of_another_model_fails(solved):
    other = replace(PROBLEM, rows=[replace(PROBLEM.rows[0], upper=16)])
    assert "result of another model" in check(solved, other).faults[0]


@pytest.mark.parametrize("kind", ["root", "exp"])
def test_objectives_in_floating_point(tmp_path, kind):
    gain, risk = PROBLEM.objectives
    curved = apply("sqrt", [risk.function])
    if kind == "exp":
        curved = apply("exp", [Polynomial.from_dense([Fraction(k, 20) for k in (2, 3, 7)])])
    problem = replace(PROBLEM, objectives=[gain, replace(risk, function=curved)])
    front = solve(problem, tmp_path, algorithm="epsilon").front
    assert check(tmp_path, problem).gaps_proven == len(front) + 1
    (tmp_path / "other.csv").write_text(
        "".join(f"{float(a)} {float(b):.8g}\n" for a, b in front[1:])
    )
    verdict = check(tmp_path / "other.csv", problem)
    assert verdict.faults == ["1 point missing"]
    assert verdict.missing[0] == pytest.approx(front[0])


FOREIGN = {
    "plain": csv_of(FRONT),
    "no header": csv_of(FRONT, ""),
    "swapped": csv_of(FRONT[::-1], " Risk ,x1,GAIN\n", "{1},7,{0}\n"),
    "other names": csv_of(FRONT, "f1\tf2\tx\n", "{}\t{}\t1\n"),
    "semicolons": csv_of(FRONT, "Front\n\ngain;risk\n", "{};{}\r\n").replace(".", ","),
    "spaces": csv_of(FRONT, f"# a comment\n{len(FRONT)}\n", "  {}   {}\n") + "done\n",
    "tuples": csv_of(FRONT, "", "({}, {})\n"),
    "floats": csv_of((float(a) - 1e-6, b + 1e-7) for a, b in FRONT),
    "exponents": "".join(f"{float(a):.18e},{b:.18e}\n" for a, b in FRONT),
    "pandas": ",0,1\n" + "".join(f"{k},{float(a)},{b}.0\n" for k, (a, b) in enumerate(FRONT)),
    "repeats": csv_of(FRONT + FRONT[:2]),
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_another_tools_front_as_people_save_it(tmp_path, kind):
    (tmp_path / "front.txt").write_text(FOREIGN[kind], "utf-16" if kind == "tuples" else "utf-8")
    verdict = check(tmp_path / "front.txt")
    assert verdict.passed, verdict
    assert verdict.gaps == verdict.gaps_proven == len(FRONT) + 1


def test_points_that_are_too_good_do_not_hide_missing_ones(tmp_path):
    fantasy, between = (FRONT[6][0], FRONT[3][1]), (Fraction("0.25"), 1001)
    (tmp_path / "front.csv").write_text(csv_of([*FRONT[:3], fantasy, between, *FRONT[7:]]))
    verdict = check(tmp_path)
    assert sorted(verdict.unattainable) == [between, fantasy]
    assert (verdict.missing, verdict.dominated) == (FRONT[3:7], [])


@given(st.integers(0, 10**6), st.integers(1, 4), st.randoms(use_true_random=False))
def test_missing_and_dominated_points_are_listed_exactly(tmp_path_factory, seed, size, rng):
    problem = random_problem(seed, objectives=size, variables=3, degree=1 + seed % 2)
    front = enumerated_front(problem)
    images = sorted({image(problem, x) for x in feasible_solutions(problem)})
    listed = [point for point in images if rng.random() < (0.7 if point in front else 0.2)]
    path = tmp_path_factory.mktemp("foreign") / "front.csv"
    header = ",".join(objective.name for objective in problem.objectives) + "\n"
    path.write_text(csv_of(listed, header, ",".join(["{}"] * size) + "\n"))
    verdict = check(path, problem, budget=Budget(all_gaps=True))
    assert verdict.missing == [point for point in front if point not in listed]
    assert verdict.dominated == [point for point in listed if point not in front]
    assert verdict.passed == (listed == front)
    assert verdict.gaps == verdict.gaps_proven


@given(st.integers(1, 5), st.integers(0, 25), st.randoms(use_true_random=False))
def test_the_gaps_are_the_largest_empty_boxes(size, count, rng):
    points = [tuple(rng.randrange(4) for _ in range(size)) for _ in range(count)]
    sides = [0, 1, 2, 3, math.inf]

    def is_empty(corner):
        return not any(all(z < u for z, u in zip(p, corner, strict=True)) for p in points)

    def grown(u):
        return ((*u[:k], sides[u[k] + 1], *u[k + 1 :]) for k in range(size) if u[k] <= 3)

    largest = [
        corner
        for corner in itertools.product(sides, repeat=size)
        if is_empty(corner) and not any(map(is_empty, grown(corner)))
    ]
    assert sorted(gaps.Gaps(points, size).by_suspicion()) == largest


def test_an_unusually_wide_gap_comes_early():
    points = [(k, 10**6 // k) for k in range(1, 900) if k != 500]
    assert (501, 10**6 // 499) in itertools.islice(gaps.Gaps(points, 2).by_suspicion(), 8)


def test_three_objectives(tmp_path):
    problem = generator("knapsack")(items=8, objectives=3)
    (tmp_path / "front.csv").write_text(csv_of(enumerated_front(problem), "", "{},{},{}\n"))
    assert "the front is complete" in check(tmp_path, problem).checks


def test_large_coefficients_do_not_fool_the_proof(tmp_path):
    problem = read_problem(TRAPS / "large-coefficients.mof.json")
    header, first, *rest = (TRAPS / "large-coefficients.front.csv").read_text().splitlines()
    (tmp_path / "front.csv").write_text("\n".join([header, *rest]))
    verdict = check(tmp_path, problem)
    assert verdict.missing == [tuple(map(Fraction, first.split(",")))]
    assert verdict.faults == ["1 point missing"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("run.json", "[", "run.json: this is not a JSON object"),
        ("run.json", '{"status": "fine"}', "run.json: status: "),
        ("front.csv", "gain,risk\n1,2\n3,x\n", "front.csv: line 3: 'x' is not a number"),
        ("front.csv", "gain,risk\n#DIV/0!,2\n3,4\n", "line 2: '#DIV/0!' is not a number"),
        ("front.csv", "gain,risk\n1,2\n#N/A,#N/A\n", "line 3: '#N/A' is not a number"),
        ("front.csv", "1,#REF!\n3,4\n", "line 1: '#REF!' is not a number"),
        ("front.csv", "gain,risk\n1,2\n3\n", "front.csv: line 3: a value is missing"),
        ("front.csv", "gain\n1\n3\n", "no line has 2 numbers"),
        ("solutions.parquet", "PAR1", "solutions.parquet: this is no readable table"),
    ],
)
def test_unreadable_files_are_refused(folder, name, content, message):
    (folder / name).write_text(content)
    with pytest.raises(InputError, match=message):
        check(folder)


def test_a_front_does_not_pass_for_another_kind_of_result(folder):
    cover_up(folder, verb="select", value=0)
    with pytest.raises(InputError, match="verb: the rest of the record is that of a front"):
        check(folder)


@pytest.mark.parametrize("cell", ["NA", "", "#DIV/0!"])
def test_a_bad_first_point_of_another_tool_is_named(tmp_path, cell):
    (tmp_path / "theirs.csv").write_text(f"gain,risk\n1,{cell}\n3,4\n")
    with pytest.raises(InputError, match=r"theirs\.csv: line 2: "):
        check(tmp_path / "theirs.csv")


def test_exit_codes(folder, tmp_path, capsys):
    write_problem(PROBLEM, model := tmp_path / "model.mof.json")
    assert execute(["verify", str(model), str(folder), "--all"]) == 0
    assert f"{len(FRONT) + 1} of {len(FRONT) + 1} gaps proven empty" in capsys.readouterr().out
    forge(folder, EFFICIENT[1:])
    assert execute(["verify", str(model), str(folder)]) == 1
    assert "missing: (0, 1000)\n" in capsys.readouterr().out
    assert execute(["verify", str(model), str(tmp_path / "absent")]) == 2
    assert execute(["verify", str(model), str(folder), "--solver", "other"]) == 2
