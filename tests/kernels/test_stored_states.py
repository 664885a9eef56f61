"""States that the kernels of release 866beeb stored in mid-search, with their arrays as text."""

import json

import pytest
from support.binary import front_of, location, network, one_side
from support.integer import listed
from support.places import ROOT
from support.running import started

from exactfront.reductions.scaling import scale
from exactfront.runs.checkpoint import as_stored
from exactfront.runs.migrations import migrated

STORED = json.loads((ROOT / "tests" / "data" / "text-arrays.json").read_text())
PROBLEMS = {
    **dict.fromkeys(["tree", "layers", "beam"], one_side(1, 3, 14, 20)),
    **dict.fromkeys(["sum", "switches"], location(2, 4, 3)),
    "paths": network(3, 12, 50, 3),
}


@pytest.mark.parametrize("case", PROBLEMS)
def test_an_old_state_gives_just_the_rest_of_the_front(case):
    name = "branch-and-bound" if case == "tree" else "dynamic-programming"
    model, old = scale(PROBLEMS[case]), STORED[case]
    state = migrated(old["state"], 1, started(name, model).method, model)
    assert state is not None
    rest = listed(started(name, model, as_stored(state)).steps())
    assert sorted(old["points"] + rest) == front_of(model)
