"""Random edits, deletions and kills, after each of which a campaign must equal a fresh one."""

import contextlib
import json
import os
import random
import shutil
import signal
import time

import pytest
from campaign.study import Study
from support.places import ROOT, TRAPS

from exactfront.campaign.launch import plan_for
from exactfront.campaign.workflow import Workflow

MODELS = ["decimal-steps", "negative-integers", "range-of-one"]
WALK = (ROOT / "examples/algorithms/walk.py").read_text()


class History:
    """A campaign's inputs, and the runs that must not be done again, by all that defines them."""

    def __init__(self, folder, seed):
        self.folder, self.random, self.timed = folder, random.Random(seed), {}
        self.model, self.items, self.code, self.limit, self.shards = MODELS[0], 6, 0, 500, 1
        self.name, self.options, self.comments = "e", {}, 0

    def write(self, folder):
        (folder / "algorithms").mkdir(parents=True, exist_ok=True)
        (folder / "algorithms/walk.py").write_text(
            f"{WALK}EDITS = {self.code}  # {self.comments}\n"
        )
        model = (TRAPS / f"{self.model}.mof.json").read_text()
        (folder / "m.mof.json").write_text(model + "\n" * self.comments)
        generated = {"family": "knapsack", "parameters": {"items": self.items}}
        epsilon = {"algorithm": "epsilon", "options": self.options, "shards": self.shards}
        config = {
            "time_limit": self.limit,
            "instances": {"file": "m.mof.json", "k": generated},
            "algorithms": {"walk": {"instances": "file"}, self.name: epsilon},
        }
        return Study(folder, json.dumps(config))

    def runs(self):
        epsilon = self.options.get("tuned", False), self.shards
        return {
            "m/walk.scip": (self.model, "walk", self.code),
            f"m/{self.name}.scip": (self.model, epsilon),
            f"k-1/{self.name}.scip": (self.items, epsilon),
        }

    def change(self):
        edits = {
            "model": MODELS,
            "items": [6, 7],
            "code": [0, 1],
            "limit": [500, 600, 700],
            "shards": [1, 2],
            "name": ["e", "f", "g"],
            "options": [{}, {"tuned": False}, {"tuned": True}],
            "comments": [0, 1, 2],
        }
        run = self.random.choice(list(self.runs()))
        folder = self.folder / "results/runs" / run
        match kind := self.random.choice([*edits, "delete", "truncate", "lose"]):
            case "delete" if folder.exists():
                shutil.rmtree(folder)
                self.timed = {key: each for key, each in self.timed.items() if each[0] != run}
            case "truncate" if (folder / "front.csv").exists():
                os.truncate(folder / "front.csv", 5)
                # Which run it was is not known if this round has already changed the config.
                self.timed = {key: each for key, each in self.timed.items() if each[0] != run}
            case "lose":
                lost = self.random.choice([".snakemake", "results/instances", "results/.code"])
                shutil.rmtree(self.folder / lost, ignore_errors=True)
            case _ if kind in edits:
                others = [value for value in edits[kind] if value != getattr(self, kind)]
                setattr(self, kind, self.random.choice(others))
        return kind

    def check(self, study, fresh):
        for run, key in self.runs().items():
            record = study.record(run)
            assert (record["status"], study.front(run)) == ("complete", fresh.front(run))
            seconds = record["wall_seconds"], record["cpu_seconds"]
            if key in self.timed:
                assert seconds == self.timed[key][1], f"{run} was valid, and was done again"
            else:
                assert seconds not in [each[1] for each in self.timed.values()], f"{run} is stale"
            self.timed[key] = run, seconds


@pytest.mark.filterwarnings("ignore:.*moved the earlier result")
@pytest.mark.parametrize(
    ("seed", "rounds"), [(0, 5), *(pytest.param(n, 30, marks=pytest.mark.slow) for n in (1, 2))]
)
def test_the_jobs_follow_random_changes(tmp_path, perform, seed, rounds):
    def performed(folder):
        study = history.write(folder)
        with contextlib.chdir(folder):
            perform(plan_for([], []))
            campaign = Workflow(plan_for([], []), 1)
            assert not any(campaign.standings[step].due for step in campaign.runs)
        return study

    history = History(tmp_path / "study", seed)
    for number in range(rounds):
        history.check(performed(history.folder), performed(tmp_path / str(number)))
        print(history.change(), history.change())


def kill_in_a_job(study, chance):
    """At a random moment after one of the first jobs has begun."""
    campaign, jobs = study.start("run", "solved", "--cores", 2), chance.randint(1, 3)
    for line in campaign.stdout:
        if (jobs := jobs - line.startswith("Job ") + line.startswith("Job stats")) == 0:
            time.sleep(chance.uniform(0, 1.5))
            os.killpg(campaign.pid, chance.choice([signal.SIGKILL, signal.SIGINT]))
            break
    campaign.communicate(timeout=900)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3])
def test_snakemake_follows_random_changes_and_kills(tmp_path, perform, seed):
    history = History(tmp_path / "study", seed)
    for number in range(8):
        study, fresh = history.write(history.folder), history.write(tmp_path / str(number))
        if history.random.random() < 0.5:
            kill_in_a_job(study, history.random)
        study.run("solved", "--cores", 2)
        assert study.run("-n", "solved") == {}
        with contextlib.chdir(fresh.folder):
            perform(plan_for([], []))
        history.check(study, fresh)
        print(history.change(), history.change())
