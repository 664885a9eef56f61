"""Recognising the checkpoints and results that were written before there was a presolve.

Their fingerprints cover a hash of the code, which differs by algorithm, solver and version of
Python. `format_1.json` lists those hashes.
"""

import json
from pathlib import Path

from exactfront.fingerprint import package_version
from exactfront.model.numbers import largest
from exactfront.planning.plan import Plan
from exactfront.reductions.conditioning import BIG_M, GUROBI_EQUATION, LONG_COEFFICIENT, unit_of
from exactfront.reductions.scaling import ScaledModel
from exactfront.results.folder import Record
from exactfront.runs.identity import options_as_json, run_fingerprint
from exactfront.runs.migrations.revisions import revisions
from exactfront.runs.settings import Settings
from exactfront.solvers import SOLVERS

_PINNED = {"scip": "6.3.0", "gurobi": "14.0.0"}


def is_same_run(fingerprint: str, record: Record | None, plan: Plan, settings: Settings) -> bool:
    """`record` is the folder's `run.json`, which a killed run does not leave."""
    model, choice, algorithm = plan.model, plan.method, plan.method.algorithm
    if record and record.get("fingerprint") == fingerprint:
        keys = "model_hash", "verb", "algorithm", "options", "solver", "seed", "window"
        window = settings.window and list(settings.window)
        request = [algorithm.verb, algorithm.name, options_as_json(choice.options)]
        expected = [model.digest, *request, settings.solver, settings.seed, window]
        return [record.get(key) for key in keys] == expected
    hashes = json.loads(Path(__file__).with_suffix(".json").read_bytes())
    versions = _PINNED.get(settings.solver), package_version(SOLVERS[settings.solver].package)
    return any(
        run_fingerprint(plan, settings, code + ending) == fingerprint
        for code in hashes.get(f"{algorithm.verb} {algorithm.name}", ())
        for ending in ("", *(f"-{version}" for version in versions))
    )


def is_proven(plan: Plan, totals: Record) -> bool:
    """Whether such a run can be believed. Its fingerprint holds no revisions."""
    if revisions(plan.verb, plan.model):
        return False
    by_kernel = not totals.get("subproblems") and plan.verb == "solve"
    return by_kernel or _was_trusted(plan.model, plan.request.solver)


def _was_trusted(model: ScaledModel, solver: str) -> bool:
    """Whether a solver was right on the model as stated, with none of today's remedies."""
    equations = (row.function for row in model.rows if row.lower == row.upper)
    risky = (f for f in equations if largest(f.coefficients()) >= GUROBI_EQUATION)
    if solver == "gurobi" and any(map(model.is_integer, risky)):
        return False
    if not model.conditioning.awkward:
        return True
    integer = [variable.integer for variable in model.variables]
    for variable in model.variables:
        if max(variable.lower or 0, -(variable.upper or 0)) > BIG_M:
            return False
    for row in model.rows:
        terms, sides = row.function.linear, (row.lower, row.upper)
        if row.function.products or not terms:
            continue
        if model.is_integer(row.function):
            if None not in sides and largest(terms.values()) > LONG_COEFFICIENT:
                return False
            size = largest(filter(None, sides)) / largest(terms.values())
        else:
            size = largest(terms.values()) / unit_of(terms, integer)
        if size > BIG_M:
            return False
    return True
