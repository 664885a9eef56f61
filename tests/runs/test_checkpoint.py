import errno
import os
import shutil
from pathlib import Path

import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from support.enumeration import enumerated_front
from support.models import random_problem
from support.running import assert_exact, fail_after, solve

from exactfront.errors import InputError, InputWarning
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row, Variable
from exactfront.results import folder
from exactfront.results.names import CHECKPOINT
from exactfront.runs import attempt, identity
from exactfront.runs.checkpoint import Checkpoint, as_stored
from exactfront.search.points import Points

PROBLEM = random_problem(0, rows=0)
FRONT = enumerated_front(PROBLEM)


@pytest.mark.parametrize("algorithm", ["regions", "fpa"])
def test_a_stop_among_threads_keeps_its_cause(algorithm, monkeypatch):
    fail_after(monkeypatch, "scip", 2)
    record = solve(PROBLEM, algorithm=algorithm, threads=2).record
    assert (record["status"], record["message"]) == ("partial", "the solver failed (made to fail)")


def sweep(out, problem=PROBLEM, **settings):
    return solve(problem, out, algorithm="epsilon", **settings)


@pytest.fixture
def stopped(tmp_path):
    """A folder whose run failed midway, with a checkpoint after every step."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(attempt, "CHECKPOINT_SECONDS", -1)
        fail_after(patch, "scip", 6)
        assert 0 < len(sweep(tmp_path / "run").front) < len(FRONT)
    return tmp_path / "run"


def contents(out):
    return {path.name: path.read_bytes() for path in out.iterdir()}


def test_times_and_counts_add_up(stopped):
    before, resumed = folder.read_record(stopped), sweep(stopped)
    assert_exact(PROBLEM, resumed, FRONT)
    assert resumed.record["subproblems"] >= len(FRONT) + 1 > before["subproblems"]
    assert resumed.record["subproblems"] <= sweep(None).record["subproblems"] + 1
    assert resumed.record["wall_seconds"] > before["wall_seconds"]
    assert not (stopped / CHECKPOINT).exists()


def test_a_total_time_limit_counts_earlier_attempts(stopped):
    spent = folder.read_record(stopped)["wall_seconds"]
    assert sweep(stopped, total_time_limit=spent / 2).record["status"] == "partial"
    assert sweep(stopped, total_time_limit=600).record["status"] == "complete"


@pytest.mark.parametrize("damage", ["cut", "zeros", "flip"])
def test_a_torn_checkpoint_loses_only_its_tail(stopped, damage):
    whole = (stopped / CHECKPOINT).read_bytes()
    saved_points = []
    for at in range(len(whole) // 3, len(whole), len(whole) // 5):
        tail = {"cut": b"", "zeros": bytes(500), "flip": bytes([whole[at] ^ 1]) + whole[at + 1 :]}
        (stopped / "run.json").unlink()
        (stopped / CHECKPOINT).write_bytes(whole[:at] + tail[damage])
        saved_points.append(sum(map(len, Checkpoint(stopped).load().batches)))
        assert_exact(PROBLEM, sweep(stopped), FRONT)
    assert saved_points == sorted(saved_points) and saved_points[-1] > saved_points[0]


@pytest.mark.parametrize("change", ["model", "option", "seed", "rubbish"])
def test_another_runs_checkpoint_is_kept_but_never_used(stopped, change):
    problem = random_problem(8, rows=0) if change == "model" else PROBLEM
    settings = {"option": {"options": {"constraint": "2"}}, "seed": {"seed": 1}}.get(change, {})
    if change == "rubbish":
        (stopped / CHECKPOINT).write_text("not a checkpoint at all")
    old = (stopped / CHECKPOINT).read_bytes()
    with pytest.warns(InputWarning, match="starts afresh"):
        solved = sweep(stopped, problem, **settings)
    assert_exact(problem, solved, enumerated_front(problem))
    assert solved.record["attempts"] == 1
    assert (stopped / "earlier-1" / CHECKPOINT).read_bytes() == old


def test_a_checkpoint_outlives_a_change_of_the_code(stopped, monkeypatch):
    monkeypatch.setattr(identity, "code_digest", lambda modules: "another version")
    monkeypatch.setattr(identity, "package_version", lambda name: "another solver")
    solved = sweep(stopped)
    assert_exact(PROBLEM, solved, FRONT)
    assert solved.record["attempts"] == 2


@pytest.mark.parametrize("good_writes", [0, 1, 2])
def test_a_full_disk_spoils_nothing(stopped, good_writes):
    before, budget = contents(stopped), iter(range(good_writes))

    def sync(descriptor):
        if next(budget, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", sync)
        patch.setattr(attempt, "CHECKPOINT_SECONDS", 600)
        with pytest.raises(InputError, match="cannot be written: No space left"):
            sweep(stopped)
    assert contents(stopped) == before
    assert_exact(PROBLEM, sweep(stopped), FRONT)


def test_packed_solutions_survive_every_stop(tmp_path, monkeypatch):
    monkeypatch.setattr("exactfront.search.points._FEW_NONZEROS", 0)
    monkeypatch.setattr(attempt, "CHECKPOINT_SECONDS", -1)
    # Presolve removes the last variable, so the checkpoint holds each solution twice.
    count, total = len(PROBLEM.variables), Variable("total", None, None, integer=False)
    row = Row(Polynomial.from_dense([1] * count + [-2]), 0, 0)
    problem = Problem([*PROBLEM.variables, total], PROBLEM.objectives, [row])
    for _ in range(3):
        with pytest.MonkeyPatch.context() as patch:
            fail_after(patch, "scip", 4)
            solved = sweep(tmp_path, problem)
        saved = Checkpoint(tmp_path).load()
        stated = Points.join(saved.stated)
        assert len(stated) == sum(map(len, saved.batches)) == len(solved.front)
        totals = stated.entries[stated.variables == count]
        assert sorted(totals) == sorted(sum(x[:-1]) / 2 for x in solved.solutions if x[-1])
    assert_exact(problem, sweep(tmp_path, problem), FRONT)


def test_two_runs_cannot_share_a_folder(stopped):
    before = contents(stopped)
    with folder.locked(stopped), pytest.raises(InputError, match="another run is using"):
        sweep(stopped)
    assert contents(stopped) == before


def test_a_finished_result_is_recalled_unless_it_was_touched(tmp_path):
    first = sweep(tmp_path).record
    assert sweep(tmp_path).record == {**first, "reused": True}
    (tmp_path / "front.csv").write_text("z1,z2\n")
    again = sweep(tmp_path)
    assert "reused" not in again.record
    assert_exact(PROBLEM, again, FRONT)


def test_files_of_format_1_still_open(tmp_path):
    import exactfront

    stored = shutil.copytree(Path(__file__).parents[1] / "data" / "stored-1", tmp_path / "run")
    result, saved = exactfront.load(stored), Checkpoint(stored).load()
    assert result.status == "partial"
    assert 0 < len(result.exact_points()) == sum(map(len, saved.batches))
    assert set(result.exact_points()) < set(FRONT)
    assert saved.state["pending"] and saved.totals["subproblems"] == 6


@hypothesis.given(
    st.lists(arrays(st.sampled_from(["i8", "f8", "u1", "?"]), array_shapes(min_side=0)))
)
def test_arrays_in_a_state_come_back_as_they_were(given):
    stored = as_stored({"before": [1, None], "deep": [{"array": each} for each in given]})
    assert stored["before"] == [1, None]
    for each, back in zip(given, stored["deep"], strict=True):
        np.testing.assert_array_equal(back["array"], each, strict=True)
