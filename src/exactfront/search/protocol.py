"""What every algorithm is: a search that can be stopped, stored and continued."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol

from exactfront.errors import UnsupportedError
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.fits import Requirement
from exactfront.search.options import NoOptions
from exactfront.search.points import Array, Points

State = dict[str, Any]
"""JSON data, with NumPy arrays anywhere in it. Tuples come back from a checkpoint as lists."""


class Answer(Protocol):
    kind: ClassVar[str]
    """The module of `results.writers` that turns it into files."""


class Box(NamedTuple):
    """A part of the scaled objective space, with its ends; None is infinite."""

    lower: Sequence[Value | None]
    upper: Sequence[Value | None]


@dataclass(frozen=True)
class Front:
    kind: ClassVar[str] = "front"
    points: Points
    open_boxes: Sequence[Box] = field(default_factory=list)
    """Every nondominated point that is not in `points` lies in one of these."""


@dataclass(frozen=True)
class Remainder:
    """What a search knows when it gives up. All points lie within the context's window."""

    found: Points
    """Feasible points that were not handed out. They may be dominated, and there may be none."""
    reported: Array | None = None
    """The values of the points that were handed out, if any were."""
    zones: Array | None = None
    """Those local upper bounds of all these points that are not proven empty, as floats with
    infinity for an open side. None stands for all of them."""


class Search(ABC):
    """Subclasses open with their citation, and are named in `planning/registry.py`."""

    Options: ClassVar[type] = NoOptions
    requires: ClassVar[Sequence[Requirement]] = ()
    needs_steps: ClassVar[bool] = True
    """False for a method that takes computed floats as they are, and not rounded to a step."""
    state_version: ClassVar[int] = 1
    """To be raised whenever `state` changes its meaning; see `runs/migrations`."""

    def __init__(self, context: Context, options: Any, state: State | None = None) -> None:
        self.context, self.model, self.options = context, context.model, options
        self.state = self.initial_state() if state is None else state
        """All open work. Change it only once a step's solves have returned, then yield.

        It then always fits the points handed out so far, even after `Stopped`.
        """

    @classmethod
    def create(cls, context: Context, options: Any, state: State | None = None) -> "Search":
        """The place for an option to choose a variant of the method."""
        return cls(context, options, state)

    @classmethod
    def why_unsupported(cls, model: ScaledModel, options: Any) -> str | None:
        """Why the method cannot take this model, as a clause such as "it needs two objectives"."""
        return next(filter(None, (requirement(model) for requirement in cls.requires)), None)

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> Any:
        """What the method recognises in a model. Raises `UnsupportedError` with such a clause.

        A method that recognises something overrides this in the place of `why_unsupported`. The
        plan keeps the result, so no search may change it. What `automatic` needs of it too is
        computed by a function under `fits.once_per_model`.
        """
        if reason := cls.why_unsupported(model, options):
            raise UnsupportedError(reason)

    @classmethod
    def fit_in(cls, context: Context, options: Any) -> Any:
        """That of the plan. A search that is made without one recognises its model itself."""
        if context.fit is None:
            context.fit = cls.fit(context.model, options)
        return context.fit

    @cached_property
    def fitted(self) -> Any:
        return self.fit_in(self.context, self.options)

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        """The options with which `auto` runs the method, or None to pass it over."""
        return {}

    @classmethod  # noqa: B027
    def prepare(cls) -> None:
        """Import and compile. This is left out of the timing."""

    def prepare_for_model(self) -> None:  # noqa: B027
        """The same for engines that only some models need."""

    @abstractmethod
    def initial_state(self) -> State:
        """Must not solve anything."""

    def recall(self, batches: list[Points]) -> None:  # noqa: B027
        """Told before `steps` what earlier attempts have handed out."""

    def learn(self, proven: Array) -> None:  # noqa: B027
        """Told between steps the values of new points that a rival in a race has proven."""

    @abstractmethod
    def steps(self) -> Iterator[Points | None]:
        """Work off `state`, yielding after each step the points that it proved, if any."""

    def remainder(self) -> Remainder | None:
        """Asked once `steps` has ended. A kernel that has given up leaves this to its fallback."""
        return None

    def take_over(self, remainder: Remainder) -> Points:
        """Make a new search go on from another's. Returns the found points that are now proven."""
        raise NotImplementedError

    def answer(self, points: Points) -> Answer:
        """The result so far, given all points that were handed out.

        Long work on a finished search may raise `Stopped`; a second call gives a partial result.
        """
        return Front(points, self.open_boxes())

    def open_boxes(self) -> Sequence[Box]:
        return []

    def progress(self) -> float | None:
        """The share of the work that is done, if it can be told."""
        return None

    @property
    def exact(self) -> bool:
        """False if the method or its options ask for `heuristic` and not for `complete`."""
        return True

    @property
    def doubt(self) -> str | None:
        """Why a search that was to be exact has proven nothing, and how to mend that."""
        return None

    def details(self) -> dict[str, Any]:
        """The method's own counts, for `run.json`."""
        return {}
