"""The solver's part of a verification, within a budget of time."""

import functools
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from exactfront import solvers
from exactfront.deadline import TIME_LIMIT, Deadline
from exactfront.errors import InputError, Stopped, UnsupportedError
from exactfront.formats.text import placed
from exactfront.model.bounds import implied_bounds
from exactfront.model.numbers import Number, Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row
from exactfront.planning.scope import Scope
from exactfront.processes import Child, Ended
from exactfront.reductions.limits import Limits
from exactfront.reductions.scaling import ScaledModel, scale, scale_as_stated
from exactfront.reductions.worth import Sums, factors, rays, with_sums
from exactfront.results.folder import Record
from exactfront.results.names import RECORD
from exactfront.runs.supervisor import GRACE_SECONDS, supervise
from exactfront.solvers.emphasis import EmphasisMeter
from exactfront.solvers.oracle import Oracle, Solution
from exactfront.solvers.rational.budget import prefers_rationals
from exactfront.solvers.rows import is_linear
from exactfront.solvers.structure import solver_for
from exactfront.verification.answers import Answers
from exactfront.verification.tables import Array, Column
from exactfront.verification.verdict import Point, Verdict
from exactfront.wording import counted

SAMPLE_SECONDS, FINISH_SECONDS = 20.0, 120.0
"""By default a sample takes the first; if all gaps can be done within the second, they are."""

_MOST_ASSIGNMENTS = 10**6
_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Budget:
    all_gaps: bool = False
    seconds: float | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None and not self.seconds >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, not {self.seconds}")


class Prover:
    """Works in the scaled space, where every objective is minimised."""

    def __init__(
        self, problem: Problem, solver: str, budget: Budget, record: Record, path: Path
    ) -> None:
        if solver not in solvers.SOLVERS:
            raise InputError(f"unknown solver {solver!r} (known: {', '.join(solvers.SOLVERS)})")
        if record.get("relaxed"):
            relaxed = [replace(variable, integer=False) for variable in problem.variables]
            problem = replace(problem, variables=relaxed)
        with placed(RECORD):
            self.scope = Scope.recorded(record, [each.name for each in problem.objectives])
        self.factors: list[list[Number]] = []
        """If the result is checked in the sums that its rates lead to, those of each sum."""
        stated, places = problem, None
        # A stopped search has only shown that nothing dominates its points.
        if self.scope.worths and (record["status"] != "partial" or record["sums"]):
            cone = rays(self.scope.worths, len(problem.objectives))
            self.factors = [factors(problem.objectives, weights) for weights in cone]
            problem, places = with_sums(problem, cone)
        self.model = Limits.apply(_model(problem, record), self.scope.limits)
        self.stated_scales = self.model.scales[: len(stated.objectives)]
        if places:
            self.model = Sums.apply(self.model, stated, cone, places)
        solver = solver_for(solver, self.model)
        self.solver, self.budget = solver, budget
        if self.model.degree > solvers.SOLVERS[solver].max_degree:
            raise InputError(solvers.why_too_curved(solver))
        self.unfinished = False
        self._backend = solvers.load_backend(solver)(0)
        self._window, self._deadline = record.get("window"), Deadline()
        # HiGHS cannot be interrupted within an LP, so the solver is told the time limit in advance.
        self._solving = Deadline()
        self._deadline.on_stop(lambda: self._solving.stop(self._deadline.reason or TIME_LIMIT))
        self._start: float | None = None
        self._questions = 0
        self._failures: list[str] = []
        units = [(s.name, s.unit, s.constant, s.root, s.gamma) for s in self.model.scales]
        subject = self.model.digest, units, self.scope, self._window, record.get("form"), solver
        self._answers = Answers(str(path.resolve()), *subject)
        self._recalled, self._has_solved = 0, False

    @functools.cached_property
    def _oracle(self) -> Oracle:
        oracle = Oracle(self.model, self._backend, self._solving)
        if self._window and self._window[0] < len(self.model.objectives):
            oracle.add_row(Row(self.model.polynomials[self._window[0]], *self._window[1:]))
        oracle.set_emphasis(EmphasisMeter().typical)
        return oracle

    def supervised(self, work: Callable[[], None]) -> None:
        """Ctrl-C and the time limit stop the solver; what was found until then is reported."""

        def tick() -> None:
            if self._elapsed() > self._limit():
                self._deadline.stop(TIME_LIMIT)

        def work_and_close() -> None:
            try:
                work()
            finally:
                self._backend.close()

        supervise(work_and_close, self._deadline, tick, GRACE_SECONDS)

    def has_time(self, questions_left: float) -> bool:
        self._start = self._start or time.monotonic()
        elapsed = self._elapsed()
        self._solving.shorten(self._limit() - elapsed + GRACE_SECONDS)
        enough = elapsed < self._limit() and not self._deadline.reason
        if self.budget == Budget() and elapsed > SAMPLE_SECONDS:
            enough &= elapsed * (1 + questions_left / max(self._questions, 1)) < FINISH_SECONDS
        self.unfinished |= not enough
        return enough

    def settle(self, question: Callable[[_Task], bool], task: _Task) -> bool:
        """The answer, or False if the solver gives none."""
        self._questions += 1
        try:
            return question(task)
        except Stopped as stop:
            self.unfinished = True
            self._failures += [] if self._deadline.reason else [str(stop)]
        except UnsupportedError as error:
            raise UnsupportedError(f"{self.model.source}: {error}") from None
        except InputError as error:
            # A kernel may have solved a model whose numbers are too large for any solver.
            self.unfinished = True
            self._failures.append(str(error))
            self._deadline.stop(TIME_LIMIT)
        return False

    def count_proven(self, tasks: Sequence[_Task], question: Callable[[_Task], bool]) -> int:
        proven = 0
        for done, at in enumerate(np.random.default_rng(0).permutation(len(tasks))):
            if not self.has_time(len(tasks) - done):
                break
            proven += self.settle(question, tasks[at])
        return proven

    def in_child(self, function: Callable[[_Task], _Answer], task: _Task) -> _Answer | None:
        """For work that cannot be interrupted. None if it fails, or takes longer than a sample."""
        seconds = None if self.budget.all_gaps else SAMPLE_SECONDS
        try:
            with Child.forked(function) as child, self._deadline.passed_on(seconds) as deadline:
                return cast(_Answer, child.call(task, check=deadline.check))
        except (Ended, Stopped):
            self.unfinished = True
            return None

    def report(self, verdict: Verdict) -> None:
        verdict.sampled = self.unfinished
        if self._recalled:
            recalled = counted(self._recalled, "answer")
            verdict.notes.append(f"{recalled} of the solver taken from {self._answers.path}")
        is_kept = (self.unfinished or self._recalled) and self._answers.save()
        goes_on = "goes on" if is_kept else "starts again"
        # The caller's own time limit asks for a sample, if nothing else is in doubt.
        in_doubt = verdict.doubts or self._failures or self.budget.all_gaps
        if self._failures:
            verdict.doubts.append(
                f"{counted(len(self._failures), 'question')} left open, as {self._failures[0]}"
            )
        if self._deadline.reason not in (None, TIME_LIMIT):
            verdict.doubts.append(f"the check is unfinished, as {self._deadline.reason}")
        elif self.unfinished and not self._failures:
            verdict.sample_suffices = bool(self.budget.seconds) and not in_doubt
            remedy = "a longer --time-limit" if self.budget.seconds is not None else "--all"
            verdict.doubts.append(f"the rest is unchecked; {remedy} {goes_on}")
        elif verdict.passed and verdict.gaps_proven < verdict.gaps:
            verdict.doubts.append("some gaps are not proven empty")

    def minimise(self, objective: Any, **limits: Any) -> Solution | None:
        """Outside its trusted range, a solver can show a solution but not that there is none."""
        self._has_solved = True
        before = self._oracle.unproven
        solution = self._oracle.minimise(objective, **limits)
        if self._oracle.unproven > before:
            cause = self.model.conditioning.untrusted or "its integers are too large"
            doubt = f"{self.solver} cannot be trusted on this model: {cause}"
            if solution is None:
                raise Stopped(doubt)
            self.unfinished = True
            self._failures.append(doubt)
        return solution

    def objective_for(self, limits: Sequence[Value | None]) -> int:
        """Solvers do better with a curved or stepless function as the objective than as a row."""
        scales, objectives = self.model.scales, self.model.objectives
        limited = [k for k, limit in enumerate(limits) if limit not in (None, math.inf)]
        return max(
            limited or [0], key=lambda k: (not scales[k].gamma, not is_linear(objectives[k]))
        )

    def within(self, limits: Sequence[Value | None]) -> Solution | None:
        """Of the solutions with no objective above its limit, one that is best in one of them.

        If an earlier check gave the answer, it has no values of the variables.
        """
        known, question, failures = self._answers.known, str(list(limits)), len(self._failures)
        if question in known and self._answers.earlier:
            self._recalled, self._questions = self._recalled + 1, self._questions - 1
            # The time counts from the first new question.
            self._start = self._start if self._has_solved else time.monotonic()
            return None if (values := known[question]) is None else Solution((), tuple(values))
        found = self._solve_within(limits)
        in_json = found is None or all(isinstance(value, int | float) for value in found.values)
        if in_json and failures == len(self._failures):
            known[question] = None if found is None else list(found.values)
        return found

    def _solve_within(self, limits: Sequence[Value | None]) -> Solution | None:
        finite = [None if limit == math.inf else limit for limit in limits]
        objective = self.objective_for(limits)
        limit, finite[objective] = finite[objective], None
        if limit is None:
            # Any solution will do, and an objective that is left out may have no optimum.
            return self.minimise(Polynomial())
        if self.model.scales[objective].gamma:
            limit = math.floor(limit) + 1
        return self.minimise(objective, upper=finite, below=limit)

    def improved(self, solution: Solution) -> Point:
        """A nondominated point that is at least as good, one objective after another."""
        for k in range(len(solution.values)):
            upper: list[Value | None] = [*solution.values[:k], None, *solution.values[k + 1 :]]
            solution = self.minimise(k, upper=upper, below=solution.values[k]) or solution
        return solution.values

    def scaled_floats(self, column: Column, objective: int) -> Array:
        way_back = self.model.scales[objective]
        values: Array = column.floats() ** (2 if way_back.root else 1) - float(way_back.constant)
        return values / float(way_back.factor)

    def unscaled(self, values: Sequence[Value], objectives: Sequence[int] | None = None) -> Point:
        chosen = range(len(values)) if objectives is None else objectives
        return tuple(self.model.scales[k].unscale(values[k]) for k in chosen)

    def _elapsed(self) -> float:
        return 0 if self._start is None else time.monotonic() - self._start

    def _limit(self) -> float:
        if self.budget.seconds is not None:
            return self.budget.seconds
        return math.inf if self.budget.all_gaps else FINISH_SECONDS


def _model(problem: Problem, record: Record) -> ScaledModel:
    """Where rationals can settle the problem as it is stated, no presolve is trusted either."""
    model = scale(problem, coarse=record.get("form") == "coarse").unrounded()
    if not model.presolved or model.denoised or record.get("window"):
        return model
    stated = scale_as_stated(problem)
    if not prefers_rationals(stated):
        return model
    ranges = zip(stated.variables, *implied_bounds(stated), strict=True)
    counts = [math.inf if a is None or b is None else b - a + 1 for v, a, b in ranges if v.integer]
    alike = [bool(s.gamma) for s in stated.scales] == [bool(s.gamma) for s in model.scales]
    return stated if alike and math.prod(counts) <= _MOST_ASSIGNMENTS else model
