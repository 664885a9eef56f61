"""The kernels' cache: damaged, and filled by runs that do not wait for it."""

import os
import subprocess
import sys
import time

import pytest

from exactfront.families import generator
from exactfront.formats import write_problem

KERNEL = """
from exactfront.kernels.base.compiled import entry_point

@entry_point
def double(x):
    return 2 * x

print(double(21), len(double.stats.cache_hits))
"""
DAMAGE = {
    "cut": lambda content: content[: len(content) // 2],
    "flip": lambda content: content[:300] + bytes(b ^ 1 for b in content[300:400]) + content[400:],
}


def python(*arguments, cache):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_compiled_again(damage, suffix, tmp_path):
    (script := tmp_path / "kernel.py").write_text(KERNEL)
    assert python(script, cache=tmp_path).stdout == "42 0\n"
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [python(script, cache=tmp_path).stdout for _ in range(2)] == ["42 0\n", "42 1\n"]


@pytest.mark.slow
def test_runs_that_are_too_short_to_compile_still_get_there(tmp_path):
    write_problem(generator("knapsack")(items=20), model := tmp_path / "model.lp")
    command = ["-m", "exactfront", "solve", model, "--algorithm", "knapsack-kernel"]
    command += ["--out", tmp_path / "out", "--time-limit", "4"]
    first = python(*command, cache=tmp_path)
    assert (first.returncode, "compiling knapsack-kernel" in first.stderr) == (3, True)
    give_up = time.monotonic() + 600
    while (later := python(*command, "--quiet", cache=tmp_path)).returncode == 3:
        assert time.monotonic() < give_up and not later.stderr
    assert later.returncode == 0
