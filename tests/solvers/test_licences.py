"""Each Gurobi environment counts against a floating or web licence until it is disposed of."""

import pytest
from support.models import random_problem

import exactfront as ef
from exactfront import solvers
from exactfront.api.model import model_of
from exactfront.reductions.scaling import scale
from exactfront.runs import shards
from exactfront.runs.settings import Settings

gp = pytest.importorskip("gurobipy")

PROBLEM = random_problem(1, variables=8, binary=True, rows=0)


@pytest.fixture
def opened(monkeypatch):
    environments, disposed = [], []

    class Counted(gp.Env):
        def __init__(self, **keywords):
            super().__init__(**keywords)
            environments.append(self)

        def dispose(self):
            disposed.append(self)
            super().dispose()

    monkeypatch.setattr(gp, "Env", Counted)
    yield environments
    assert sorted(map(id, disposed)) == sorted(map(id, environments))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("verb", [ef.solve, ef.select, ef.hull])
def test_a_run_takes_one_environment_per_thread(verb, threads, opened):
    model = ef.generate("mixed", size=20, objectives=3 if verb is ef.select else 2)
    assert verb(model, solver="gurobi", threads=threads).status == "complete"
    assert len(opened) == 1 if threads == 1 else 1 <= len(opened) <= threads + 1


def test_a_verification_and_a_split_take_one_each(opened):
    model = model_of(PROBLEM)
    assert ef.verify(model, ef.solve(model), solver="gurobi")
    assert len(shards.split(scale(PROBLEM), Settings(solver="gurobi"), 2)) == 2
    assert len(opened) == 2


def test_an_error_gives_the_licence_back(opened, monkeypatch):
    monkeypatch.setattr(solvers.load_backend("gurobi"), "solve", None)
    with pytest.raises(TypeError):
        ef.solve(model_of(PROBLEM), algorithm="epsilon", solver="gurobi")
    assert len(opened) == 1
