"""Which models clause learning takes, and which of their rows are clauses."""

from dataclasses import dataclass, replace

import numpy as np

from exactfront.errors import UnsupportedError
from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program, why_not_integer_linear
from exactfront.kernels.base.terms import Terms
from exactfront.kernels.branch_and_bound import fit as tree
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits


def program_of(model: ScaledModel) -> Program | None:
    """None if the bounds alone show that the model is infeasible."""
    if reason := fits.an_objective(model) or why_not_integer_linear(model):
        raise UnsupportedError(reason)
    program = tree.program_of(model) if len(model.objectives) > 1 else Program.of(model)
    if program and program.long_rows:
        raise UnsupportedError("it needs rows with at most 15 digits")
    return program


@dataclass(frozen=True)
class Inequalities:
    """Each side of a row that rules something out, as a limit on a sum with positive weights.

    A term with a negative entry counts by how much its variable is below its upper bound.
    """

    terms: Terms
    limits: Array
    is_clause: Array
    """It only forbids that all its binaries count at once."""
    is_cardinality: Array
    """It is over binaries, which all have the same weight."""

    @classmethod
    def of(cls, program: Program) -> "Inequalities":
        own, sides, widths = program.terms, program.sides, program.widths
        spans = own.spans(widths)
        below, above = (np.flatnonzero(sides[:, k] != spans[:, k]) for k in (0, 1))
        terms = replace(own, entries=-own.entries).in_lines(below).followed_by(own.in_lines(above))
        limits = np.append(spans[below, 1] - sides[below, 0], sides[above, 1] - spans[above, 0])
        weights, whole = abs(terms.entries), np.diff(spans)[np.append(below, above), 0]
        binary = terms.most(widths[terms.places], 1) == 1
        least, most = -terms.most(-weights, -(2**62)), terms.most(weights, 0)
        return cls(terms, limits, binary & (whole - least <= limits), binary & (least == most))
