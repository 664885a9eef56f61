"""`branch-and-bound` against a prototype of the same method that trusts floats, in CPU time."""

import importlib.util
import shutil
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.harness import REFERENCE, Table, reference_model, scratch
from exactfront.families import generator
from exactfront.formats import read_problem
from exactfront.kernels.base.ranges import variable_ranges
from exactfront.kernels.branch_and_bound.search import BranchAndBound, Options
from exactfront.model.problem import Problem
from exactfront.reductions.scaling import ScaledModel, scale
from exactfront.search.context import Context
from exactfront.search.points import Points

STANDARD = [
    *("integer-p3-n20", "integer-p4-n20", "integer-p5-n10", "packing-p3-n100", "packing-p5-n60"),
    *("packing-2spp100_300D", "covering-2scp61A", "covering-2scp82B", "path-p3-15x15"),
    *("five-rows-p2-n100", "capacitated-5x40", "location-15x40"),
]
FRESH = [
    ("assignment", {"size": 30}),
    ("assignment", {"size": 8, "objectives": 4}),
    ("knapsack", {"items": 60, "rows": 3}),
    ("knapsack", {"items": 30, "rows": 3, "objectives": 3}),
    ("knapsack", {"items": 25, "rows": 2, "objectives": 4}),
]
SEED = 2024
_PROTOTYPE = REFERENCE.parent / "yardsticks" / "tree.py"
_FEW_ROWS = 100
"""The prototype lets 32 zones share a tree only up to here, and with three or more objectives."""


def run() -> Iterator[Table]:
    BranchAndBound.prepare()
    front = _compiled_prototype() if _PROTOTYPE.exists() else None
    fresh = {
        f"{family}, {', '.join(f'{k} {v}' for k, v in sizes.items())}": generator(family)(
            **sizes, seed=SEED
        )
        for family, sizes in FRESH
    }
    yield _contest("Generated models", fresh, front)
    paths = {name: REFERENCE.parent / "standard" / f"{name}.lp.gz" for name in STANDARD}
    paths |= {name: reference_model(name) for name in ("assignment/p3-n10", "assignment/p3-n15")}
    models = {name: read_problem(path) for name, path in paths.items() if path.exists()}
    yield _contest("Standard models", models, front)


def _compiled_prototype() -> Callable[..., Any]:
    """From a copy, so that Numba writes no cache beside the original."""
    with scratch() as folder:
        copy = shutil.copy(_PROTOTYPE, folder)
        spec = importlib.util.spec_from_file_location("prototype", copy)
        assert spec and spec.loader
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        _prototype(module.front, scale(generator("knapsack")(items=5)), 1)
    return module.front


def _contest(title: str, problems: dict[str, Problem], front: Callable[..., Any] | None) -> Table:
    rows: list[list[Any]] = []
    for name, problem in problems.items():
        model, began = scale(problem), time.process_time()
        steps = BranchAndBound.create(Context(model), Options()).steps()
        points = set(map(tuple, Points.join(filter(None, steps)).values.tolist()))
        seconds = time.process_time() - began
        rows.append([name, len(points), seconds, None, None, None])
        if front:
            shared = len(model.objectives) > 2 and len(model.rows) <= _FEW_ROWS
            theirs, found = min(_prototype(front, model, k) for k in (1, 32)[: 1 + shared])
            rows[-1][3:] = theirs, len(points ^ found), theirs / seconds
    if front:
        rows.append(["geometric mean", *[None] * 4, statistics.geometric_mean(r[5] for r in rows)])
    header = ["model", "points", "CPU s", "prototype s", "points that differ", "prototype ÷ ours"]
    return Table(f"{title}: branch-and-bound on one thread", header, rows)


def _prototype(front: Callable[..., Any], model: ScaledModel, zones: int) -> tuple[float, set[Any]]:
    """Its variables start at zero, as those of these models do."""
    functions = [*model.polynomials, *(row.function for row in model.rows)]
    lines = np.array([[f.linear.get(j, 0) for j in range(len(model.variables))] for f in functions])
    costs, rows = np.split(lines.astype(float), [len(model.objectives)])
    lower = np.array([-np.inf if row.lower is None else row.lower for row in model.rows], float)
    upper = np.array([np.inf if row.upper is None else row.upper for row in model.rows], float)
    arguments = costs, sparse.csr_matrix(rows), lower, upper
    bounds, began = np.array(variable_ranges(model)[1], float), time.process_time()
    points = front(*arguments, bounds, zones)
    return time.process_time() - began, points
