"""All the checks of one algorithm, in order."""

import contextlib
import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from exactfront import own
from exactfront.contract.cases import Case, random_cases, traps
from exactfront.contract.shrinking import shrunk
from exactfront.contract.trial import ENDLESS, Trial
from exactfront.errors import InputError, UnsupportedError
from exactfront.planning.own import OwnAlgorithm, algorithms_with
from exactfront.search.options import unknown

_MODELS_PER_STOPPED_ONE = 8


@dataclass(frozen=True)
class Finding:
    check: str
    passed: int
    declined: int
    """The models that the algorithm does not take."""
    case: Case | None = None
    fault: str | None = None


def findings(trial: Trial, models: int) -> Iterator[Finding]:
    """They end with the first that has a fault."""
    algorithm = algorithms_with(trial.algorithm, "solve").get(trial.algorithm)
    if algorithm is None:
        known = own.names("algorithms")
        raise InputError(unknown("algorithm of your own:", trial.algorithm, known))
    if not isinstance(algorithm, OwnAlgorithm):
        raise InputError(f"{trial.algorithm} is built in; give your own algorithm another name")
    traits = vars(algorithm.load())["traits"]
    objectives = [traits.objectives] if traits.objectives else [2, 2, 3]
    cases = list(random_cases(models, objectives, [1] if traits.linear else [1, 1, 1, 2]))
    longest = sorted(cases, key=lambda case: -len(case.front or ()))
    for check, chosen, failing in (
        ("enumeration", cases, False),
        ("traps", traps(), False),
        ("a failing solver", longest[: 1 + models // _MODELS_PER_STOPPED_ONE], True),
    ):
        yield (finding := _finding(check, trial, chosen, failing))
        if finding.fault:
            return


def _finding(check: str, trial: Trial, cases: Iterable[Case], failing: bool) -> Finding:
    fault_of = functools.partial(trial.fault, failing=failing)
    passed = tried = 0
    for case in cases:
        tried += 1
        with contextlib.suppress(UnsupportedError):
            if fault := fault_of(case):
                # Each further try would be another long wait.
                found = (case, fault) if ENDLESS in fault else shrunk(case, fault, fault_of)
                return Finding(check, passed, tried - passed - 1, *found)
            passed += 1
    return Finding(check, passed, tried - passed)
