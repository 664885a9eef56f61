"""Tracing, rounding and weighted sums never make a stated tolerance untrue."""

import itertools
import math
from dataclasses import replace

import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st
from support.models import random_problem
from support.places import SOLVERS
from support.tolerance import true_tolerance

import exactfront as ef
from exactfront.algorithms.enclosure.cuts import Cuts
from exactfront.algorithms.enclosure.heuristics import Heuristics
from exactfront.algorithms.enclosure.narrowing import Narrowing
from exactfront.algorithms.enclosure.units import Spread
from exactfront.api.model import problem_of
from exactfront.reductions.scaling import scale
from exactfront.runs.checkpoint import Checkpoint


def plants(seed, sunk_cost=0):
    """Two plants with a least load and a fixed cost, and wind parks to build."""
    random = np.random.default_rng(seed)
    demand, wind = random.integers(250, 600, 5), random.integers(2, 9, 5) / 10
    model = ef.Model()
    parks = model.integer("parks", upper=6)
    coal, gas = model.continuous("coal", 5), model.continuous("gas", 5)
    coal_on, gas_on = model.binary("coal_on", 5), model.binary("gas_on", 5)
    model.add(coal + gas + 60 * wind * parks >= demand)
    for load, running, least, most in ((coal, coal_on, 180, 500), (gas, gas_on, 90, 550)):
        model.add(load >= least * running)
        model.add(load <= most * running)
    running_cost = (32 * coal + 58 * gas + 1500 * coal_on + 800 * gas_on).sum()
    model.minimize(running_cost + 12000 * parks + sunk_cost, "cost")
    model.minimize((0.9 * coal + 0.37 * gas).sum(), "CO2")
    return model


def frontier_of(model):
    ends = ef.solve(model).segments.to_numpy()[:, :4].astype(float)
    return np.linspace(ends[:, :2], ends[:, 2:], 20).reshape(-1, 2)


def results_of(monkeypatch, owner, name):
    real, results = getattr(owner, name), []

    def noted(*arguments):
        results.append(real(*arguments))
        return results[-1]

    monkeypatch.setattr(owner, name, noted)
    return results


@hypothesis.given(seed=st.integers(0, 10**6), size=st.integers(2, 3))
def test_a_box_under_a_cut_holds_no_point(seed, size):
    random, model = np.random.default_rng(seed), scale(random_problem(0, objectives=size))
    grid = np.array(list(itertools.product(range(12), repeat=size)), float)
    weights = random.integers(1, 9, size) * (np.arange(size) != random.integers(2 * size))
    edge = np.where(random.random(size) < 0.5, math.inf, random.integers(4, 12, size))
    bound, spread = float(weights.sum() * random.uniform(2, 8)), Spread(model, grid)
    cuts = Cuts(model, np.empty((0, 2 * size + 1)))
    cuts.add(weights, edge, bound, spread)
    corner = random.integers(0, 2, size).astype(float)
    box = Cuts(model, cuts.table).empty_below(corner, spread, 0)
    allowed = grid[(grid @ weights >= bound) | (grid >= edge).any(axis=1)]
    assert (corner < box).all() and not (allowed < box).all(axis=1).any()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("seed", "request_"), [(0, {"points": 12}), (2, {"tolerance": 0.02})])
def test_slow_subproblems_are_spared_and_the_tolerance_holds(seed, solver, request_, monkeypatch):
    frontier = frontier_of(plants(seed))
    monkeypatch.setattr(Narrowing, "mean_seconds", 10.0)
    rounded = results_of(monkeypatch, Heuristics, "round")
    cut = results_of(monkeypatch, Narrowing, "cut")
    result = ef.solve(plants(seed), solver=solver, **request_)
    real = true_tolerance(result.front.to_numpy(), frontier)
    assert real <= result.tolerance <= request_.get("tolerance", 0.9 / 12)
    assert any(rounded) and any(cut)


def test_a_range_that_is_tiny_beside_the_values_still_gets_its_tolerance():
    frontier = frontier_of(plants(0)) + np.array([10**9, 0])
    result = ef.solve(plants(0, sunk_cost=10**9), tolerance=0.05)
    assert true_tolerance(result.front.to_numpy(), frontier) <= result.tolerance <= 0.05


@pytest.mark.parametrize("stored", [("corners", "cuts"), ("corners",)])
def test_a_checkpoint_with_lists_and_perhaps_without_cuts_goes_on(stored, tmp_path):
    ef.solve(plants(0), tmp_path, tolerance=0.2)
    saved = Checkpoint(tmp_path).load()
    arrays = {key: saved.state.pop(key) for key in ("corners", "cuts")}
    saved.state |= {k: np.where(np.isinf(arrays[k]), None, arrays[k]).tolist() for k in stored}
    Checkpoint(tmp_path).save(replace(saved, version=1), scale(problem_of(plants(0))))
    result = ef.solve(plants(0), tmp_path, tolerance=0.03)
    assert result.record["attempts"] == 2
    assert (
        true_tolerance(result.front.to_numpy(), frontier_of(plants(0))) <= result.tolerance <= 0.03
    )
