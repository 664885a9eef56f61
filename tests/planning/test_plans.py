"""What is decided before a search, and how a run and its checkpoint name it."""

import ast
import tomllib

import pytest
from support.enumeration import enumerated_front
from support.models import random_problem
from support.places import ROOT
from support.running import assert_exact, fail_after, solve

from exactfront.algorithms.integer.enumeration import Enumeration
from exactfront.planning.registry import ALGORITHMS, algorithms_for
from exactfront.runs.checkpoint import Checkpoint

PROBLEM = random_problem(0, rows=0)


def test_the_record_and_the_checkpoint_name_the_plan(tmp_path):
    asked = {"algorithm": "branch-and-bound", "options": {"hand_over": True}}
    plan = solve(PROBLEM, tmp_path, time_limit=0, **asked).record["plan"]
    assert (plan["method"], plan["fallbacks"]) == ("branch-and-bound", ["regions"])
    assert plan["reductions"] == ["gamma"]
    assert Checkpoint(tmp_path).load().plan == plan
    assert solve(PROBLEM, algorithm="branch-and-bound").record["plan"]["fallbacks"] == []


@pytest.mark.parametrize(("asked", "continued"), [("auto", True), ("epsilon", False)])
@pytest.mark.filterwarnings("ignore::exactfront.InputWarning")
def test_auto_continues_its_own_plan_whatever_it_prefers_now(
    tmp_path, monkeypatch, asked, continued
):
    with pytest.MonkeyPatch.context() as patch:
        fail_after(patch, "scip", 4)
        options = {"tuned": True} if asked != "auto" else {}
        assert solve(PROBLEM, tmp_path, algorithm=asked, options=options).record["message"]
    monkeypatch.setattr(Enumeration, "automatic", lambda model: {})
    solved = solve(PROBLEM, tmp_path)
    assert_exact(PROBLEM, solved, enumerated_front(PROBLEM))
    assert solved.record["algorithm"] == ("epsilon" if continued else "enumeration")


def test_a_model_is_recognised_once(monkeypatch):
    calls, fit = [], Enumeration.fit
    monkeypatch.setattr(Enumeration, "fit", lambda *given: calls.append(1) or fit(*given))
    assert solve(PROBLEM, algorithm="enumeration").record["status"] == "complete"
    assert len(calls) == 1


def test_fallbacks_and_parts_are_methods():
    named = {name for each in ALGORITHMS for name in (each.fallback, *each.parts)}
    assert named - {None, "auto"} <= algorithms_for("solve").keys()


def test_no_string_names_a_module_of_a_higher_package():
    """`make lint` sees only the import statements."""
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    layers = [layer.split(" | ") for layer in contracts["contracts"][0]["layers"]]
    source, upward = ROOT / "src" / "exactfront", []
    for height, packages in enumerate(layers):
        for package in packages:
            others = {name for layer in layers[: height + 1] for name in layer} - {package}
            for path in (source / package).rglob("*.py"):
                nodes = ast.walk(ast.parse(path.read_bytes()))
                for text in (str(n.value) for n in nodes if isinstance(n, ast.Constant)):
                    parts = text.removeprefix("exactfront.").partition(":")[0].split(".")
                    place = source.joinpath(*parts) if all(map(str.isidentifier, parts)) else None
                    exists = place and (place.is_dir() or place.with_suffix(".py").is_file())
                    if "." in text and parts[0] in others and exists:
                        upward.append(f"{path.name}: {text}")
    assert not upward
