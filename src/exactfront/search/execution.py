"""A method at work: for a run, or within another search.

A kernel gives up by letting `steps` end early, with a `state` that still fits its points. Its
`remainder` says what it has found and where points may still lie, and its fallback goes on from
there. The run keeps the kernel's name, and its details name the other under `handed_over_to`.
"""

import contextlib
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from exactfront.errors import Stopped
from exactfront.model.numbers import Value
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.points import Points
from exactfront.search.protocol import Search, State

_Solutions = Sequence[tuple[Value, ...]]


class Planner(Protocol):
    def __call__(self, context: Context, names: Sequence[str], **options: Any) -> "Method | None":
        """The first of these methods that fits the context's model, with the options it knows.

        The name `auto` stands for the method that `solve` would take, if that lists a front and
        need not be compiled first. The registry must give each name as a part or a fallback.
        """


@dataclass(frozen=True)
class Method:
    """A search as it is planned for one model."""

    name: str
    search: type[Search]
    options: Any
    fit: Any = None
    compiled: bool = False
    fallback: str | None = None
    planner: Planner | None = None
    """For its fallback, and for the searches within it."""

    def create(self, context: Context, state: State | None = None) -> Search:
        context.fit, context.planner = self.fit, self.planner
        search = self.search.create(context, self.options, state)
        search.fitted = context.fit  # The context may go on to serve a fallback.
        return search


class Execution:
    """`search` is the method's own, and later that of its fallback."""

    def __init__(self, method: Method, context: Context, state: State | None = None) -> None:
        self.method, self.context, self.has_ended = method, context, False
        self._earlier: dict[str, Any] | None = None
        """The details of the method's own search, once it has given up."""
        if state and method.fallback in state:
            context.planner, self._earlier = method.planner, state["details"]
            self.search = self._fallback().create(context, state[str(method.fallback)])
        else:
            self.search = method.create(context, state)

    @property
    def state(self) -> State:
        if self._earlier is None:
            return self.search.state
        return {str(self.method.fallback): self.search.state, "details": self._earlier}

    def steps(self) -> Generator[Points | None, None, None]:
        """Closing them waits for their threads, which may be using the back ends."""
        yield from self.search.steps()
        if remainder := self.search.remainder():
            successor = self._fallback().create(self.context)
            proven = successor.take_over(remainder)
            self._earlier = {**self.search.details(), "handed_over_to": self.method.fallback}
            self.search = successor
            yield proven
            yield from successor.steps()
        self.has_ended = True

    def details(self) -> dict[str, Any]:
        return {**(self._earlier or {}), **self.search.details()}

    def _fallback(self) -> Method:
        method = planned(self.context, [str(self.method.fallback)])
        assert method, "a fallback takes every model that its kernel takes"
        return method


def planned(context: Context, names: Sequence[str], **options: Any) -> Method | None:
    assert context.planner, "only a search that was planned can start another"
    return context.planner(context, names, **options)


@contextlib.contextmanager
def subsearch(
    context: Context,
    model: ScaledModel,
    *,
    threads: int = 1,
    seconds: float | None = None,
    lifted: Callable[[_Solutions], _Solutions] = list,
) -> Iterator[Context]:
    """The context of a search within a search, which stops with that, or after `seconds`.

    Its solves count at once, and its solvers close after the block. If the block is left by a stop,
    the solutions met in it are `lifted` to the outer model, and become its incumbents.
    """
    with context.deadline.passed_on(seconds) as deadline:
        inner = Context(model, context.solver, threads, context.seed, deadline)
        inner.is_ready, inner.planner = context.is_ready, context.planner
        context.counts_of_parts[key := object()] = inner.counts
        try:
            yield inner
        except (Stopped, GeneratorExit):
            context.incumbents += lifted(inner.seen())
            raise
        finally:
            # Only the numbers are kept, so that the inner models can be freed.
            context.counts_of_parts[key] = inner.counts().copy
            inner.backends.close()
