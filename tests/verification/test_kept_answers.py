"""A check that ran out of time is continued by the next."""

import itertools

import pytest

import exactfront as ef
from exactfront.verification.prover import Prover


@pytest.fixture
def solves(monkeypatch):
    """Each check has time for three new questions. Gives all that were put to the solver."""
    asked, solve = [], Prover._solve_within

    def counted(prover, limits):
        asked.append((prover, tuple(limits)))
        return solve(prover, limits)

    def has_time(prover, _):
        enough = sum(own is prover for own, _ in asked) < 3
        prover.unfinished |= not enough
        return enough

    monkeypatch.setattr(Prover, "_solve_within", counted)
    monkeypatch.setattr(Prover, "has_time", has_time)
    return asked


@pytest.mark.parametrize(("points", "file"), [(None, ""), (None, "theirs.csv"), (5, "")])
def test_short_checks_add_up_to_a_proof(solves, points, file, tmp_path):
    model = ef.generate("knapsack", items=25)
    result = ef.solve(model, tmp_path, points=points)
    result.front.write_csv(tmp_path / "theirs.csv")
    checks = (ef.verify(model, tmp_path / file) for _ in range(30))
    unfinished = list(itertools.takewhile(lambda verdict: not verdict.passed, checks))
    assert 0 < len(unfinished) < 30 and "goes on" in str(unfinished[0])
    assert len({limits for _, limits in solves}) == len(solves)
    assert "of the solver taken from" in str(ef.verify(model, tmp_path / file))


def test_the_answers_of_one_model_are_not_taken_for_another(solves, tmp_path):
    model = ef.generate("knapsack", items=25)
    ef.solve(model).front.write_csv(front := tmp_path / "theirs.csv")
    ef.verify(model, front)
    assert "taken from" not in str(ef.verify(ef.generate("knapsack", items=25, seed=9), front))
