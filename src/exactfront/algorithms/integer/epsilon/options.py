"""The options of the ε-constraint method, and the step δ that follows from them."""

import math
from dataclasses import dataclass
from fractions import Fraction

from exactfront.model.numbers import Value, format_number
from exactfront.reductions.scaling import Scale
from exactfront.search.options import option


@dataclass(frozen=True)
class EpsilonOptions:
    step: Fraction | None = option(
        None, "δ, in units of the constrained objective. Default: γ. More thins the front."
    )
    constraint: str | None = option(
        None, "The objective that becomes the constraint, by name or as 1 or 2."
    )
    gamma: Fraction | None = option(
        None, "The least gap between two values of a constrained objective that has no γ."
    )
    tuned: bool = option(
        False, "Add cutoffs, measured solver emphasis and threads, where both objectives have a γ."
    )

    def __post_init__(self) -> None:
        for name, value in (("step", self.step), ("gamma", self.gamma)):
            if value is not None and value <= 0:
                raise ValueError(f"option {name!r} must be above 0, not {format_number(value)}")

    def exact_step(self, scale: Scale) -> Value:
        """In scaled units: the δ ≤ γ with which no point is skipped."""
        # Half of a user's γ separates the same values, and leaves room for rounding.
        return 1 if scale.gamma or not self.gamma else float(self.gamma / scale.unit) / 2

    def chosen_step(self, scale: Scale) -> Value:
        if self.step is None or self.step <= (scale.gamma or self.gamma or 0):
            return self.exact_step(scale)
        return math.ceil(self.step / scale.unit) if scale.gamma else float(self.step / scale.unit)
