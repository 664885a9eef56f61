"""Checking a result against its model, with none of the code that found it."""

from pathlib import Path

from exactfront.errors import InputError, Unbounded
from exactfront.model.problem import Problem
from exactfront.reductions.infinities import without_infinities
from exactfront.reductions.noise import without_noise
from exactfront.results.folder import Record, is_untouched
from exactfront.results.names import FRONT, RECORD
from exactfront.runs.migrations.literal_floats import literal_digest
from exactfront.verification import (
    approximations,
    certificates,
    frontiers,
    fronts,
    hulls,
    levels,
    selections,
    sums,
)
from exactfront.verification.case import Case
from exactfront.verification.lazy import as_solved
from exactfront.verification.prover import Budget, Prover
from exactfront.verification.records import read_claims
from exactfront.verification.verdict import Verdict

__all__ = ["Budget", "Verdict", "verify"]

_CHECKS = {
    "approximation": approximations.check,
    "lexicographic": levels.check,
    "front": fronts.check,
    "frontier": frontiers.check,
    "hull": hulls.check,
    "selection": selections.check,
}
"""For each of `results.kinds.KINDS`."""


def verify(problem: Problem, path: Path, solver: str, budget: Budget) -> Verdict:
    """`path` is a result folder, or a table of points from any tool."""
    if not path.exists():
        raise InputError(f"{path}: there is no such result folder or file")
    if not problem.objectives:
        raise InputError(f"{problem.source}: the model has no objective")
    path = path.parent if path.name == RECORD else path
    record, verdict = read_claims(path), Verdict()
    problem = as_solved(problem, path, record, verdict)
    if reason := why_another_model(problem, record):
        verdict.faults.append(f"{reason}; to check the points alone, name {path / FRONT}")
        return verdict
    if certificates.proves(problem, path, record, verdict):
        return verdict
    prover = Prover(problem, solver, budget, record, path)
    if prover.factors:
        problem, record = prover.model.stated, sums.restated(record, problem, prover)
    finite = without_infinities(problem)
    problem = without_noise(finite)
    if problem is not finite:
        verdict.notes.append("the model's computed floats are read without their last-digit noise")
    if prover.scope:
        verdict.notes.append(f"all of this is about {prover.scope.described()}")
    if prover.factors:
        names = "; ".join(objective.name for objective in problem.objectives)
        verdict.notes.append(f"the points are checked, and named, in the sums ({names})")
    case = Case(problem, path, record, verdict, prover)
    try:
        case.prover.supervised(lambda: _check_content(case))
    except Unbounded as unbounded:
        finding = f"objective {problem.objectives[unbounded.objective].name!r} is unbounded"
        (verdict.checks if case.status == "unbounded" else verdict.faults).append(finding)
    if case.status == "partial":
        verdict.doubts.append("the run is partial, so more may be missing than was checked")
    case.prover.report(verdict)
    return verdict


def why_another_model(problem: Problem, record: Record) -> str | None:
    stored = record.get("model_hash", digest := problem.digest())
    if stored == digest or stored == literal_digest(problem):
        return None
    return (
        f"this is the result of another model ({record.get('model')}), or {problem.source} "
        "has changed since"
    )


def _check_content(case: Case) -> None:
    for name in case.record.get("files", ()):
        if not is_untouched(case.path, case.record, name):
            case.changed.add(name)
            case.verdict.faults.append(f"{name} has changed since the run wrote it")
    if case.status == "unbounded":
        _check_unbounded(case)
    else:
        _CHECKS[case.record.get("kind", "front")](case)


def _check_unbounded(case: Case) -> None:
    def has_optimum(objective: int) -> bool:
        case.prover.minimise(objective)
        return True

    objectives = range(len(case.problem.objectives))
    if case.prover.count_proven(objectives, has_optimum) == len(objectives):
        case.verdict.faults.append("the status is unbounded, and no objective is")
    else:
        case.verdict.doubts.append("that an objective is unbounded was not confirmed")
