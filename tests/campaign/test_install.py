"""Installing the package into an empty environment, far from the checkout and without Gurobi."""

import csv
import os
import subprocess
import sys
import zipfile

import pytest
from support.places import ROOT

from exactfront.campaign.launch import init
from exactfront.errors import InputError


def call(*command, cwd=None):
    inherited = {"PYTHONPATH", "NUMBA_CACHE_DIR"}
    environment = {key: value for key, value in os.environ.items() if key not in inherited}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_init_replaces_nothing(tmp_path):
    (tmp_path / "instances").mkdir()
    (tmp_path / "instances" / "prices.csv").write_text("mine")
    init(tmp_path)
    assert (tmp_path / "instances" / "prices.csv").read_text() == "mine"
    assert (tmp_path / "config/profiles/slurm/config.yaml").exists()
    with pytest.raises(InputError, match="a campaign already"):
        init(tmp_path)


@pytest.mark.slow
def test_a_wheel_and_a_git_url_each_give_a_report(tmp_path):
    call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    pip, exactfront = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/exactfront"
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "exactfront/runs/migrations/format_1.json" in archive.namelist()
    call(pip, "install", "--constraint", ROOT / "constraints.txt", wheel)
    assert "gurobipy" not in call(pip, "freeze").stdout

    call(exactfront, "generate", "knapsack", "--items", "20", "--out", "model.lp", cwd=tmp_path)
    solve = exactfront, "solve", "model.lp", "--algorithm", "knapsack-kernel"
    first, second = (call(*solve, "--out", out, cwd=tmp_path) for out in ("a", "b"))
    assert "compiling knapsack-kernel, which takes about half a minute" in first.stderr
    assert "compiling" not in second.stderr

    call(exactfront, "init", "study", cwd=tmp_path)
    call(exactfront, "run", "--cores", "2", cwd=tmp_path / "study")
    assert (tmp_path / "study/results/report.html").exists()
    with (tmp_path / "study/results/runs.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["status"] for row in rows} == {"complete"}
    assert {"epsilon", "quadratic-kernel"} <= {
        r["label"] for r in rows if r["agreement"] == "agrees"
    }
    assert max(int(row["points"] or 0) for row in rows) > 50_000

    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    call(pip, "uninstall", "--yes", "exactfront")
    call(pip, "install", f"git+{ROOT.as_uri()}")
    call(exactfront, "init", "other", cwd=tmp_path)
    one = "instances: {a: {family: portfolio, parameters: {assets: 2}}}\nalgorithms: epsilon"
    (tmp_path / "other/config/config.yaml").write_text(one)
    call(exactfront, "run", "--cores", "2", cwd=tmp_path / "other")
    assert (tmp_path / "other/results/report.html").exists()
