"""`dynamic-programming` against a plain dynamic programme and the tree, and as fronts grow."""

import importlib
import itertools
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import REFERENCE, Table, ours, read_points, reference_model, scratch
from exactfront.families import generator
from exactfront.formats import read_problem, write_problem
from exactfront.kernels.dynamic_programming.search import DynamicProgramming, Options
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Variable
from exactfront.reductions.scaling import ScaledModel, scale
from exactfront.search.context import Context
from exactfront.search.points import Points

STANDARD, YARDSTICKS = REFERENCE.parent / "standard", REFERENCE.parent / "yardsticks"
KERNEL = "--algorithm", "dynamic-programming"
FRESH = [(3, 60), (4, 40), (5, 30), (6, 25)]
"""Objectives and items."""
OTHERS = [
    *("integer-p4-n20", "integer-p5-n10", "packing-p3-n100", "packing-p5-n60"),
    *("path-p3-15x15", "location-15x40", "large-location-F53-56"),
]
_REPEAT_SECONDS = 0.5


def run() -> Iterator[Table]:
    DynamicProgramming.prepare()
    if YARDSTICKS.is_dir() and STANDARD.is_dir():
        names = ["p3-n50", "p3-n100", "p4-n40", "p5-n20"]
        paths = [reference_model(f"knapsack/{name}") for name in names]
        paths += sorted(STANDARD.glob("knapsack-*.lp.gz"))
        yield against_the_yardstick("Published", {_stem(p): read_problem(p) for p in paths})
        fresh = {f"p{p}-n{n}, seed {s}": _knapsack(p, n, s) for p, n in FRESH for s in (1, 2)}
        yield against_the_yardstick("Generated", fresh)
    if STANDARD.is_dir():
        yield against_the_tree()
    yield growth()


def against_the_yardstick(kind: str, problems: dict[str, Problem]) -> Table:
    sys.path.append(str(YARDSTICKS))
    front = importlib.import_module("labels").front
    front(-np.eye(2, dtype=int) - 1, np.ones(2, int), 1)  # Compiles.
    rows: list[list[Any]] = []
    for name, problem in problems.items():
        model = scale(problem)
        *costs, weights = (
            [function.linear.get(j, 0) for j in range(len(model.variables))]
            for function in (*model.polynomials, model.rows[0].function)
        )
        expected, theirs = _timed(front, np.array(costs), np.array(weights), model.rows[0].upper)
        points, own = _timed(_search, model)
        same = sorted(map(tuple, points.values.tolist())) == sorted(expected)
        rows.append([name, len(points), "yes" if same else "NO", own, theirs, theirs / own])
    rows.append(["geometric mean", *[None] * 4, statistics.geometric_mean(r[-1] for r in rows)])
    header = ["model", "points", "same front", "kernel", "yardstick", "ratio"]
    return Table(f"{kind} knapsacks, in CPU seconds of search on one thread", header, rows)


def against_the_tree() -> Table:
    rows = []
    for name in OTHERS:
        path, known = STANDARD / f"{name}.lp.gz", STANDARD / f"{name}.front.csv"
        kernel, errors, tree = ours(path, *KERNEL), None, None
        if known.exists():  # The one model without a front is too large for the tree.
            errors = kernel.errors(read_points(known))
            tree = ours(path, "--algorithm", "branch-and-bound").record["cpu_seconds"]
        rows.append([name, len(kernel.points), errors, kernel.record["cpu_seconds"], tree])
    header = ["model", "points", "missed / wrong", "dynamic-programming", "branch-and-bound"]
    return Table("Other models, in CPU seconds of search on one thread", header, rows)


def growth() -> Table:
    problems = {
        **{f"knapsack p3-n{n}": _knapsack(3, n, 1) for n in (55, 130)},
        **{f"knapsack p5-n{n}": _knapsack(5, n, 1) for n in (30, 50)},
        **{f"knapsack p6-n{n}": _knapsack(6, n, 1) for n in (25, 40)},
        **{f"path p3-{n}x{n}": _grid(n, 3) for n in (15, 35)},
        **{f"location p2-{m}x{n}": _location(m, n) for m, n in ((15, 40), (40, 200))},
    }
    rows = []
    for name, problem in problems.items():
        with scratch() as folder:
            write_problem(problem, model := Path(folder, "model.lp"))
            kernel = ours(model, *KERNEL)
        record, process = kernel.record, kernel.process
        cost = record["cpu_seconds"], process.cpu_seconds, process.peak_mb
        rows.append([name, record["status"], record["points"], kernel.subproblems, *cost])
    header = ["model", "status", "points", "subproblems", "search CPU s", "process CPU s", "MB"]
    return Table("Growth with the front, on generated models", header, rows)


def _search(model: ScaledModel) -> Points:
    """With its set-up, and a solution for each point."""
    return Points.join(filter(None, DynamicProgramming.create(Context(model), Options()).steps()))


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result and the median CPU time, of several calls if they are short."""
    times: list[float] = []
    while sum(times) < _REPEAT_SECONDS and len(times) < 5:
        began = time.process_time()
        result = function(*arguments)
        times.append(time.process_time() - began)
    return result, statistics.median(times)


def _stem(path: Path) -> str:
    return path.name.partition(".")[0].removeprefix("knapsack-")


def _knapsack(objectives: int, items: int, seed: int) -> Problem:
    return generator("knapsack")(items=items, objectives=objectives, seed=seed)


def _grid(size: int, objectives: int) -> Problem:
    """From one corner to the opposite one, with arcs both ways that cost 1 to 10."""
    nodes = {node: {} for node in itertools.product(range(size), repeat=2)}
    moves = (0, 1), (1, 0), (0, -1), (-1, 0)
    arcs = [((i, j), (i + a, j + b)) for i, j in nodes for a, b in moves if (i + a, j + b) in nodes]
    for arc, (tail, head) in enumerate(arcs):
        nodes[tail][arc], nodes[head][arc] = 1, -1
    supplies = {(0, 0): 1, (size - 1, size - 1): -1}
    rows = [Row(Polynomial(terms), *[supplies.get(node, 0)] * 2) for node, terms in nodes.items()]
    return _binary(np.random.default_rng(1).integers(1, 11, (objectives, len(arcs))), rows)


def _location(sites: int, customers: int) -> Problem:
    """Sites cost 200 to 2,000, and serving a customer 1 to 200."""
    rng, rows = np.random.default_rng(1), []
    for first in range(sites, sites * (customers + 1), sites):
        rows.append(Row(Polynomial(dict.fromkeys(range(first, first + sites), 1)), 1, 1))
        rows += [Row(Polynomial({first + site: 1, site: -1}), upper=0) for site in range(sites)]
    costs = rng.integers(200, 2001, (2, sites)), rng.integers(1, 201, (2, sites * customers))
    return _binary(np.hstack(costs), rows)


def _binary(costs: np.ndarray, rows: list[Row]) -> Problem:
    lines = enumerate(costs.tolist(), 1)
    objectives = [Objective(f"z{k}", "min", Polynomial.from_dense(line)) for k, line in lines]
    return Problem([Variable(f"x{j}", 0, 1) for j in range(costs.shape[1])], objectives, rows)
