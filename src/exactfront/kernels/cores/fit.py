"""Which models are searched by cores."""

from exactfront.reductions.scaling import ScaledModel
from exactfront.search import fits

_LEAST_VARIABLES = 1000
"""With two objectives; with more, stretches overlap. Below this, the tree is as good."""
_VARIABLES_PER_ROW = 8
"""A core has at least a variable for each row, so with fewer there is little to gain."""


def is_promising(model: ScaledModel) -> bool:
    if fits.linear(model) or fits.integer_variables(model):
        return False
    least = _LEAST_VARIABLES * (len(model.objectives) - 1) ** 2
    return len(model.variables) >= max(least, _VARIABLES_PER_ROW * len(model.rows))
