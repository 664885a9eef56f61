"""Checking a result against its model, with none of the code that found it."""

from pathlib import Path

from exactfront.errors import InputError, Unbounded
from exactfront.formats import literal_digest
from exactfront.model.problem import Problem
from exactfront.reductions.infinities import without_infinities
from exactfront.reductions.noise import without_noise
from exactfront.results.folder import Record, is_untouched, read_record
from exactfront.results.names import FRONT, RECORD, SEGMENTS
from exactfront.verification import (
    approximations,
    frontiers,
    fronts,
    hulls,
    levels,
    records,
    selections,
)
from exactfront.verification.case import Case
from exactfront.verification.prover import Budget, Prover
from exactfront.verification.verdict import Verdict

__all__ = ["Budget", "Verdict", "verify"]


def verify(problem: Problem, path: Path, solver: str, budget: Budget) -> Verdict:
    """`path` is a result folder, or a table of points from any tool."""
    if not path.exists():
        raise InputError(f"{path}: there is no such result folder or file")
    if not problem.objectives:
        raise InputError(f"{problem.source}: the model has no objective")
    path = path.parent if path.name == RECORD else path
    record, verdict = _record(path), Verdict()
    stored = record.get("model_hash", digest := problem.digest())
    if stored != digest and stored != literal_digest(problem):
        verdict.faults.append(
            f"this is the result of another model ({record.get('model')}), or {problem.source} "
            f"has changed since; to check the points alone, name {path / FRONT}"
        )
        return verdict
    prover = Prover(problem, solver, budget, record)
    finite = without_infinities(problem)
    problem = without_noise(finite)
    if problem is not finite:
        verdict.notes.append("the model's computed floats are read without their last-digit noise")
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


def _record(path: Path) -> Record:
    """Empty for another tool's result."""
    if not (path / RECORD).exists():
        if path.is_dir() and not (path / FRONT).exists():
            raise InputError(f"{path}: the folder holds neither {RECORD} nor {FRONT}")
        return {}
    return records.validated(read_record(path), path / RECORD)


def _check_content(case: Case) -> None:
    for name in case.record.get("files", ()):
        if not is_untouched(case.path, case.record, name):
            case.changed.add(name)
            case.verdict.faults.append(f"{name} has changed since the run wrote it")
    if case.status == "unbounded":
        _check_unbounded(case)
    elif case.record.get("verb") == "hull":
        hulls.check(case)
    elif case.record.get("verb") == "select":
        selections.check(case)
    elif case.record.get("verb") == "lexicographic":
        levels.check(case)
    elif SEGMENTS in case.record.get("files", ()):
        frontiers.check(case)
    elif case.record.get("algorithm") == "enclosure" and _is_inexact(case):
        approximations.check(case)
    else:
        fronts.check(case)


def _is_inexact(case: Case) -> bool:
    """Whether a run of `enclosure` claims less than a front that the exact checks can follow."""
    in_steps = any(scale.gamma for scale in case.prover.model.scales)
    whole = case.status == "complete" and (in_steps or case.prover.model.pure_integer)
    return not whole and case.status != "infeasible"


def _check_unbounded(case: Case) -> None:
    def has_optimum(objective: int) -> bool:
        case.prover.minimise(objective)
        return True

    objectives = range(len(case.problem.objectives))
    if case.prover.count_proven(objectives, has_optimum) == len(objectives):
        case.verdict.faults.append("the status is unbounded, and no objective is")
    else:
        case.verdict.doubts.append("that an objective is unbounded was not confirmed")
