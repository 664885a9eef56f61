"""A result's solutions as a matrix, and the model that they belong to."""

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exactfront.errors import InputError
from exactfront.model.numbers import Number, printed
from exactfront.model.problem import Problem
from exactfront.results.exports.wide import Solutions
from exactfront.results.listing import Listing, ranges
from exactfront.results.picking.variables import ZERO, model_variables
from exactfront.results.result import Result
from exactfront.runs.migrations.literal_floats import literal_digest

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_TIE = {True: 1e-13, False: 1e-9}
"""The share by which equal floats may differ, by whether all their variables are integers."""


class Stored(NamedTuple):
    variables: list[str]
    matrix: "csr_array"
    """A row for each stored solution."""
    is_all: bool
    """Whether the variables that are always zero are named too, as earlier releases did not."""

    @classmethod
    def of(cls, result: Result, problem: Problem | None = None) -> "Stored":
        from scipy.sparse import csr_array

        solutions, count = Solutions(result), result.record["points"] * result.kind.ends
        named = [v.name for v in problem.variables] if problem else model_variables(result)
        index = {name: j for j, name in enumerate(named or solutions.variables)}
        columns = np.array([index[name] for name in solutions.variables], np.int32)
        starts = solutions.points.searchsorted(np.arange(count + 1, dtype=np.uint32))
        values = np.where(np.abs(solutions.values) > ZERO, solutions.values, 0)
        matrix = csr_array((values, columns[solutions.columns], starts), (count, len(index)))
        matrix.eliminate_zeros()
        return cls(list(index), matrix, bool(named))


def require_own_model(result: Result, problem: Problem) -> None:
    if result.record.get("lazy"):
        raise InputError(
            f"{result.folder}: it was found with lazy rows, without which the model has other "
            "solutions; state all rows in the model, and solve that"
        )
    stored = result.record.get("model_hash")
    if stored != problem.digest() and stored != literal_digest(problem):
        raise InputError(
            f"{result.folder}: this is the result of another model ({result.record.get('model')}), "
            f"or {problem.source} has changed since"
        )
    if result.record.get("relaxed"):
        raise InputError(f"{result.folder}: its points are those of the LP relaxation; use `solve`")


def ties(result: Result, listing: Listing, problem: Problem) -> list[Number]:
    """For each objective, by how much a value may be worse than a listed one and count as equal."""
    sizes = np.maximum(np.abs(listing.values).max(axis=0), ranges(listing.values))
    functions = {objective.name: objective.function for objective in problem.objectives}
    return [
        printed(size * _TIE[all(problem.variables[j].integer for j in functions[name].variables())])
        if name in result.record.get("floating_point", ())
        else 0
        for name, size in zip(listing.names, sizes, strict=True)
    ]


def exact_row(listing: Listing, row: int) -> list[Fraction]:
    return list(map(Fraction, listing.texts.row(row)))
