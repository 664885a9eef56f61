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
from exactfront.planning.registry import AUTO
from exactfront.reductions.scaling import ScaledModel
from exactfront.results import folder
from exactfront.results.names import BOUNDS, INCUMBENTS
from exactfront.results.writers import Rendered, incumbents, render
from exactfront.results.writers.solutions import restored
from exactfront.runs import compilation, record
from exactfront.runs.attempt import Attempt, Watcher
from exactfront.runs.checkpoint import Checkpoint, Saved
from exactfront.runs.outcome import as_approximation, outcome
from exactfront.runs.reserve import Reserve
from exactfront.runs.resuming import COARSE, Setup, recalled, resumed
from exactfront.runs.settings import Settings
from exactfront.runs.supervisor import GRACE_SECONDS, prepared, stopping_on_signals
from exactfront.search.context import Context
from exactfront.search.points import Points
from exactfront.search.protocol import Answer, Front, Search, State

if TYPE_CHECKING:
    from exactfront.algorithms.enclosure.answer import Approximation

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

    def set_up() -> Setup:
        return Setup.of(verb, model() if callable(model) else model, settings)

    with stopping_on_signals(deadline), memory.named():
        requested = prepared(set_up, deadline, READING_GRACE_SECONDS)
        with folder.locked(out):
            if finished := recalled(requested, out):
                return {**finished, "reused": True}
            checkpoint = Checkpoint(out)
            setup, saved, continued = resumed(requested, out)
            with placed(setup.model.source):
                try:
                    attempt = _search(setup, checkpoint, saved, watcher, deadline)
                except TooManySteps:
                    if setup.form == COARSE or settings.window:
                        raise
                    setup = prepared(lambda: requested.in_form(COARSE), deadline, GRACE_SECONDS)
                    if not setup.model.denoised:
                        raise
                    checkpoint, deadline = Checkpoint(out), deadline.renewed()
                    with stopping_on_signals(deadline):
                        attempt = _search(setup, checkpoint, setup.afresh(), watcher, deadline)
            if continued and (earlier := _in_place_of_a_late_result(out, attempt, continued)):
                return earlier
            try:
                files, facts = _result(setup, attempt)
            except BaseException as error:
                if attempt.ending is None and memory.has_run_out(error):
                    attempt.keep()
                raise
            approximates = setup.choice.algorithm.gives == "approximation"
            # Such a result can be continued to a finer one.
            if refinable := approximates and facts["status"] in ("approximate", "heuristic"):
                attempt.keep()
            result = _fuller_hull(out, facts) or folder.publish(out, files, facts, continued)
            if result["status"] != "partial" and not refinable:
                checkpoint.remove()
            return result


def _search(
    setup: Setup, checkpoint: Checkpoint, saved: Saved, watcher: Watcher | None, deadline: Deadline
) -> Attempt:
    settings, choice = setup.settings, setup.choice

    def create(state: State | None) -> Search:
        context = Context(
            setup.model, settings.solver, settings.threads, settings.seed, deadline, settings.window
        )
        context.is_ready = compilation.is_ready
        return choice.algorithm.load().create(context, choice.options, state)

    def prepare() -> None:
        compilation.prepare(choice.algorithm, deadline, quiet=settings.quiet)
        if settings.total_time_limit is not None:
            deadline.shorten(settings.total_time_limit - saved.totals.get("wall_seconds", 0))

    limited = settings.time_limit is not None and choice.algorithm.gives == "front"
    write = functools.partial(_rendered, setup)
    reserve = Reserve(deadline, write, may_skip=bool(saved.batches)) if limited else None
    search = prepared(lambda: create(saved.state), deadline, GRACE_SECONDS)
    attempt = Attempt(choice.algorithm.name, search, checkpoint, saved, reserve)
    del search  # The attempt may have to free it.
    attempt.run(prepare, create, watcher)
    return attempt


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


def _rendered(setup: Setup, answer: Answer, carried: Points | None = None) -> Rendered:
    model, settings, written = setup.model, setup.settings, setup.model
    if isinstance(answer, Front) and carried:
        points = Points.join([carried, restored(model, answer.points)])
        answer, written = replace(answer, points=points), model.in_stated_variables()
    by_default = settings.algorithm == AUTO and not settings.options
    if isinstance(answer, Front) and model.has_frontier and by_default:
        from exactfront.algorithms.mixed.frontier import Frontier

        # Which file a model gives must not depend on what presolve finds out about it.
        answer = Frontier.of_points(answer)
    return render(answer, written)


def _result(setup: Setup, attempt: Attempt) -> tuple[dict[str, bytes], folder.Record]:
    model, settings, answer = setup.model, setup.settings, attempt.answer()
    files, found = _rendered(setup, answer, attempt.carried)
    search, unproven = attempt.search, bool(attempt.totals["unproven"])
    facts = {
        **outcome(search, attempt.ending, found["points"], unproven),
        **record.request(setup.choice, settings),
        **{key: round(total, 6) for key, total in attempt.totals.items()},
        **record.model_facts(model),
        **found,
        "details": search.details(),
        **record.environment(settings.solver),
        "fingerprint": setup.fingerprint,
        "form": setup.form,
    }
    if answer.kind == "approximation":
        facts |= as_approximation(facts, cast("Approximation", answer).message)
        if facts["tolerance"] is None:
            files.pop(BOUNDS, None)
    elif facts["status"] == "partial":
        proven = Points.join([attempt.carried, *attempt.batches]).values
        axes = [k for k, s in enumerate(model.scales) if s.name != found.get("function")]
        unsure = Points.of(attempt.incumbents())
        files[INCUMBENTS] = incumbents.render(model, unsure, proven, axes)
    return ({} if facts["status"] == "unbounded" else files), facts
