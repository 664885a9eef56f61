"""Which differences between values in floating point are put down to rounding."""

import numpy as np

from exactfront.errors import Stopped
from exactfront.reductions.scaling import Scale
from exactfront.verification.tables import Array

RESOLUTION = 1e-5
"""Of an objective that has no step, relative to its range."""
UNCLEAR = "the solver's tolerance is wider than the margin of the check"

# A range counts as this much at least, unless the values are smaller; the unit is the scaled one.
_LEAST_RANGE = 100
_LAST_DIGITS = 1e-12
# The mixed-integer methods resolve a step only down to a tenth of this share of the range.
_FINEST_STEP = 1e-8


def spread(values: Array) -> float:
    return float(np.ptp(values)) if len(values) else 0.0


def last_digits(values: Array, scale: Scale) -> float:
    """The float error of scaled values, which were stated with the objective's constant."""
    offset = float(scale.constant) / float(scale.unit)
    return _LAST_DIGITS * (float(np.abs(values).max(initial=0)) + abs(offset))


def margin(values: Array, scale: Scale, known_range: float = 0) -> float:
    """For scaled values. It follows their range, so that an offset hides no integer steps."""
    extent = max(spread(values), known_range)
    size = min(float(np.abs(values).max(initial=1)), max(extent, _LEAST_RANGE))
    share = RESOLUTION * size
    if scale.gamma:
        share = min(share, max(0.5, _FINEST_STEP * extent))
    return share + last_digits(values, scale)


def require_clear(excess: float, room: float) -> None:
    """A point that passes a limit only by the solver's tolerance neither proves nor refutes."""
    if excess > room / 2:
        raise Stopped(UNCLEAR)
