"""What must be unchanged for a checkpoint or a finished result to be used again."""

import dataclasses
import hashlib
import json
from typing import Any

from exactfront.fingerprint import code_digest, package_version
from exactfront.model.problem import Objective, Problem
from exactfront.planning.own import own_version
from exactfront.planning.plan import Plan
from exactfront.planning.registry import Algorithm, with_fallbacks
from exactfront.reductions.scaling import ScaledModel
from exactfront.runs.migrations.revisions import revisions
from exactfront.runs.settings import Settings
from exactfront.search.options import stopping_option_names
from exactfront.solvers import SOLVERS


def algorithm_version(algorithm: Algorithm, solver: str) -> str:
    """Changes with the algorithm's code, or with the code or the version of its solver.

    It makes the runs of a campaign stale, and has no bearing on checkpoints.
    """
    code = code_digest(algorithm_modules(algorithm, solver))[:16]
    return "-".join([code, str(package_version(SOLVERS[solver].package)), *own_version(algorithm)])


def algorithm_modules(algorithm: Algorithm, solver: str) -> list[str]:
    """With those that it loads by name. Even a kernel may come to ask the solver."""
    methods = [each.module for each in with_fallbacks(algorithm)]
    return [*methods, "exactfront.search.execution", f"exactfront.solvers.{solver}"]


def options_as_json(options: Any) -> dict[str, Any]:
    plain: dict[str, Any] = json.loads(json.dumps(dataclasses.asdict(options), default=str))
    omissible = [f.name for f in dataclasses.fields(options) if f.metadata.get("omissible")]
    return {name: v for name, v in plain.items() if v is not None or name not in omissible}


def run_fingerprint(plan: Plan, settings: Settings, *code: str) -> str:
    """The model, the method and its options. Threads and time limits may change between attempts.

    Only fingerprints of format 1, and those of a user's algorithm, cover a version of the code.
    """
    model, choice = plan.model, plan.method
    code = code or revisions(plan.verb, model)
    options, stopping = options_as_json(choice.options), stopping_option_names(type(choice.options))
    parts = [
        plan.scaled.digest,
        [choice.algorithm.verb, choice.algorithm.name, *code, *own_version(choice.algorithm)],
        {name: value for name, value in options.items() if name not in stopping},
        [settings.solver, settings.seed, settings.window],
        *([plan.scope.facts()] if plan.scope else []),
    ]
    return _hash(parts)


def layout_digest(model: ScaledModel) -> str:
    """The variables and units in which a search's state is written, which presolve decides."""
    units = [[str(scale.unit), str(scale.constant), bool(scale.gamma)] for scale in model.scales]
    if not model.presolved:
        return _hash([len(model.variables), units])
    objectives = [Objective(str(k), "min", f) for k, f in enumerate(model.objectives)]
    problem = Problem(model.variables, objectives, model.rows, indicators=model.indicators)
    return _hash([problem.digest(), units])


def _hash(parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
