"""One model, the methods that it is given to, and the outcome of each run."""

import random
import tempfile
import traceback
import warnings
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective
from fuzzing import certificates, gammas, questions, scopes, upsets
from fuzzing.approximations import compare_approximation
from fuzzing.approximations import request as drawn_request
from fuzzing.expect import Wrong, expect
from fuzzing.frontiers import compare_segments, compare_selection
from fuzzing.fronts import compare_front, compare_hull
from fuzzing.kinds import draw
from fuzzing.priorities import compare_priorities
from fuzzing.priorities import request as drawn_order
from fuzzing.product import (
    METHODS,
    PRIORITIES,
    InputError,
    Method,
    UnsupportedError,
    answer,
    faults_found,
    solvers_for,
)
from fuzzing.truth import Enumeration

TIME_LIMIT = 20
SCOPED, LAZY = "scoped", "lazy"
VERDICTS = ["right", "wrong", "crash", "hang", "refused", "heuristic", "partial"]
FAILURES = ["wrong", "crash"]


class Outcome(NamedTuple):
    method: Method
    verdict: str
    """One of `VERDICTS`, or `skipped` for a named algorithm that does not fit."""
    detail: str = ""


class Case:
    """A model with its truths, which are computed once for all methods."""

    def __init__(self, problem, seed=0, *, time_limit=TIME_LIMIT, verify=False):
        self.problem, self.seed = problem, seed
        self.time_limit, self.verify = time_limit, verify
        self.truth = Enumeration(problem)

    @cached_property
    def _selection(self):
        """With a drawn function to select by, where the model has no third objective."""
        problem, rng = self.problem, random.Random(self.seed)
        if len(problem.objectives) != 2:
            return self.truth
        bounded = [None not in (v.lower, v.upper) for v in problem.variables]
        function = Polynomial.from_dense(rng.randint(-9, 9) * finite for finite in bounded)
        third = Objective("function", rng.choice(["min", "max"]), function)
        return Enumeration(replace(problem, objectives=[*problem.objectives, third]))

    def truth_for(self, verb):
        return self._selection if verb == "select" else self.truth

    @property
    def solvable(self):
        """Whether `solve` has to be exact: beyond two objectives, only for a front of points."""
        problem, truth = self.problem, self.truth
        if len(problem.objectives) == 2:
            return True
        defined = {
            unknowns.pop()
            for row in problem.rows
            if row.lower == row.upper
            and len(unknowns := row.function.variables() & set(truth.continuous)) == 1
        }
        used = {j for objective in problem.objectives for j in objective.function.variables()}
        return used & set(truth.continuous) <= defined

    def run(self, method):
        """The verb `scoped` is `solve`, with limits and rates, several times in one folder.

        The verb `lazy` is `solve` with some of the rows held back.
        """
        if method.verb == LAZY:
            with tempfile.TemporaryDirectory() as scratch:
                plain, seed = method._replace(verb="solve"), f"{self.seed} lazy"
                _, verdict, detail = self._run(plain, Path(scratch), seed, lazy_seed=self.seed)
            return Outcome(method, "skipped" if "still unknown" in detail else verdict, detail)
        if method.verb != SCOPED:
            with tempfile.TemporaryDirectory() as scratch:
                return self._run(method, Path(scratch), self.seed)
        if self.truth.status != "complete" or len(self.problem.objectives) < 2:
            return Outcome(method, "skipped")
        asked = scopes.requests(self.truth, self.seed)
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*moved the earlier result")
            for turn, scope in enumerate(asked, start=1):
                plain, seed = method._replace(verb="solve"), f"{self.seed} {turn}"
                outcome = self._run(plain, Path(scratch), seed, scope, go_on=turn == len(asked))
                if outcome.verdict not in ("right", "partial", "heuristic"):
                    break
        where = f" (turn {turn}: {scope and scope.settings(self.truth)})"
        return Outcome(method, outcome.verdict, outcome.detail + where)

    def _run(self, method, out, upset, scope=None, *, go_on=True, lazy_seed=None):
        """`upset` seeds what befalls the run. Without `go_on`, a stopped one is left so."""
        truth = self.truth_for(method.verb)
        # A function without a least value may still have one among the solutions that count.
        if method.verb in ("select", "lexicographic") and truth.status == "unbounded":
            return Outcome(method, "skipped")
        request = truth.problem, method, out, self.time_limit
        settings = scope.settings(truth) if scope else {"lazy_seed": lazy_seed}
        try:
            options = drawn_request(self.seed) if method.algorithm == "enclosure" else None
            # A γ of the model need not be one without the rows that are held back.
            options = options or (gammas.request(truth, method) if lazy_seed is None else None)
            if method.verb == "lexicographic":
                options = drawn_order(truth.problem, self.seed)
            with (
                upsets.brief_conflicts(),
                upsets.few_precedences(),
                upsets.quadratic_tree(self.seed),
                upsets.close_race(self.seed),
            ):
                with upsets.drawn(upset):
                    given = stopped = answer(*request, options, **settings)
                if go_on and stopped.record["message"] == upsets.STOPPED:
                    given = answer(*request, options, **settings)
            faults = faults_found(*request, lazy_seed) if self.verify else []
            is_plain = upset == self.seed and not options
            if method[:2] == ("solve", "auto") and is_plain and self.seed % 3 == 0:
                questions.ask(truth, out, self.seed, method.solver)
        except Wrong as error:
            return Outcome(method, "wrong", f"in a question about the result, {error}")
        except InputError as error:
            skipped = isinstance(error, UnsupportedError) and method.algorithm != "auto"
            return Outcome(method, "skipped" if skipped else "refused", str(error))
        except Exception:
            return Outcome(method, "crash", traceback.format_exc(limit=-3))
        try:
            for each in [given] if given is stopped else [stopped, given]:
                own, told = scopes.restated(truth, scope, each) if scope else (truth, each)
                compare(own, method.verb, told)
        except Wrong as error:
            missed = "; verify passes it" if self.verify and not faults else ""
            return Outcome(method, "wrong", f"{each.record['status']}, but {error}{missed}")
        if faults:
            return Outcome(method, "wrong", f"verify rejects a true result: {faults[0]}")
        try:
            if method.verb == "solve":
                certificates.examine(truth.problem, out, self.seed)
        except Wrong as error:
            return Outcome(method, "wrong", str(error))
        except Exception:
            return Outcome(method, "crash", traceback.format_exc(limit=-3))
        status, message = given.record["status"], given.record["message"] or ""
        if status == "partial" and "time limit" in message:
            return Outcome(method, "hang", message)
        if status in ("partial", "heuristic"):
            return Outcome(method, status, message)
        return Outcome(method, "right", status)

    def runs(self, methods=METHODS, *, every=False, announce=None):
        """Outcomes of `auto`, another method, `lexicographic`, a scope and lazy rows, or of all."""
        verb = "solve" if self.solvable else "hull"
        able = solvers_for(self.problem)
        methods = [method for method in methods if method.solver in able]
        solvers = [name for name in able if any(m.solver == name for m in methods)]
        automatic = [Method(verb, "auto", solver) for solver in solvers]
        rng = random.Random(self.seed)
        named = [method for method in methods if method.algorithm != "auto"]
        scoped = [m._replace(verb=SCOPED) for m in (*automatic * 5, *named) if m.verb == "solve"]
        priorities = [m for m in PRIORITIES if m.solver in solvers]
        lazy = [m._replace(verb=LAZY) for m in scoped]
        lazy = list(dict.fromkeys(lazy)) if every else lazy * (self.seed % 3 == 2)
        scoped = list(dict.fromkeys(scoped)) if every else scoped * (self.seed % 3 == 1)
        for group in (automatic, named, priorities, scoped, lazy):
            for method in group if every else rng.sample(group, len(group)):
                if announce:
                    announce(method)
                if (outcome := self.run(method)).verdict != "skipped":
                    yield outcome
                    if not every:
                        break


def compare(truth, verb, given):
    """Raise `Wrong` unless the answer is true as far as its status claims."""
    status = given.record["status"]
    if status in ("complete", "infeasible", "unbounded"):
        expect(status == truth.status, f"the right status is {truth.status}")
    if status == "approximate":
        expect(truth.status == "complete", f"the right status is {truth.status}")
    if truth.status == "infeasible":
        expect(not given.solutions, "the model is infeasible")
    if truth.status != "complete":
        return
    if verb == "select":
        compare_selection(truth, given)
    elif verb == "lexicographic":
        compare_priorities(truth, given)
    elif verb == "hull":
        compare_hull(truth, given)
    elif given.record["algorithm"] == "enclosure":
        compare_approximation(truth, given)
    else:
        (compare_segments if "segments" in given.tables else compare_front)(truth, given)


def run_case(kind, seed, verb="solve", algorithm="auto", solver="scip", magnitude=None):
    """The outcome of one run. To find a solver's range, sweep `magnitude`."""
    return Case(draw(kind, seed, magnitude), seed).run(Method(verb, algorithm, solver))
