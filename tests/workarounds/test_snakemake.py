"""Each fault of Snakemake itself, and then its workaround."""

import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

SNAKEFILE = """
from snakemake.logging import logger
from exactfront.workarounds.snakemake import expect_outputs_of, force_rerun, last_params

def inputs(_):
    print("remembered:", sorted(last_params(workflow, "out")))
    if config.get("force"):
        force_rerun(workflow, "out")
    return []

rule make:
    input: inputs
    output: "out"
    params: key=config.get("key", "old")
    shell: "touch out beside"

rule beside:
    input: "out"
    output: update("beside")
    shell: "true"

if config.get("expect"):
    expect_outputs_of("beside", logger)
"""


@pytest.fixture
def snakemake(tmp_path):
    def run(target, *settings):
        command = [sys.executable, "-m", "snakemake", target, "--cores=1", "--scheduler=greedy"]
        command += ["--config", *settings] if settings else []
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        return done.stdout + done.stderr

    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    return run


def test_a_change_that_snakemake_cannot_see_is_forced(snakemake, tmp_path):
    snakemake("out")
    forced = snakemake("out", "key=new", "force=1")
    assert """remembered: ["'old'"]""" in forced
    assert "Forced execution" in forced and "Params have changed" not in forced
    shutil.rmtree(tmp_path / ".snakemake")
    unseen = snakemake("out", "key=newer")
    assert "remembered: []" in unseen and "Nothing to be done" in unseen
    assert "Forced execution" in snakemake("out", "key=newer", "force=1")


@pytest.mark.parametrize("expected", [0, 1])
def test_an_output_that_another_job_writes(snakemake, expected):
    assert ("were not present" in snakemake("beside", f"expect={expected}")) != bool(expected)
