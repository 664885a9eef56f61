"""A large front is written within the time limit. The time that writing takes is made up here."""

from types import SimpleNamespace

import pytest
from support.enumeration import enumerated_front
from support.models import random_problem
from support.running import assert_exact, solve

from exactfront.deadline import TIME_LIMIT, Deadline
from exactfront.errors import InputWarning
from exactfront.runs import reserve
from exactfront.search.points import Points
from exactfront.solvers.oracle import Oracle, Solution

PROBLEM = random_problem(0, rows=0)
FRONT = enumerated_front(PROBLEM)


def writing_takes(monkeypatch, seconds_per_point):
    def seconds(self, search, points, share):
        return seconds_per_point * len(points)

    monkeypatch.setattr(reserve, "SMALL_SIZE", 0)
    monkeypatch.setattr(reserve.Reserve, "_writing_seconds", seconds)


@pytest.mark.parametrize(
    ("writing", "may_skip", "stop"),
    [(0, False, 100), (20, True, 81), (70, False, 51), (70, True, 100)],
)
def test_the_search_gives_up_to_half_of_its_time(writing, may_skip, stop, monkeypatch):
    writing_takes(monkeypatch, writing)
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    for module in ("exactfront.deadline", reserve.__name__):
        monkeypatch.setattr(f"{module}.time", clock)
    deadline = Deadline(100)
    kept = reserve.Reserve(deadline, None, may_skip=may_skip)
    kept.follow(None, [Points.of([Solution((1,), (1, 1))])])
    while deadline.remaining():
        clock.now += 1
        kept.stop_if_due()
    assert clock.now == stop


def test_a_front_too_large_for_the_limit_grows_in_its_checkpoint(tmp_path, monkeypatch):
    def stopped_after(solves):
        budget, real = iter(range(solves)), Oracle.minimise

        def minimise(self, *objective, **limits):
            if next(budget, None) is None:
                self._deadline.stop(TIME_LIMIT)
            return real(self, *objective, **limits)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Oracle, "minimise", minimise)
            return solve(PROBLEM, tmp_path, algorithm="epsilon", time_limit=600)

    writing_takes(monkeypatch, 1000)
    first = stopped_after(3)
    assert 0 < len(first.front) < len(FRONT)
    with pytest.warns(InputWarning, match="further points are only in the checkpoint"):
        assert stopped_after(3) == first
    ended = solve(PROBLEM, tmp_path, algorithm="epsilon", time_limit=600)
    assert_exact(PROBLEM, ended, FRONT)
    assert ended.record["attempts"] == 3


def test_a_sample_is_really_written(monkeypatch):
    measured, real = [], reserve.Reserve._writing_seconds
    monkeypatch.setattr(reserve, "SMALL_SIZE", 1)
    monkeypatch.setattr("exactfront.runs.attempt._SHOW_SECONDS", -1)
    monkeypatch.setattr(
        reserve.Reserve, "_writing_seconds", lambda *given: measured.append(real(*given)) or 0
    )
    assert_exact(PROBLEM, solve(PROBLEM, algorithm="epsilon", time_limit=600), FRONT)
    assert 2 <= len(measured) <= 5 and min(measured) > 0
