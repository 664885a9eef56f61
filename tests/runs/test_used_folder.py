"""A run destroys nothing in its folder that it does not continue or improve."""

import json
import os
import shutil
import warnings

import pytest
from support.enumeration import enumerated_front
from support.models import random_problem
from support.running import assert_exact, fail_after, solve

import exactfront
from exactfront.errors import InputWarning
from exactfront.results import folder
from exactfront.results.names import CHECKPOINT

FIRST, SECOND = (random_problem(seed, rows=0) for seed in (0, 8))


def sweep(problem, out, solves=None, **settings):
    with pytest.MonkeyPatch.context() as patch:
        if solves is not None:
            fail_after(patch, "scip", solves)
        return solve(problem, out, algorithm="epsilon", **settings)


def contents(out):
    return {p.name: p.read_bytes() for p in out.iterdir() if p.is_file() and p.name != ".lock"}


def set_aside(out):
    return [contents(place) for place in sorted(out.glob("earlier-*"))]


@pytest.mark.parametrize("solves", [None, 0])
@pytest.mark.parametrize("problem, seed", [(SECOND, 0), (FIRST, 1)])
def test_a_finished_result_gives_way_whole(tmp_path, problem, seed, solves):
    sweep(FIRST, tmp_path)
    before = contents(tmp_path)
    with pytest.warns(InputWarning, match="moved the earlier result to .*earlier-1"):
        later = sweep(problem, tmp_path, solves, seed=seed)
    assert later.record["status"] == ("complete" if solves is None else "partial")
    assert set_aside(tmp_path) == [before]
    assert exactfront.load(tmp_path / "earlier-1").exact_points() == enumerated_front(FIRST)


def test_every_stopped_run_can_be_continued_where_it_was_put(tmp_path):
    with pytest.warns(InputWarning, match="moved it and its result"):
        for seed in range(3):
            assert sweep(FIRST, tmp_path, 3, seed=seed).record["status"] == "partial"
    for seed, place in enumerate(["earlier-1", "earlier-2", "."]):
        ended = sweep(FIRST, tmp_path / place, seed=seed)
        assert_exact(FIRST, ended, enumerated_front(FIRST))
        assert ended.record["attempts"] == 2


def test_a_run_that_goes_on_sets_nothing_aside(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        for solves in (3, 0, 2, None):
            sweep(FIRST, tmp_path, solves)
    assert sorted(contents(tmp_path)) == ["front.csv", "run.json", "solutions.parquet"]
    assert not set_aside(tmp_path)


def test_a_fresh_start_keeps_the_points_that_it_has_not_reached(tmp_path):
    sweep(FIRST, tmp_path, 6)
    (tmp_path / CHECKPOINT).unlink()
    before = contents(tmp_path)
    with pytest.warns(InputWarning):
        sweep(FIRST, tmp_path, 0)
    assert set_aside(tmp_path) == [before]


def test_only_a_finer_approximation_replaces_one(tmp_path):
    for points in (2, 4):
        solve(FIRST, tmp_path, options={"points": points})
    assert not set_aside(tmp_path)
    with pytest.warns(InputWarning):
        solve(FIRST, tmp_path, options={"points": 2})
    assert exactfront.load(tmp_path / "earlier-1").record["options"]["points"] == 4


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"files": ["data.csv"]}),
        json.dumps({"status": "complete", "files": {"data.csv": 0}}),
        json.dumps({"status": "complete", "files": 3, "fingerprint": None}),
        '["data.csv"]',
        "{",
    ],
)
def test_the_files_of_others_are_kept(tmp_path, text):
    theirs = {"run.json": text.encode(), "front.csv": b"mine"}
    staying = {"data.csv": b"1", "incumbents.csv": b"2"}
    for name, content in (theirs | staying).items():
        (tmp_path / name).write_bytes(content)
    with pytest.warns(InputWarning, match="moved run.json, front.csv to"):
        assert_exact(FIRST, sweep(FIRST, tmp_path), enumerated_front(FIRST))
    assert set_aside(tmp_path) == [theirs]
    assert staying.items() <= contents(tmp_path).items()


def test_an_edited_file_is_kept(tmp_path):
    sweep(FIRST, tmp_path, 3)
    (tmp_path / "incumbents.csv").write_text("my notes")
    with pytest.warns(InputWarning):
        sweep(FIRST, tmp_path)
    assert set_aside(tmp_path)[0]["incumbents.csv"] == b"my notes"


def test_saving_a_result_keeps_the_one_that_is_there(tmp_path):
    sweep(FIRST, tmp_path / "a")
    sweep(SECOND, tmp_path / "b")
    before = contents(tmp_path / "b")
    with pytest.warns(InputWarning):
        for _ in range(2):
            exactfront.load(tmp_path / "a").save(tmp_path / "b")
    assert set_aside(tmp_path / "b") == [before]


@pytest.mark.filterwarnings("ignore::exactfront.errors.InputWarning")
@pytest.mark.parametrize("links", [True, False])
def test_a_kill_at_any_moment_leaves_the_earlier_result_whole(tmp_path, monkeypatch, links):
    out, moments = tmp_path / "out", []
    sweep(FIRST, out)
    before = contents(out)

    def observed(change):
        def call(*arguments, **keywords):
            moments.append(shutil.copytree(out, tmp_path / str(len(moments))))
            if change.__name__ == "link" and not links:
                raise PermissionError
            return change(*arguments, **keywords)

        return call

    for name in ("link", "unlink", "replace"):
        monkeypatch.setattr(os, name, observed(getattr(os, name)))
    sweep(SECOND, out)
    assert len(moments) > 6
    for moment in [*moments, out]:
        places = [moment, *moment.glob("earlier-*")]
        assert any(before.items() <= contents(place).items() for place in places)
        for place in places:
            assert not (place / "run.json").exists() or folder.intact_record(place)
