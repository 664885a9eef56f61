"""The checker accepts no false claim."""

import ast
import io
import itertools
import lzma
import operator
import random
import subprocess
import sys
import tracemalloc
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.certificates import changed, is_true, read, rejection, text_of

import exactfront as ef
from exactfront.verification import check_certificate as checker


def drawn_model(rng):
    """With both senses, thirds, indicators, cliques, and a variable whose bound has to be found."""
    model = ef.Model()
    switches = [model.binary(f"b{j}") for j in range(4)]
    x = [*switches, model.integer("y", lower=-1, upper=2), free := model.integer("w", lower=0)]

    def some():
        return sum(rng.choice([0, 1, 2, 5, -3, Fraction(1, 3)]) * v for v in x[:-1]) + x[4] * 4

    for pair in rng.sample(list(itertools.combinations(switches, 2)), rng.choice([0, 3])):
        model.add(sum(pair) <= 1)
    model.add(some() <= rng.randint(2, 9))
    model.add(2 * free + x[4] <= 5 if rng.random() < 0.5 else free + x[4] >= 1)
    for _ in range(rng.randint(0, 2)):
        row = some() >= rng.randint(-2, 6) if rng.random() < 0.5 else x[4] + x[3] == 1
        model.add(row, when=rng.choice([switches[0], 1 - switches[1]]))
    model.minimize(some() + free + 7, "z0")
    for k in range(1, rng.randint(2, 3)):
        model.maximize(some(), f"z{k}")
    return model


def certified(seed, folder):
    rng = random.Random(seed)
    model = drawn_model(rng)
    request = [{}, {}, {"points": 3}, {"limit": [f"z0<{rng.randint(5, 15)}"]}][seed % 4]
    assert ef.certify(model, ef.solve(model, folder, **request))
    return read(folder)


def assert_no_false_claim_passes(seeds, changes, tmp_path):
    false = accepted = 0
    for seed in seeds:
        lines, rng = certified(seed, tmp_path / str(seed)), random.Random(seed)
        assert rejection(lines) is None and is_true(lines[0], reach=4)
        for turn in range(changes):
            other = changed(lines, rng)
            if rejection(other) is None:
                accepted += 1
                assert other[0] == lines[0] or is_true(other[0], reach=4), (seed, turn)
            elif turn < 3:
                false += other[0]["points"] != lines[0]["points"]
    # Neither side of the test is idle.
    assert false > len(seeds) / 2 and accepted > len(seeds)


def test_changed_certificates_pass_only_with_true_claims(tmp_path):
    assert_no_false_claim_passes(range(8), 60, tmp_path)


@pytest.mark.slow
def test_many_changed_certificates_pass_only_with_true_claims(tmp_path):
    assert_no_false_claim_passes(range(8, 56), 150, tmp_path)


@settings(max_examples=80)
@given(st.integers(1, 4).flatmap(lambda p: st.sets(st.tuples(*[st.integers(0, 3)] * p))))
def test_the_zones_hold_exactly_what_no_point_covers(points):
    def below(a, b):
        return all(map(operator.le, a, b))

    front = [z for z in points if not any(y != z and below(y, z) for y in points)]
    p = len(front[0]) if front else 2
    zones = checker.zones_left_by(front, (3,) * p)
    for y in itertools.product(range(-1, 4), repeat=p):
        assert any(below(y, u) for u in zones) != any(below(z, y) for z in front)
    assert not any(below(*pair) for pair in itertools.permutations(zones, 2))
    if len(front) < len(points):
        with pytest.raises(checker.Rejected, match="dominated"):
            checker.zones_left_by(list(points), (3,) * p)


def by_hand(proof, *, upper=1, bounds=(), points=(), rows=()):
    """Minimise x over 0 ≤ x ≤ upper and a binary b. Without points, this claims infeasibility."""
    term, x = {"coefficient": 1, "variable": "x"}, {"type": "Variable", "name": "x"}
    function = {"type": "ScalarAffineFunction", "terms": [term], "constant": 0}
    sets = [{"type": "Integer"}, {"type": "GreaterThan", "lower": 0}]
    sets += [{"type": "LessThan", "upper": upper}] if upper else []
    constraints = [{"function": x, "set": each} for each in sets]
    constraints += [{"function": {"type": "Variable", "name": "b"}, "set": {"type": "ZeroOne"}}]
    switch = {"output_index": 1, "scalar_term": {"coefficient": 1, "variable": "b"}}
    terms = [switch, {"output_index": 2, "scalar_term": term}]
    pair = {"type": "VectorAffineFunction", "terms": terms, "constants": [0, 0]}
    constraints += [{"function": pair if "set" in s else function, "set": s} for s in rows]
    model = {"version": {"major": 1}, "variables": [{"name": "x"}, {"name": "b"}]}
    model |= {"objective": {"sense": "min", "function": function}, "constraints": constraints}
    head = {"version": 1, "claim": "front", "model": model, "points": [[z] for z in points]}
    head["solutions"] = [{"x": z} for z in points]
    head |= {"notes": [], "limits": [None], "tolerance": 0, "resolution": [0]}
    return [head, {"bounds": list(bounds), "sums": []}, *proof, "end"]


ONE = {"type": "EqualTo", "value": 1}
AT_LEAST_TWO = {"type": "GreaterThan", "lower": 2}
SWITCHED = {"type": "Indicator", "activate_on": "one", "set": AT_LEAST_TWO}


def test_true_claims_by_hand_pass():
    assert rejection(by_hand([[[1]]], points=[0])) is None
    capped = by_hand(
        [[[1, 0, -1]]], upper=None, bounds=[["cap", 0, 1, 2]], points=[2], rows=[AT_LEAST_TWO]
    )
    assert rejection(capped) is None


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (by_hand([[["below", 0, 0.5], [0, 0, -1]], [[0, 0, 1]]], rows=[ONE]), "integers"),
        (by_hand([[["below", 0, True]], []]), "integers"),
        (by_hand([[["below", -1, 0]], []]), "no such variable"),
        (by_hand([[[-1]]], points=[1]), "weights"),
        (by_hand([[[0, -1, -1]]], points=[1]), "out of range"),
        (by_hand([[["divide", 0, 5]]]), "left open"),
        (by_hand([[["above", 0, 1]]]), "left open"),
        (by_hand([[["divide", 0, 0]], []], points=[1]), "still has a zone"),
        (by_hand([[["divide", 0, -1]], []], points=[1]), "still has a zone"),
        (by_hand([[]]), "still has a zone"),
        (by_hand([[["on", 0]]], rows=[SWITCHED]), "may be off"),
        (by_hand([[["below", 1, 0], ["on", 0]], []], rows=[SWITCHED]), "may be off"),
        (by_hand([[[0, 0, -1]]], rows=[SWITCHED]), "still has a zone"),
        (by_hand([[]], bounds=[["imply", 0, -1]], rows=[SWITCHED]), "beyond what it says"),
        (by_hand([[]], upper=3, bounds=[["imply", 0, 1]], rows=[AT_LEAST_TWO]), "beyond what"),
        (by_hand([[]], upper=None, bounds=[["cap", 0, 1, 1]], rows=[AT_LEAST_TWO]), "break a row"),
        (by_hand([[]], upper=None, bounds=[["cap", 0, 1, -1]]), "bad cap"),
        (by_hand([[]], bounds=[["cap", 1, 1, 0]], rows=[SWITCHED]), "bad cap"),
        (by_hand([[[1]]], upper=None, points=[0]), "no bound"),
        (by_hand([[[1]]], points=[0, 1]), "dominated"),
        (by_hand([[[1]]], points=[0, 0]), "repeats"),
        (by_hand([[[1]]], points=[-1]), "breaks a bound"),
        (by_hand([[[1]]], points=[0], rows=[ONE]), "breaks a row"),
        (by_hand([[[1]]], points=[0], rows=[{"type": "Semiinteger"}]), "not supported"),
        (by_hand([[[1]]], points=[0])[:-1], "incomplete"),
        ([*by_hand([[[1]]], points=[0]), []], "the end is wrong"),
    ],
)
def test_each_forgery_is_rejected_for_its_own_reason(lines, reason):
    assert reason in rejection(lines)


@pytest.mark.parametrize(("resolution", "passes"), [([1], True), (["0.99"], False), ([], False)])
def test_a_resolution_excuses_just_what_it_says(resolution, passes):
    lines = by_hand([[[1]]], points=[1])
    lines[0]["resolution"] = resolution
    assert (rejection(lines) is None) == passes


def test_a_cap_may_not_cut_off_what_an_objective_gains():
    lines = by_hand([[[1]]], upper=None, bounds=[["cap", 0, 1, 0]], points=[0])
    lines[0]["model"]["objective"]["sense"] = "max"
    assert "has a cost" in rejection(lines)


def test_a_continuous_variable_or_a_misstated_fraction_is_rejected():
    lines = by_hand([[[1]]], points=[0])
    lines[0]["model"]["exactfront"] = {"fractions": {"1": f"{10**50 - 1}/{10**50}"}}
    assert "wrong ratio" in rejection(lines)
    del lines[0]["model"]["exactfront"], lines[0]["model"]["constraints"][0]
    assert "'x' is continuous" in rejection(lines)


SOUND = text_of(by_hand([[[1]]], points=[0]))


@pytest.mark.parametrize(
    "content",
    [
        b"",
        SOUND,
        lzma.compress(SOUND)[:-9],
        lzma.compress(b"\xff\xfe\x00"),
        lzma.compress(b"[" * 10**5),
        lzma.compress(SOUND.replace(b'"upper": 1', b'"upper": 1e999999999')),
        lzma.compress(SOUND.replace(b'"upper": 1', b'"upper": NaN')),
        lzma.compress(SOUND.replace(b'"upper": 1', b'"upper": 1, "upper": 1')),
        lzma.compress(SOUND.replace(b"[[1]]", b"[[" + b"9" * 10**5 + b"]]")),
        lzma.compress(SOUND.replace(b'"front"', b'"hull"')),
        lzma.compress(b" " * 2**20, preset=0) * 2**12,
    ],
    ids=range(11),
)
def test_malformed_or_huge_input_gets_one_line(content, tmp_path, capsys):
    (path := tmp_path / "certificate.jsonl.xz").write_bytes(content)
    assert checker.main([str(path)]) == 1
    [line] = capsys.readouterr().out.splitlines()
    assert line.startswith("NOT PROVEN") and len(line) < 500


def test_memory_does_not_grow_with_the_proof():
    def peak(leaves):
        file = io.BytesIO(text_of(by_hand([[["above", 0, 1]]] * leaves + [[[1]]], points=[0])))
        tracemalloc.start()
        checker.check(file)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(3000) < 2 * peak(3)


def test_the_checker_is_short_and_stands_alone(tmp_path):
    source = Path(checker.__file__).read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source, feature_version=(3, 10))))
    modules = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    modules += [n.module for n in nodes if isinstance(n, ast.ImportFrom)]
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names
    assert not any(isinstance(getattr(n, "value", None), float) for n in nodes)
    assert len(source.splitlines()) <= 500
    certified(0, tmp_path)
    command = [sys.executable, "-I", "-S", "check_certificate.py", "certificate.jsonl.xz"]
    said = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "6 integer variables" in said and "maximises 'z1'" in said
    assert said.endswith("They are the complete Pareto front.\nPROVEN\n")
