"""`solve` and `pick` with rates, against enumeration of the solutions and of the extreme rates."""

import json
import random
import shlex
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.enumeration import enumerated_front
from support.mixed import random_mixed
from support.models import random_problem
from support.results import plant
from support.running import assert_exact, fail_after, solve

import exactfront as ef
from exactfront.cli import execute
from exactfront.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*moved the earlier result")
SEEDS = st.integers(0, 10**6)
RATES = [0, Fraction(1, 3), 1, 1, Fraction(5, 2), 7]


def drawn_rates(count, rng):
    """Texts, and the extreme weights. Each further objective is priced in an earlier one."""
    order, texts = rng.sample(range(count), count), []
    weights = [{order[0]: 1}]
    for at, k in enumerate(order[1 : rng.randint(2, count)], start=1):
        other, high = rng.choice(order[:at]), rng.choice(RATES[1:])
        low = rng.choice([rate for rate in RATES if rate <= high])
        texts.append(f"z{k + 1}={low}..{high} z{other + 1}")
        weights = [w | {k: rate * w[other]} for w in weights for rate in (low, high)]
    weights += [{k: 1} for k in range(count) if k not in weights[0]]
    return texts, weights


def unbeaten(problem, front, weights):
    signs = [1 if objective.sense == "min" else -1 for objective in problem.objectives]
    sums = {z: [sum(w[k] * signs[k] * z[k] for k in w) for w in weights] for z in front}

    def beats(a, b):
        return sums[a] != sums[b] and all(x <= y for x, y in zip(sums[a], sums[b], strict=True))

    return [z for z in front if not any(beats(y, z) for y in front)]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(seed=SEEDS, count=st.integers(2, 4), degree=st.sampled_from([1, 1, 2]))
def test_just_the_points_that_are_not_beaten_at_every_rate_are_listed(seed, count, degree):
    problem = random_problem(seed, objectives=count, degree=degree, variables=3)
    texts, weights = drawn_rates(count, random.Random(seed))
    expected = unbeaten(problem, enumerated_front(problem), weights)
    assert_exact(problem, solve(problem, worth=texts), expected)


def stairs():
    """Its front is (0, 12), (1, 8), (3, 7), (4, 2), (6, 1) and (10, 0)."""
    points = [[0, 1, 3, 4, 6, 10], [12, 8, 7, 2, 1, 0]]
    return ef.Model.from_arrays(points, A_eq=[[1] * 6], b_eq=[1], upper=1, names=["cost", "co2"])


def test_limits_come_before_rates_and_the_folder_is_used_again(tmp_path, monkeypatch):
    searched = ef.solve(stairs(), worth="co2=0.5..1 cost")
    assert (searched.front.rows(), searched.record["worth"]) == ([(4, 2)], ["co2=0.5..1 cost"])
    assert "worth" in searched.record["plan"]["reductions"]
    assert ef.verify(stairs(), searched).passed
    ef.solve(stairs(), tmp_path)
    monkeypatch.setattr("exactfront.runs.run._execute", None)
    assert ef.solve(stairs(), tmp_path, worth="co2=0.5..1 cost").front.rows() == [(4, 2)]
    limited = ef.solve(stairs(), tmp_path, worth="co2=0.5..1 cost", limit="cost<=3")
    assert limited.front.rows() == [(1, 8)]
    assert ef.solve(stairs(), tmp_path, worth="co2=2 cost").front.rows() == [(4, 2), (6, 1)]
    assert ef.verify(stairs(), tmp_path).passed


@pytest.mark.parametrize("worth", ["co2=2 cost", ["co2=1..2 cost", "cost=0.1..0.5 co2"]])
def test_all_points_that_tie_at_a_single_rate_are_listed(tmp_path, worth):
    assert ef.solve(stairs(), tmp_path, worth="co2=1..2 cost").front.rows() == [(4, 2)]
    assert ef.solve(stairs(), tmp_path, worth=worth).front.rows() == [(4, 2), (6, 1)]
    assert ef.verify(stairs(), tmp_path).passed


@pytest.mark.parametrize(("worth", "fault"), [("co2=0..1 cost", "missing"), ("co2=3..4 cost", "")])
def test_verify_holds_a_result_to_its_rates(tmp_path, worth, fault):
    record = ef.solve(stairs(), tmp_path, worth="co2=0.5..1 cost").record
    (tmp_path / "run.json").write_text(json.dumps(record | {"worth": [worth]}))
    assert any(fault in each for each in ef.verify(stairs(), tmp_path).faults)


def test_an_approximation_states_its_tolerance_in_the_sums():
    model = ef.Model()
    x = model.integer("x", upper=200)
    model.minimize(x, "cost")
    model.minimize((200 - x) ** 2, "risk")
    result = ef.solve(model, worth="risk=0.01..0.1 cost", points=4)
    assert (result.status, result.front["cost"][0], result.front["cost"][-1]) == (
        "approximate",
        150,
        195,
    )
    assert list(result.record["sums"]) == ["cost + 0.01 risk", "cost + 0.1 risk"]
    assert "in each of cost + 0.01 risk" in " ".join(result.pick().notes)
    assert ef.verify(model, result).passed


@pytest.mark.parametrize("root", [False, True])
def test_a_kernel_gives_the_points_of_an_approximation_with_curved_sums(root):
    model = ef.Model()
    x = model.integer("x", 2, upper=30)
    risk = 2 * x[0] ** 2 + 3 * x[1] ** 2 + x[0] * x[1]
    model.maximize([3, 4] @ x, "gain")
    model.minimize(np.sqrt(risk + 900) if root else risk, "risk")
    worth = "risk=3..6 gain" if root else "risk=0.03..0.1 gain"
    whole, few, all_ = (ef.solve(model, worth=worth, points=n) for n in (None, 4, 1000))
    assert few.record["details"]["chosen_from"] == "quadratic-kernel"
    assert len(few.front) == 4 and set(few.front.rows()) < set(whole.front.rows())
    assert (all_.status, all_.front.rows()) == ("complete", whole.front.rows())
    assert not ef.verify(model, few).faults


@pytest.mark.parametrize(
    ("worth", "message"),
    [
        ("co2=50..200", "not of the form"),
        ("co2=50-200 cost", "not of the form"),
        ("co2=1...5 cost", "not of the form"),
        ("co2=1,5..2 cost", "write a plain number"),
        ("co2=200..50 cost", "a range that rises"),
        ("co2=-1..50 cost", "a range that rises"),
        ("co2=1..2 co2", "two different"),
        ("co3=1..2 cost", "did you mean 'co2'"),
        (["co2=2..3 cost", "cost=2..3 co2"], "rule each other out"),
    ],
)
def test_bad_rates_are_refused(worth, message):
    with pytest.raises(InputError, match=message):
        ef.solve(stairs(), worth=worth)


def test_pick_claims_no_rate_that_was_not_searched():
    result = ef.solve(stairs(), worth="co2=1..5 cost")
    assert result.pick(weights=[1, 1.5]).rates == {"co2": ("cost", 1, 2)}
    assert result.pick(worth="cost=0.5..0.6 co2").rates == {"cost": ("co2", 0.5, 1)}


def test_pick_says_for_which_rates_its_point_is_the_best(tmp_path, capsys):
    result = ef.solve(stairs(), tmp_path)
    assert result.pick(weights=[1, 1]).rates == {"co2": ("cost", 0.5, 2)}
    assert result.pick(weights={"co2": 1}).objectives == {"cost": 10, "co2": 0}
    assert result.pick("cost<=3", weights="cost=1,co2=3").rates == {"co2": ("cost", 2, None)}
    assert result.pick(worth="co2=1..5 cost").objectives == {"cost": 6, "co2": 1}
    assert result.pick(worth="co2=1..5 cost", best="cost").objectives == {"cost": 4, "co2": 2}
    assert execute(["pick", str(tmp_path), "--worth", "cost=1..1.5 co2"]) == 0
    assert "it is the best while\n  1 in cost is worth 0.5 to 2 in co2\n" in capsys.readouterr().out
    assert execute(["pick", str(tmp_path), "--weights", "1,1", "--json"]) == 0
    rates = json.loads(capsys.readouterr().out)["rates"]
    assert rates == {"co2": {"per": "cost", "low": 0.5, "high": 2}}
    for weights in ("1", "1,-1", "0,0", "cost=1,cost=2", "a,b"):
        with pytest.raises(InputError, match="weights"):
            result.pick(weights=weights)


@settings(max_examples=8, derandomize=True, deadline=None)
@given(seed=SEEDS)
def test_a_picked_point_is_the_best_just_within_its_rates(seed):
    rng, problem = random.Random(seed), random_problem(seed, objectives=3, rows=0, variables=3)
    result, weights = ef.solve(problem), [rng.randint(1, 5) for _ in range(3)]
    chosen, losses = result.pick(weights=weights), result.values() * result.signs
    assert list(chosen.rates) == ["z2", "z3"]
    for k, (_, low, high) in enumerate(chosen.rates.values(), start=1):
        for rate in (rng.uniform(0, 6) for _ in range(30)):
            sums = losses @ [rate * weights[0] if j == k else w for j, w in enumerate(weights)]
            is_best = sums[chosen.point] <= sums.min() + 1e-9
            assert is_best == (low <= rate <= (np.inf if high is None else high))


@pytest.mark.parametrize("seed", range(4))
def test_pick_on_a_whole_frontier_agrees_with_a_search_for_the_rates(seed):
    model = random_mixed(seed) if seed else plant()
    whole = ef.solve(model)
    for low, high in [(0.3, 1.7), (0.9, 5.1)] if whole.status == "complete" else ():
        worth = f"{whole.names[1]}={low}..{high} {whole.names[0]}"
        part = ef.solve(model, worth=worth)
        assert ef.verify(model, part).passed
        rules = [{"best": name} for name in whole.names]
        for rule in rules:
            picked = whole.pick(worth=worth, **rule).objectives
            assert picked == pytest.approx(part.pick(**rule).objectives, abs=1e-5)


def test_pick_gives_the_command_that_looks_where_it_finds_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    ef.Model.from_arrays([[1], [1]], upper=40, senses=["min", "max"]).write("a b.lp")
    with monkeypatch.context() as patch:
        fail_after(patch, "scip", 5)
        assert execute(["solve", "a b.lp", "--out", "r", "--quiet"]) == 3
    pick = ["pick", "r", "--limit", "z1<=20", "--limit", "z2>19", "--limit", "z1>=0"]
    assert execute(pick) == 1
    command = capsys.readouterr().err.partition("to look there, run: exactfront ")[2]
    assert command == "solve 'a b.lp' --out r --limit 'z1<=20' --limit 'z2>19'\n"
    assert [execute(shlex.split(command)), execute(pick)] == [0, 0]
    assert "lists only the points with z1 <= 20 and z2 > 19" in capsys.readouterr().out
    for limits, is_known in [(["z1<=5", "z2>=30"], True), (["z2>=30"], False)]:
        with pytest.raises(LookupError) as miss:
            ef.load("r").pick(limits)
        assert ("to look there" in str(miss.value)) != is_known
