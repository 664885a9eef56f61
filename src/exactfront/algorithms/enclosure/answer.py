"""What an approximation hands to its writer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from exactfront.algorithms.enclosure.options import DEFAULT_POINTS, Options
from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits
from exactfront.search.points import Array, Points
from exactfront.wording import counted, percent


@dataclass(frozen=True)
class Approximation:
    kind: ClassVar[str] = "approximation"
    model: ScaledModel
    """In whose units the values are. Its variables are those of the run's model."""
    points: Points
    corners: Array
    """Every feasible point is at least one of these."""
    tolerance: float
    """Infinite if none is proven."""
    resolution: Sequence[float] = ()
    """What the points may be worse by besides, in objectives that have no range."""
    message: str | None = None


def remark(
    options: Options, model: ScaledModel, answer: Approximation, out_of_effort: bool
) -> str | None:
    """What the user should know of a finished approximation, beside its tolerance."""
    count, wanted = counted(len(answer.points), "point"), options.tolerance
    if math.isinf(answer.tolerance):
        return f"no tolerance can be stated, as an objective has no range over {count}"
    if isinstance(wanted, float) and answer.tolerance > wanted:
        if len(answer.points) == options.points:
            return f"{count} do not reach a tolerance of {percent(wanted)}; allow more"
        return f"a tolerance of {percent(wanted)} is finer than the solver can prove on this model"
    if options.points is None and wanted is None:
        default = f"the default of {DEFAULT_POINTS[len(model.scales) <= 2]} points"
        if _is_linear_program(model):
            return (
                f"this is an approximation by {default}, but a linear program has an exact "
                "front: use `hull` in place of `solve` for its vertices and facets"
            )
        reason = fits.integer_valued_objectives(model)
        cause = f"this front cannot be listed ({reason}), so " if reason else ""
        return f"{cause}this is an approximation by {default}; --points or --tolerance changes that"
    if out_of_effort:
        return f"refining ended after {options.effort:g} s; --tolerance or --effort goes on"
    return None


def _is_linear_program(model: ScaledModel) -> bool:
    """Its outcomes are convex, so its front lies on the border of its hull."""
    discrete = model.indicators or any(variable.integer for variable in model.variables)
    return not discrete and not fits.linear(model)
