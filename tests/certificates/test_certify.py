"""What `certify` proves, refuses and exposes."""

import json
import lzma
import operator
import shutil
from fractions import Fraction

import pytest
from fuzzing.cases import run_case
from support.certificates import is_true, read, rejection
from support.integer import mixed_rows
from support.places import FAULTS, REFERENCE, TRAPS, model_file, needs_reference, published

import exactfront as ef
from exactfront import solvers
from exactfront.api.model import model_of
from exactfront.cli import execute
from exactfront.kernels.branch_and_bound import prover

CERTIFICATE = "certificate.jsonl.xz"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    ef.generate("knapsack", folder / "model.lp", items=14, objectives=3, seed=3)
    ef.solve(folder / "model.lp", folder / "out")
    return folder


@pytest.fixture
def model(solved):
    return solved / "model.lp"


@pytest.fixture
def out(solved, tmp_path):
    return shutil.copytree(solved / "out", tmp_path / "out")


def certified(model, folder, **request):
    assert ef.certify(model, ef.solve(model, folder, **request)).passed
    lines = read(folder)
    assert rejection(lines) is None
    return lines


def command(*words):
    return execute(list(map(str, words)))


@pytest.mark.parametrize(
    "name",
    [
        *("awkward-names", "big-m", "constant-third-objective", "decimal-steps", "near-ties"),
        *("large-coefficients", "negative-integers", "objective-constants", "one-point"),
        *("range-of-one", "unbounded-above", "weakly-dominated-run"),
    ],
)
def test_a_trap_is_certified_with_its_known_front(name, tmp_path):
    head = certified(model_file(TRAPS / name), tmp_path)[0]
    assert sorted(tuple(map(Fraction, z)) for z in head["points"]) == published(TRAPS / name)


@needs_reference
@pytest.mark.parametrize("name", ["assignment/p3-n10", "covering/2scp11A", "knapsack/p4-n20"])
def test_a_published_front_is_certified(name, tmp_path):
    head = certified(model_file(REFERENCE / name), tmp_path)[0]
    assert sorted(map(tuple, head["points"])) == published(REFERENCE / name)


def test_infeasibility_is_certified(tmp_path):
    assert certified(model_file(TRAPS / "infeasible"), tmp_path)[0]["points"] == []


def test_cliques_are_proven(tmp_path):
    proofs = [certified(model_of(mixed_rows(seed, 2)), tmp_path / str(seed)) for seed in range(6)]
    assert any(lines[1]["sums"] for lines in proofs)


def test_a_sum_of_rows_bounds_what_no_row_does(tmp_path):
    model = ef.Model()
    x, y = model.integer("x", lower=0), model.integer("y", lower=0)
    model.add([3 * x - y <= 7, 2 * y - x <= 9])
    model.maximize(x - y, "a")
    model.maximize(y, "b")
    assert any(len(step) == 5 for step in certified(model, tmp_path)[1]["bounds"])


def test_a_proof_that_fills_the_trace_many_times_is_whole(model, out, monkeypatch):
    monkeypatch.setattr(prover, "_TRACE_WORDS", 3)
    assert ef.certify(model, out) and rejection(read(out)) is None


def test_a_tolerance_is_certified_and_no_smaller_one(model, tmp_path):
    lines = certified(model, tmp_path, points=4)
    stated = json.loads((tmp_path / "run.json").read_text())["tolerance"]
    assert 0 < stated == pytest.approx(float(lines[0]["tolerance"]), rel=1e-11)
    lines[0]["tolerance"] = 0
    assert rejection(lines)


def test_the_model_is_given_as_it_was_read(tmp_path):
    model = ef.Model()
    x = model.integer("x", lower=0, upper=3)
    model.minimize((0.1 + 0.2) * x, "a")
    model.maximize(x / 3, "b")
    head = certified(model, tmp_path)[0]
    assert ["0.3", "1/3"] in head["points"] and "computed float" in head["notes"][0]


def test_square_roots_are_certified_to_their_resolution(tmp_path):
    model = ef.Model()
    x = [model.integer(f"x{j}", lower=-1, upper=1) for j in range(7)]
    roots = [[(k * j + 2) ** 0.5 for j in range(7)] for k in (1, 3, 5)]
    cost, gain, load = (sum(map(operator.mul, row, x)) for row in roots)
    model.minimize(cost + 100, "cost")
    model.maximize(1000 * gain - 9000 * x[2], "gain")
    model.add(load <= 3.3)
    lines = certified(model, tmp_path)
    assert lines[1]["sums"] and all(0 < Fraction(size) < 0.001 for size in lines[0]["resolution"])
    assert is_true(lines[0]) and "complete to a resolution" in str(ef.verify(model, tmp_path))
    del lines[0]["points"][3], lines[0]["solutions"][3]
    assert "still has a zone" in rejection(lines)


def test_a_missing_point_is_a_loud_failure(model, out, capsys):
    header, _, *rows = (out / "front.csv").read_text().splitlines()
    (out / "front.csv").write_text("\n".join([header, *rows]))
    with pytest.raises(ef.WrongResult, match="a point is missing"):
        ef.certify(model, out)
    assert command("certify", model, out) == 1
    assert "FAILED" in capsys.readouterr().err and not list(out.glob("*certificate*"))


@pytest.mark.parametrize("name", ["long-equation-loses-a-point", "long-equation-called-infeasible"])
def test_a_wrong_result_of_a_release_is_exposed(name, tmp_path):
    folder = shutil.copytree(FAULTS / "released" / name, tmp_path / name)
    with pytest.raises(ef.WrongResult):
        ef.certify(FAULTS / f"{name}.lp", folder)


def test_a_stopped_proof_is_incomplete_and_replaces_no_whole_one(model, out, capsys):
    assert command("certify", model, out, "--time-limit", 0) == 4
    assert "as the time limit was reached" in capsys.readouterr().out
    assert "incomplete" in rejection(read(out))
    assert "is not used: its proof is unfinished" in str(ef.verify(model, out))
    assert command("certify", model, out) == 0
    assert not ef.certify(model, out, time_limit=0)
    assert rejection(read(out)) is None


@pytest.mark.parametrize(
    ("change", "request_", "reason"),
    [
        (lambda m, x: m.add(m.continuous("t", upper=1) <= x), {}, "'t' is continuous"),
        (lambda m, x: m.add(x * x <= 4, "square"), {}, "'square' is not linear"),
        (lambda m, x: m.sos1([x, m.binary("c")]), {}, "no constraint 'sos1'"),
        (lambda m, x: m.add(m.integer("u") - m.integer("v") == x), {}, "no bound .* 'u'"),
        (lambda m, x: None, {"worth": ["a=1..2 b"]}, "--worth"),
        (lambda m, x: None, {"lazy": lambda solution: []}, "lazy"),
    ],
)
def test_what_it_does_not_cover_is_refused_with_the_reason(change, request_, reason, tmp_path):
    model = ef.Model()
    x = model.integer("x", lower=0, upper=3)
    model.minimize(x, "a")
    model.maximize(x, "b")
    change(model, x)
    with pytest.raises(ef.InputError, match=reason):
        ef.certify(model, ef.solve(model, tmp_path, **request_))
    assert not list(tmp_path.glob("*certificate*"))


def test_other_results_are_refused(model, out, tmp_path):
    other = ef.generate("knapsack", items=5)
    for given, folder, reason in [
        (other, out, "another model"),
        (other, ef.hull(other), "one of hull"),
        (model, tmp_path, "no result folder"),
    ]:
        with pytest.raises(ef.InputError, match=reason):
            ef.certify(given, folder)


def test_verify_needs_no_solver_and_no_time_with_a_certificate(model, out, monkeypatch):
    ef.certify(model, out)
    monkeypatch.setattr(solvers, "load_backend", None)
    verdict = ef.verify(model, out, time_limit=0)
    assert verdict.passed and not verdict.sampled and verdict.gaps == verdict.gaps_proven > 1
    assert CERTIFICATE in str(verdict)


def test_verify_uses_no_certificate_of_another_claim_and_no_broken_one(model, out, tmp_path):
    certified(model, tmp_path / "few", points=3)
    shutil.copy(tmp_path / "few" / CERTIFICATE, out)
    assert "that of another result" in str(verdict := ef.verify(model, out, time_limit=0))
    assert not verdict.passed
    ef.certify(model, out)
    lines = lzma.decompress((out / CERTIFICATE).read_bytes()).splitlines(keepends=True)
    (out / CERTIFICATE).write_bytes(lzma.compress(b"".join([*lines[:3], lines[-1]])))
    assert not ef.verify(model, out, time_limit=0).passed


def test_a_model_that_one_derived_row_makes_infeasible_is_proven():
    assert run_case("mixture", 7005050).verdict == "right"
