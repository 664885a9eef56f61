"""Models of CP-SAT, adopted, beside the ε-constraint loop that their author would write."""

import json
import math
import random
import sys
import time
from collections.abc import Iterator
from itertools import permutations
from typing import Any

from ortools.sat.python import cp_model

_SEEDS = (1, 2, 3)
_PATIENCE = 8
"""A loop is given up once it has taken this many times as long as we have."""


def run() -> Iterator[Any]:
    # Imported here, so that the process of a loop does not load exactfront.
    from benchmarks.harness import REFERENCE, ROOT, Table, ours, read_points, timed

    def measured(*words: object) -> tuple[float, float, Any]:
        process = timed([sys.executable, "-m", __name__, *words], ROOT)
        if process.exit_code:
            raise RuntimeError(process.output[-500:])
        seconds, points = json.loads(process.output.splitlines()[-1])
        return seconds, process.cpu_seconds, points

    rows = []
    for name, seed in ((name, seed) for name in _MODELS for seed in _SEEDS):
        seconds, whole, front = measured(name, seed)
        loops = {level: measured(name, seed, level, _PATIENCE * whole) for level in (0, 1, 2)}
        level = min(loops, key=lambda k: (loops[k][2] is None, loops[k][0]))
        loop, loop_whole, points = loops[level]
        same = "the loop gave up" if points is None else points == front
        times = [seconds, loop, seconds / loop, whole, loop_whole, whole / loop_whole]
        rows.append([f"{name}, seed {seed}", len(front), same, level, *times])
    header = ["model", "points", "the same", "best level", "ours", "the loop", "ratio"]
    header += ["ours, whole process", "the loop, whole process", "ratio"]
    yield Table("Adopted from CP-SAT, in CPU seconds", header, rows)

    hard = REFERENCE.parent / "hard"
    vans = ours(hard / "three-vans.lp", "--time-limit", 60)
    row = [
        vans.record["status"],
        vans.record["points"],
        len(read_points(hard / "three-vans.front.csv")),
    ]
    header = ["status", "points", "known points", "CPU s, whole process"]
    yield Table("hard/three-vans.lp", header, [[*row, vans.process.cpu_seconds]])


def _job_shop(rng: random.Random, jobs: int = 8, machines: int = 5) -> tuple[Any, Any, Any]:
    """Makespan against weighted tardiness."""
    model = cp_model.CpModel()
    routes = [
        [(machine, rng.randint(1, 60)) for machine in rng.sample(range(machines), machines)]
        for _ in range(jobs)
    ]
    horizon = sum(length for route in routes for _, length in route)
    makespan, tardiness = model.new_int_var(0, horizon, "makespan"), []
    tasks: list[list[Any]] = [[] for _ in range(machines)]
    for job, route in enumerate(routes):
        end: Any = 0
        for machine, length in route:
            start = model.new_int_var(0, horizon, f"start{job}.{machine}")
            model.add(start >= end)
            tasks[machine].append(model.new_fixed_size_interval_var(start, length, ""))
            end = start + length
        late = model.new_int_var(0, horizon, f"late{job}")
        model.add(late >= end - int(1.3 * sum(length for _, length in route)))
        model.add(makespan >= end)
        tardiness.append(rng.randint(1, 4) * late)
    for intervals in tasks:
        model.add_no_overlap(intervals)
    return model, makespan, sum(tardiness)


def _tour(rng: random.Random, cities: int = 14) -> tuple[Any, Any, Any]:
    """Two lengths, each with the cities in other places."""
    model = cp_model.CpModel()
    arcs = [(i, j, model.new_bool_var(f"x{i}.{j}")) for i, j in permutations(range(cities), 2)]
    model.add_circuit(arcs)
    maps = [[(100 * rng.random(), 100 * rng.random()) for _ in range(cities)] for _ in range(2)]
    first, second = (sum(round(math.dist(at[i], at[j])) * x for i, j, x in arcs) for at in maps)
    return model, first, second


_MODELS = {"job shop, 8 × 5": _job_shop, "tour, 14 cities": _tour}


def _loop(model: Any, first: Any, second: Any, level: int, seconds: float) -> Any:
    """One solve for each point, with ties broken by a weight. None if time runs out."""
    solver, points, end = cp_model.CpSolver(), [], time.process_time() + seconds
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, level
    model.minimize(10_000 * second + first)
    while (left := end - time.process_time()) > 0:
        solver.parameters.max_time_in_seconds = left
        if (status := solver.solve(model)) != cp_model.OPTIMAL:
            return sorted(points) if status == cp_model.INFEASIBLE else None
        points.append((solver.value(first), solver.value(second)))
        model.add(first <= points[-1][0] - 1)
    return None


def _adopted(model: Any, *objectives: Any) -> Any:
    import exactfront as ef

    result = ef.solve(ef.Model.adopt(model, objectives))
    assert result.status == "complete"
    return sorted(result.front.rows())


if __name__ == "__main__":
    name, seed, *rest = sys.argv[1:]
    built, began = _MODELS[name](random.Random(int(seed))), time.process_time()
    found = _loop(*built, int(rest[0]), float(rest[1])) if rest else _adopted(*built)
    print(json.dumps([time.process_time() - began, found]))
