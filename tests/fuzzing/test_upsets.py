from support.enumeration import enumerated_front
from support.models import random_problem
from support.running import assert_exact, solve

from fuzzing import upsets


def test_runs_are_stopped_and_kernels_give_up(tmp_path):
    problem, seen = random_problem(0, objectives=3, variables=4, rows=1), set()
    for seed in range(12):
        with upsets.drawn(seed):
            record = solve(problem, tmp_path / str(seed), algorithm="branch-and-bound").record
        seen |= {record["message"], record["details"].get("handed_over_to")}
        solved = solve(problem, tmp_path / str(seed), algorithm="branch-and-bound")
        assert_exact(problem, solved, enumerated_front(problem))
    assert seen == {None, upsets.STOPPED, "regions"}
