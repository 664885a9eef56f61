"""A kernel that gives up keeps its points, and the solver finds the others."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.models import random_problem

from exactfront.algorithms.integer.regions.search import Regions
from exactfront.planning.choice import choose
from exactfront.reductions.scaling import scale
from exactfront.search.context import Context
from exactfront.search.execution import Execution
from exactfront.search.points import Points
from exactfront.search.protocol import Remainder, Search
from exactfront.search.zones import SearchRegion


class Quitter(Search):
    """Its options are its remainder."""

    def initial_state(self):
        return {}

    def steps(self):
        yield None

    def remainder(self):
        return self.options


def listed(batches):
    points = Points.join(filter(None, batches))
    solutions = np.split(np.c_[points.variables, points.entries], np.cumsum(points.counts))
    return sorted(
        zip(map(tuple, points.values.tolist()), solutions, strict=False), key=lambda p: p[0]
    )


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("with_zones", [False, True])
def test_the_successor_lists_each_other_point_once(objectives, with_zones):
    model = scale(random_problem(0, objectives=objectives, variables=3, rows=0))
    front = Points.join(filter(None, Regions(Context(model), None).steps()))
    assert len(front) > 4
    reported, found = front.values[:2], front.take(np.array([1, 2, 3, 3]))
    zones = None
    if with_zones:
        region = SearchRegion(objectives)
        for values in front.values[:4]:
            region.add(values, {})
        zones = np.array([u for u in region.upper if (front.values <= u).all(axis=1).any()])
    remainder = Remainder(found, reported, zones)
    kernel = choose("solve", "branch-and-bound", "scip", {}, model)
    quitter = replace(kernel, search=Quitter, options=remainder)
    steps = (first := Execution(quitter, Context(model))).steps()
    batches = [next(steps), next(steps)]
    resumed = Execution(quitter, Context(model), json.loads(json.dumps(first.state)))
    points = listed([*batches, *resumed.steps()])
    assert [values for values, _ in points] == sorted(map(tuple, front.values[2:].tolist()))
    for values, nonzeros in points:
        x = dict(nonzeros.tolist())
        assert model.evaluate([x.get(j, 0) for j in range(3)]) == values
    assert resumed.details()["handed_over_to"] == "regions"
