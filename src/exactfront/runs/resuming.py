"""Finding out what a folder already holds of a run."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from exactfront import solvers
from exactfront.errors import InputError, InputWarning, UnsupportedError
from exactfront.formats.text import placed
from exactfront.planning.choice import Choice, choose, earlier_choice
from exactfront.planning.registry import AUTO
from exactfront.reductions.scaling import ScaledModel, scale, scale_as_stated
from exactfront.results import folder
from exactfront.results.names import CHECKPOINT
from exactfront.runs import carrying, format_1
from exactfront.runs.checkpoint import Checkpoint, Saved
from exactfront.runs.identity import layout_digest, options_as_json, run_fingerprint
from exactfront.runs.revisions import revisions
from exactfront.runs.settings import Settings
from exactfront.search.options import stopping_option_names
from exactfront.solvers.safety import require_float_range

PRESOLVED, COARSE, STATED = "presolved", "coarse", "stated"

# The ways to scale a model. A run keeps the one with which it began.
_FORMS: dict[str, Callable[[ScaledModel], ScaledModel]] = {
    PRESOLVED: lambda model: model,
    COARSE: lambda model: scale(model.stated, coarse=True),
    STATED: lambda model: scale_as_stated(model.stated) if model.presolved else model,
}


@dataclass(frozen=True)
class Setup:
    """A request, with the method for it and the model as that method sees it."""

    verb: str
    settings: Settings
    scaled: ScaledModel
    form: str
    model: ScaledModel
    choice: Choice
    fingerprint: str

    @classmethod
    def of(
        cls, verb: str, scaled: ScaledModel, settings: Settings, form: str = PRESOLVED
    ) -> "Setup":
        model = _FORMS[form](scaled)
        with placed(model.source):
            require_float_range(model)
        # A method may rely on a structure that presolve has rewritten.
        rewritten = form == PRESOLVED and model.presolved and not model.denoised
        try:
            choice = choose(verb, settings.algorithm, settings.solver, settings.options, model)
        except UnsupportedError:
            if rewritten:
                with contextlib.suppress(UnsupportedError):
                    return cls.of(verb, scaled, settings, STATED)
            raise
        unasked = settings.algorithm == AUTO and not settings.options
        if unasked and choice.algorithm.gives == "approximation" and rewritten:
            with contextlib.suppress(UnsupportedError):
                stated = cls.of(verb, scaled, settings, STATED)
                if stated.choice.algorithm.gives != "approximation":
                    return stated
        method = choice.algorithm.load()
        if choice.algorithm.needs_solver:
            solvers.load_backend(settings.solver)
        fingerprint = run_fingerprint(model, choice, settings, *revisions(verb, model))
        model = model if method.needs_steps else model.unrounded()
        return cls(verb, settings, scaled, form, model, choice, fingerprint)

    def in_form(self, form: str) -> "Setup":
        return self if form == self.form else Setup.of(self.verb, self.scaled, self.settings, form)

    def taken_over_by(self, name: str | None) -> "Setup":
        """The same run, searched by another method."""
        if name is None:
            return self
        return replace(self, choice=choose(self.verb, name, self.settings.solver, {}, self.model))

    def afresh(self) -> Saved:
        version = self.choice.algorithm.load().state_version
        return Saved(
            self.fingerprint, form=self.form, layout=layout_digest(self.model), version=version
        )


def recalled(setup: Setup, out: Path) -> folder.Record | None:
    """The record of the same run, if that ran to its end and its files are untouched."""
    record = folder.intact_record(out)
    if record is None or record.get("model_hash") != setup.model.digest:
        return None
    asked, answered = options_as_json(setup.choice.options), record.get("options", {})
    if any(
        asked[name] != answered.get(name)
        for name in stopping_option_names(type(setup.choice.options))
    ):
        return None
    own = _same_run(setup, record.get("form"), record.get("fingerprint"), record)
    return record if own and _is_proven(own, record.get("form"), record) else None


def resumed(setup: Setup, out: Path) -> tuple[Setup, Saved, str | None]:
    """The run as it goes on, and the stored fingerprint of the checkpoint if it goes on from one.

    Any other checkpoint is set aside, with its result.
    """
    saved, record, cause = Checkpoint(out).load(), folder.own_record(out), "cannot be read"
    if saved:
        own = _same_run(setup, saved.form, saved.fingerprint, record)
        if own is None:
            cause = "is of another model or setting"
        elif not _is_proven(own, saved.form, saved.totals):
            cause = "is from a release whose solves cannot be trusted on this model"
        elif continued := _continued(own, saved) or _carried(setup, saved):
            return *continued, saved.fingerprint
        else:
            cause = "is from another release, and cannot be continued by this one"
    its_result = bool(saved and record and record.get("fingerprint") == saved.fingerprint)
    if place := folder.set_aside(out, result=its_result):
        what = "it and its result" if its_result else "it"
        message = f"{out / CHECKPOINT} {cause}, so the run starts afresh; moved {what} to {place}"
        warnings.warn(message, InputWarning, stacklevel=1)
    return setup, setup.afresh(), None


def _continued(setup: Setup, saved: Saved) -> tuple[Setup, Saved] | None:
    """With the stored state, migrated to the present version of its method."""
    setup = setup.taken_over_by(saved.successor)
    fresh, method = setup.afresh(), setup.choice.algorithm.load()
    if saved.layout not in (None, fresh.layout):
        return None
    state = saved.state
    if state is not None and saved.version != fresh.version:
        state = method.migrated(state, saved.version) if saved.version < fresh.version else None
        if state is None:
            return None
    identity = {key: getattr(fresh, key) for key in ("fingerprint", "form", "layout", "version")}
    return setup, replace(saved, state=state, **identity)


def _carried(setup: Setup, saved: Saved) -> tuple[Setup, Saved] | None:
    """With the stored points alone, between which the search goes on."""
    points = None if setup.settings.window else carrying.proven(saved, setup.model, setup.choice)
    if points is None:
        return None
    # A kernel finds them all again sooner than a solver proves the gaps between them empty.
    successor = None if setup.choice.algorithm.compiled else carrying.SUCCESSOR
    state = carrying.state_around(points) if successor else None
    setup = setup.taken_over_by(successor)
    fresh = replace(setup.afresh(), totals=saved.totals, carried=points)
    return setup, replace(fresh, successor=successor, state=state)


def _same_run(
    setup: Setup, form: str | None, fingerprint: str | None, record: folder.Record | None
) -> Setup | None:
    """The setup in the stored form, if the fingerprint is its own. Format 1 names no form."""
    if fingerprint is None or (form or STATED) not in _FORMS:
        return None
    try:
        own = setup.in_form(form or STATED)
    except InputError:
        return None
    # A shard's range is in scaled units.
    if setup.settings.window and own.model.scales != setup.model.scales:
        return None
    for each in _with_earlier_choices(own):
        if form is None:
            same = format_1.is_same_run(fingerprint, record, each.model, each.choice, each.settings)
        else:
            same = each.fingerprint == fingerprint
        if same:
            return each
    return None


def _with_earlier_choices(setup: Setup) -> Iterator[Setup]:
    """A run of `auto` stays with the method that it began with."""
    yield setup
    settings, model = setup.settings, setup.model
    if settings.algorithm == AUTO and (
        choice := earlier_choice(setup.choice, settings.solver, settings.options, model)
    ):
        fingerprint = run_fingerprint(model, choice, settings, *revisions(setup.verb, model))
        model = model if choice.algorithm.load().needs_steps else model.unrounded()
        earlier = replace(setup, model=model, choice=choice, fingerprint=fingerprint)
        yield from _with_earlier_choices(earlier)


def _is_proven(setup: Setup, form: str | None, totals: folder.Record) -> bool:
    """Only format 1 names no form, and its fingerprint holds no revisions."""
    if form is not None:
        return True
    if revisions(setup.verb, setup.model):
        return False
    by_kernel = not totals.get("subproblems") and setup.verb == "solve"
    return by_kernel or format_1.was_trusted(setup.model, setup.settings.solver)
