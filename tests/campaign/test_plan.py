"""What a config expands to."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactfront.campaign.names import slug
from exactfront.campaign.sources import Download, fetch
from exactfront.errors import InputError


def touch(*paths):
    for path in map(Path, paths):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("")


def test_a_set_of_files_says_how_they_are_read(planned):
    touch("a.lp")
    config = "instances:\n  a: {{files: a.lp{}}}\nalgorithms: {{auto: }}"
    usual = planned(config.format("")).scale("a.lp")
    keys = ", unbounded_integers: binary, keep_objective: true"
    other = planned(config.format(keys)).scale("a.lp")
    assert other.arguments["reading"] == {"unbounded_integers": "binary", "keep_objective": True}
    assert other.own_key() != usual.own_key()


def test_grids_solvers_and_repetitions_multiply(planned):
    plan = planned("""
    solvers: [scip, gurobi]
    instances:
      a: {family: portfolio, grid: {assets: [2, 3]}, count: 2}
      b: {family: portfolio}
    algorithms:
      thin: {algorithm: epsilon, grid: {step: [1, 0.5]}, repetitions: 2, instances: b}
      quadratic-kernel: {grid: {threads: [1, 2]}, instances: a-assets3-*}
    """)
    thin = [
        f"thin-step{s}.{v}{r}" for s in (1, 0.5) for v in ("scip", "gurobi") for r in ("", ".2")
    ]
    kernel = [(f"a-assets3-{i}", f"quadratic-kernel-threads{t}") for t in (1, 2) for i in (1, 2)]
    assert list(plan.runs) == [("b-1", name) for name in thin] + kernel
    assert plan.runs["b-1", "thin-step0.5.gurobi"].variant.label == "thin step=0.5"
    assert plan.runs[kernel[-1]].variant.settings.threads == 2
    assert plan.finish("b-1", "thin-step1.gurobi.2").arguments["request"] == {
        "algorithm": "epsilon",
        "solver": "gurobi",
        "options": {"step": "1"},
        "seed": 1,
    }


def test_the_verb_follows_from_the_algorithm(planned):
    entries = "{inner: , triangle-bounds: , slices: , best: {algorithm: slices, verb: select}}"
    plan = planned(f"instances: {{a: {{family: portfolio}}}}\nalgorithms: {entries}")
    verbs = [run.variant.verb for run in plan.runs.values()]
    assert verbs == ["hull", "select", "solve", "select"]


def test_a_new_instance_changes_no_other(planned):
    before = planned("instances: {a: {family: portfolio, grid: {assets: [3]}}}").instances
    after = planned("instances: {a: {family: portfolio, grid: {assets: [2, 3]}, count: 2}}")
    assert before.items() <= after.instances.items()
    assert len({instance.parameters["seed"] for instance in after.instances.values()}) == 4


def test_a_given_seed_counts_up(planned):
    plan = planned("instances: {a: {family: portfolio, parameters: {seed: 7}, count: 2}}")
    assert [instance.parameters["seed"] for instance in plan.instances.values()] == [7, 8]


def test_folders_and_globs_give_model_files_only(planned):
    touch("instances/a.mof.json", "instances/a.LP.gz", "instances/x/b[1].mps", "instances/p.csv")
    plan = planned("instances: {all: instances, some: ['instances/*.gz', 'instances/x/b[1].mps']}")
    assert [run.instance.name for run in plan.runs.values()] == ["a.LP.gz", "a", "x/b[1].mps"]


@given(st.text(), st.text())
def test_slugs_are_harmless_and_distinct(first, second):
    assert re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}", slug(first))
    assert (slug(first) == slug(second)) == (first == second)


def test_a_download_is_checked(served, tmp_path):
    folder, address = served
    (folder / "my prices.csv.gz").write_bytes(b"content")
    sha256 = hashlib.sha256(b"content").hexdigest()
    good = Download(f"{address}/my%20prices.csv.gz?raw=1", sha256, tmp_path / "downloads")
    for bad, cause in [
        (replace(good, sha256="0" * 64), f"its SHA-256 is {sha256}"),
        (replace(good, url=f"{address}/gone.csv"), "cannot be fetched: File not found"),
    ]:
        with pytest.raises(InputError, match=cause):
            fetch(bad)
        assert not bad.path.exists()
    fetch(good)
    assert (good.path.read_bytes(), good.path.suffixes) == (b"content", [".csv", ".gz"])


def test_a_variant_can_leave_instances_out(planned):
    sets = "instances: {a: {family: knapsack, count: 2}, b: {family: knapsack}}\n"
    plan = planned(
        sets + "algorithms: {fpa: {instances: ['!a-1', '!gone']}, auto: {instances: '!a'}}"
    )
    assert list(plan.runs) == [("a-2", "fpa.scip"), ("b-1", "fpa.scip"), ("b-1", "auto.scip")]
