"""What a run lends to a search: the model, threads, solvers and the deadline."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from exactfront import solvers
from exactfront.deadline import Deadline
from exactfront.model.numbers import Value
from exactfront.model.problem import Row
from exactfront.reductions.scaling import ScaledModel
from exactfront.solvers.backend import Backend
from exactfront.solvers.oracle import Oracle
from exactfront.solvers.pool import BackendPool
from exactfront.solvers.rays import refuse_falling_rays
from exactfront.solvers.slack import Slack
from exactfront.solvers.structure import solver_for

if TYPE_CHECKING:
    from exactfront.search.execution import Planner


class Window(NamedTuple):
    """Only solutions with lower ≤ scaled objective ≤ upper count; a side of None is open."""

    objective: int
    lower: int | None
    upper: int | None


@dataclass
class Context:
    model: ScaledModel
    solver: str = solvers.DEFAULT_SOLVER
    threads: int = 1
    seed: int = 0
    deadline: Deadline = field(default_factory=Deadline)
    window: Window | None = None
    """Set for one shard of a front. Oracles obey it by themselves; kernels have to read it."""
    backends: BackendPool = field(default_factory=BackendPool)
    """To be closed by whoever made the context, once no thread is solving."""
    is_ready: Callable[[Callable[[], None]], bool] = field(default=lambda _: False)
    """Calls another method's `prepare`, unless that would have to compile."""
    compile_kernel: Callable[[str], None] = field(default=lambda _: None)
    """Prepares a method of `solve` that is worth the wait. Raises `Stopped` at the deadline."""
    oracle_class: Callable[[ScaledModel, Backend, Deadline], Oracle] = field(
        default=Oracle, init=False
    )
    """A search may put its own here before its first solve."""
    fit: Any = field(default=None, init=False)
    planner: "Planner | None" = field(default=None, init=False)
    """These two are set from the plan when a search is created."""
    incumbents: list[tuple[Value, ...]] = field(default_factory=list, init=False)
    """Feasible solutions that a kernel has met, and could not prove before it was stopped."""
    _oracles: list[Oracle] = field(default_factory=list, init=False)
    counts_of_parts: dict[object, Callable[[], dict[str, int]]] = field(
        default_factory=dict, init=False
    )
    _tightened: dict[tuple[Value, ...], tuple[Value, ...]] = field(default_factory=dict, init=False)
    _local: threading.local = field(default_factory=threading.local, init=False)

    @property
    def oracle(self) -> Oracle:
        """The calling thread's own oracle for the model."""
        if not hasattr(self._local, "oracle"):
            self._local.oracle = self.new_oracle(self.model)
        oracle: Oracle = self._local.oracle
        return oracle

    def new_oracle(self, model: ScaledModel, owner: Hashable = None) -> Oracle:
        """An oracle for a variant of the model. Its solves are counted with the others.

        It is for the calling thread, unless it has an `owner` that one thread holds at a time.
        """
        owner = owner or threading.get_ident()
        if not self._oracles:
            refuse_falling_rays(self.model, lambda variant: self._plain_oracle(variant, owner))
        oracle = self._plain_oracle(model, owner)
        if self.window:
            objective, lower, upper = self.window
            oracle.add_row(Row(self.model.polynomials[objective], lower, upper))
        return oracle

    def unchecked_oracle(self, model: ScaledModel) -> Oracle:
        """For a method to which it need not matter that an objective is unbounded."""
        return self._plain_oracle(model, threading.get_ident())

    def _plain_oracle(self, model: ScaledModel, owner: Hashable) -> Oracle:
        backend = self.backends.open(solver_for(self.solver, model), self.seed, owner)
        oracle = self.oracle_class(model, backend, self.deadline)
        self._oracles.append(oracle)
        return oracle

    def counts(self) -> dict[str, int]:
        parts = [counts() for counts in list(self.counts_of_parts.values())]
        return {
            key: sum(getattr(oracle, key) for oracle in self._oracles)
            + sum(part[key] for part in parts)
            for key in ("subproblems", "repairs", "unproven")
        }

    def seen(self) -> list[tuple[Value, ...]]:
        """Feasible solutions of the model that the search has met, with their slack taken up."""
        size, variables = len(self.model.variables), self.model.variables
        # A variant with other variables, such as a relaxation, has solutions of its own.
        own = [o for o in self._oracles if tuple(o.model.variables[:size]) == tuple(variables)]
        met = [*self.incumbents, *(seen.x[:size] for oracle in own for seen in oracle.seen)]
        for x in set(met).difference(self._tightened):
            self._tightened[x] = self.slack.taken_up(x)
        return [self._tightened[x] for x in met]

    @cached_property
    def slack(self) -> Slack:
        return Slack(self.model)
