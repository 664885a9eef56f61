"""From a model to a result folder."""

import functools
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from exactfront import memory
from exactfront.deadline import TIME_LIMIT, Deadline
from exactfront.errors import InputWarning, TooManySteps
from exactfront.formats.text import placed
from exactfront.planning.plan import Plan, plan, plans
from exactfront.planning.registry import algorithms_for
from exactfront.reductions.scaling import ScaledModel
from exactfront.reductions.worth import Sums
from exactfront.results import folder
from exactfront.results.names import BOUNDS, INCUMBENTS
from exactfront.results.narrowing import narrowed
from exactfront.results.writers import Rendered, incumbents, render, sums
from exactfront.results.writers.solutions import restored
from exactfront.runs import compilation, record, revisiting
from exactfront.runs.attempt import Attempt, Watcher
from exactfront.runs.checkpoint import Checkpoint, Saved
from exactfront.runs.outcome import as_approximation, outcome
from exactfront.runs.reserve import Reserve
from exactfront.runs.resuming import afresh, recalled, resumed
from exactfront.runs.settings import Settings
from exactfront.runs.supervisor import GRACE_SECONDS, prepared, stopping_on_signals
from exactfront.search.context import Context
from exactfront.search.execution import Execution
from exactfront.search.points import Points
from exactfront.search.protocol import Answer, Front, State

if TYPE_CHECKING:
    from exactfront.algorithms.enclosure.answer import Approximation
    from exactfront.runs.rounds import Rounds

READING_GRACE_SECONDS = 1.0
"""With this, a small model gives its checkpoint's points even under a time limit of 0."""


def run(
    verb: str,
    model: ScaledModel | Callable[[], ScaledModel],
    out: Path,
    settings: Settings,
    watcher: Watcher | None = None,
    deadline: Deadline | None = None,
) -> folder.Record:
    """Start, continue or recall the run in `out`, and return the content of its `run.json`.

    A recalled result has the further key `reused`. A function that loads the model runs under the
    time limit too, and `deadline` is for a caller whose time began earlier.
    Raises `NotStarted`, and `MemoryError` if there is too little even for a partial result.
    """
    deadline = deadline or Deadline(settings.time_limit)

    def planned() -> Plan:
        return plan(verb, model() if callable(model) else model, settings)

    with stopping_on_signals(deadline), memory.named():
        requested = prepared(planned, deadline, READING_GRACE_SECONDS)
        with folder.locked(out):
            if settings.lazy:
                from exactfront.runs.rounds import Rounds

                own, result = Rounds(requested, settings, out, deadline).run(
                    lambda own, saved, rounds: _execute(
                        own, settings, out, saved, watcher, deadline, rounds
                    ),
                    lambda own, attempt: _result(own, settings, attempt),
                )
                return _explained(result, own, out, deadline)
            if revisited := revisiting.is_revisited(requested, settings, out):
                revisiting.make_room(requested, settings, out)
            if finished := recalled(requested, settings, out):
                return {**finished, "reused": True}
            if revisited and (finished := revisiting.answered(requested, settings, out)):
                return _explained(finished, requested, out, deadline)
            own, saved, continued = resumed(requested, settings, out)
            if revisited:
                own, saved = revisiting.with_known_points(own, settings, saved, out)
            with placed(own.model.source):
                own, attempt = _execute(own, settings, out, saved, watcher, deadline)
            if continued and (earlier := _in_place_of_a_late_result(out, attempt, continued)):
                return earlier
            try:
                files, facts = _result(own, settings, attempt)
            except BaseException as error:
                if attempt.ending is None and memory.has_run_out(error):
                    attempt.keep()
                raise
            # Such a result can be continued to a finer one.
            refinable = own.gives == "approximation"
            if refinable := refinable and facts["status"] in ("approximate", "heuristic"):
                attempt.keep()
            result = _fuller_hull(out, facts) or folder.publish(out, files, facts, continued)
            if result["status"] != "partial" and not refinable:
                Checkpoint(out).remove()
            return _explained(result, own, out, deadline)


def _explained(result: folder.Record, plan: Plan, out: Path, deadline: Deadline) -> folder.Record:
    """A shard may well be empty, so it names no conflict."""
    if result["status"] != "infeasible" or plan.request.window:
        return result
    from exactfront.runs.conflict import explained

    return explained(result, plan, out, deadline)


def _execute(
    plan: Plan,
    settings: Settings,
    out: Path,
    saved: Saved,
    watcher: Watcher | None,
    deadline: Deadline,
    rounds: "Rounds | None" = None,
) -> tuple[Plan, Attempt]:
    """Also gives the plan that was followed in the end, which may be in the fallback form."""

    def create(state: State | None) -> Execution:
        context = Context(
            plan.model, settings.solver, settings.threads, settings.seed, deadline, settings.window
        )
        context.is_ready = compilation.is_ready
        context.compile_kernel = lambda name: compilation.prepare(
            algorithms_for("solve")[name], deadline, quiet=settings.quiet
        )
        return Execution(plan.method, context, state)

    def prepare() -> None:
        compilation.prepare(plan.method.algorithm, deadline, quiet=settings.quiet)
        attempt.search.prepare_for_model()
        if settings.total_time_limit is not None:
            deadline.shorten(settings.total_time_limit - saved.totals.get("wall_seconds", 0))

    limited = settings.time_limit is not None and plan.method.algorithm.gives == "front"
    write = functools.partial(_rendered, plan)
    reserve = Reserve(deadline, write, may_skip=bool(saved.batches)) if limited else None
    try:
        execution = prepared(lambda: create(saved.state), deadline, GRACE_SECONDS)
        screen = rounds.screen(plan) if rounds else None
        attempt = Attempt(execution, Checkpoint(out), saved, reserve, screen)
        del execution  # The attempt may have to free it.
        attempt.run(prepare, create, watcher)
    except TooManySteps:
        if (form := plan.fallback_form) is None:
            raise
        coarser = plans(plan.verb, plan.scaled, settings, form)
        plan = prepared(lambda: next(coarser), deadline, GRACE_SECONDS)
        if not plan.model.denoised:
            raise
        with stopping_on_signals(renewed := deadline.renewed()):
            return _execute(plan, settings, out, afresh(plan, settings), watcher, renewed, rounds)
    return plan, attempt


def _in_place_of_a_late_result(
    out: Path, attempt: Attempt, fingerprint: str
) -> folder.Record | None:
    """That of the last attempt, if the time limit is too short to write the front."""
    if not attempt.reserve or str(attempt.ending) != TIME_LIMIT:
        return None
    attempt.reserve.follow(attempt.search, attempt.batches)
    earlier = None if attempt.reserve.is_enough() else folder.intact_record(out, ["partial"])
    if not earlier or earlier.get("fingerprint") != fingerprint:
        return None
    if (more := sum(map(len, attempt.batches)) - earlier["points"]) > 0:
        message = (
            f"{out}: {more:,} further points are only in the checkpoint so far, as writing the "
            f"front takes about {attempt.reserve.seconds:.0f} s; give a longer time limit"
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    return earlier


def _fuller_hull(out: Path, facts: folder.Record) -> folder.Record | None:
    """A stopped hull lists the vertices that it had time to sort out, which may be fewer."""
    if (facts["verb"], facts["status"]) != ("hull", "partial"):
        return None
    earlier = folder.intact_record(out, ["partial"])
    same = earlier and earlier.get("fingerprint") == facts["fingerprint"]
    return earlier if earlier and same and earlier["points"] > facts["points"] else None


def _rendered(plan: Plan, answer: Answer, carried: Points | None = None) -> Rendered:
    model = written = plan.written
    if (reduction := Sums.of(plan.model)) and not isinstance(answer, Front):
        return sums.render(answer, plan.model, reduction)
    if reduction and isinstance(answer, Front):
        answer = sums.front(answer, reduction)
    if isinstance(answer, Front) and carried:
        points = Points.join([carried, restored(model, answer.points)])
        answer, written = replace(answer, points=points), model.in_stated_variables()
    if isinstance(answer, Front) and plan.gives == "frontier":
        from exactfront.algorithms.mixed.frontier import Frontier

        answer = Frontier.of_points(answer)
    return render(answer, written)


def _result(
    plan: Plan, settings: Settings, attempt: Attempt
) -> tuple[dict[str, bytes], folder.Record]:
    model, answer = plan.written, attempt.answer()
    files, found = _rendered(plan, answer, attempt.carried)
    search, unproven = attempt.search, bool(attempt.totals["unproven"])
    facts = {
        **outcome(search, attempt.ending, found["points"], unproven, plan.scope),
        **record.request(plan.method, settings),
        **plan.scope.facts(),
        **{key: round(total, 6) for key, total in attempt.totals.items()},
        **record.model_facts(model),
        **found,
        "details": attempt.execution.details(),
        "solver": plan.solver,
        **record.environment(plan.solver),
        **attempt.identity,
    }
    if answer.kind == "approximation":
        facts |= as_approximation(facts, cast("Approximation", answer).message)
        if facts["tolerance"] is None:
            files.pop(BOUNDS, None)
    elif facts["status"] == "partial":
        proven = Points.join([attempt.carried, *attempt.batches])
        axes = [k for k, s in enumerate(model.scales) if s.name != found.get("function")]
        unsure = Points.of(attempt.incumbents())
        if reduction := Sums.of(plan.model):
            is_front = isinstance(answer, Front)
            proven, unsure = (sums.restated(p, reduction, copy=is_front) for p in (proven, unsure))
        files[INCUMBENTS] = incumbents.render(model, unsure, proven.values, axes)
    if plan.scope and plan.gives == "front":
        files, facts = narrowed(files, facts, plan.scope)
        facts |= outcome(search, attempt.ending, facts["points"], unproven, plan.scope)
    return ({} if facts["status"] == "unbounded" else files), facts
