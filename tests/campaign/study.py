"""A campaign's folder, driven from outside as a user would."""

import csv
import json
import os
import re
import subprocess
import sys
import time

from support.places import ROOT, read_points

TINY = "{family: portfolio, parameters: {assets: 2, digits: 3, budget_factor: 2}}"
# Some seconds of work for `epsilon` on SCIP, in many short subproblems.
LONG = "{family: portfolio, parameters: {assets: 3, budget_factor: 6, seed: 1}}"
SUMMARY = {"collect": 1, "aggregate": 1, "plot": 1, "page": 1, "cross_check": 1, "all": 1}


class Study:
    def __init__(self, folder, config, *, checkout=ROOT, prefix=()):
        self.folder, self.results = folder, folder / "results"
        self.environment = {**os.environ, "PYTHONPATH": str(checkout / "src")}
        self._command = [*prefix, sys.executable, "-m", "exactfront"]
        self.configure(config)

    def configure(self, config):
        (self.folder / "config").mkdir(parents=True, exist_ok=True)
        (self.folder / "config" / "config.yaml").write_text(config)

    def edit(self, old, new):
        config = (self.folder / "config" / "config.yaml").read_text()
        assert old in config
        self.configure(config.replace(old, new))

    def start(self, *arguments):
        return subprocess.Popen(
            [*self._command, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def call(self, *arguments, code=0):
        return finish(self.start(*arguments), code)

    def run(self, *arguments, code=0):
        """Runs the campaign, and gives the number of jobs that each rule had."""
        return job_counts(self.call("run", *arguments, code=code))

    def record(self, run):
        return json.loads((self.results / "runs" / run / "run.json").read_text())

    def front(self, run):
        return read_points(self.results / "runs" / run / "front.csv")

    def rows(self):
        with (self.results / "runs.csv").open(newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))


def finish(process, code=0):
    try:
        output, _ = process.communicate(timeout=900)
    finally:
        process.kill()
    assert process.returncode == code, output
    assert "Traceback" not in output, output
    return output


def job_counts(output):
    table = re.search(r"^-+ +-+\n(.*?)^total ", output, re.MULTILINE | re.DOTALL)
    lines = table[1].splitlines() if table else []
    return {rule: int(count) for rule, count in map(str.split, lines)}


def wait_for(condition, process, seconds=300):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert process.poll() is None, process.stdout.read()
        assert time.monotonic() < end
        time.sleep(0.05)
    return value
