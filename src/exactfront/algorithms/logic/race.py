"""Clause learning against the methods that lean on a relaxation. The structure picks a favourite.

See docs/methods/clause-learning.md.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from exactfront.algorithms.logic.strengthening import strengthened
from exactfront.errors import UnsupportedError
from exactfront.kernels.branch_and_bound import fit as tree
from exactfront.kernels.clause_learning.fit import Inequalities, program_of
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.budget import Engine
from exactfront.search.race import Entrant, Race

_SLIGHT_VARIABLES = 60
_MOSTLY = 0.8
_MANY_HELPERS = 0.2
_SMALL_WEIGHT = 8
_SECONDS_PER_TERM = 1e-5
"""About what it takes to give a model to another engine."""
_SOLVER_SHARE, _CLAUSES_SHARE = 0.08, 0.05
_FAVOURITE_STEP, _CHALLENGER_STEP = 10.0, 0.5
_HAND_OVER = {"hand_over": True}


class _Structure(NamedTuple):
    is_logical: bool = False
    """Most rows only count binaries."""
    has_helpers: bool = False
    """Many variables are in no objective. They only pass conditions on, which an LP does badly."""
    is_deep: bool = False
    """Some rows hold only helpers. Those of a linearised product, for example, do not."""
    has_clauses: bool = False
    """Most rows are clauses."""
    has_small_weights: bool = False
    """In the objectives, whose encodings are then short."""
    terms: int = 0


@fits.once_per_model
def _structure_of(model: ScaledModel) -> _Structure:
    if not (program := program_of(model)) or not program.terms.shape[0]:
        return _Structure()
    rows, weights = Inequalities.of(program), abs(program.costs)
    are_small = (weights.sum(axis=1) <= _SMALL_WEIGHT * np.count_nonzero(weights, axis=1)).all()
    is_priced = weights.sum(axis=0) > 0
    return _Structure(
        (rows.is_clause | rows.is_cardinality).mean() >= _MOSTLY,
        1 - is_priced.mean() >= _MANY_HELPERS,
        not rows.terms.sums(is_priced[rows.terms.places]).all(),
        rows.is_clause.mean() >= _MOSTLY,
        are_small,
        len(program.terms.places),
    )


class LogicRace(Race):
    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        if len(model.variables) <= _SLIGHT_VARIABLES or len(model.objectives) < 2:
            return None
        try:
            structure = _structure_of(model)
        except UnsupportedError:
            return None
        is_open = structure.has_helpers or not tree.suits(model)
        return {} if structure.is_logical and is_open else None

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> list[Entrant]:
        structure = _structure_of(model)
        if model.conditioning.untrusted:
            return [Entrant("clause-learning")]
        loading = -_SECONDS_PER_TERM * structure.terms
        suits_tree = len(model.objectives) > 1 and tree.is_promising(model)
        is_short = structure.has_clauses and structure.has_small_weights
        if structure.has_helpers and is_short and (structure.is_deep or not suits_tree):
            terms = Engine(loading, share=_SOLVER_SHARE)
            solver = Entrant("regions", terms, _CHALLENGER_STEP, strengthened)
            return [solver, Entrant("clause-learning", Engine(guessed_cost=0))]
        terms = Engine(loading, share=_CLAUSES_SHARE)
        clauses = Entrant("clause-learning", terms, _CHALLENGER_STEP)
        # With long weights, a solve that takes long is still the better bet.
        step = _FAVOURITE_STEP if structure.has_small_weights else math.inf
        favourite = Entrant("regions", Engine(guessed_cost=0), step, takes_threads=True)
        if suits_tree:
            return [clauses, replace(favourite, method="branch-and-bound", options=_HAND_OVER)]
        return [clauses, replace(favourite, reformulate=strengthened)]

    def prepare_for_model(self) -> None:
        if (favourite := self._entrants[-1].method) != "regions":
            self.context.compile_kernel(favourite)
