"""Rows with too many digits for 64 bits, as computed floats give them.

The tree searches a relaxation with fewer digits. That is as good as the model for as long as every
point that it finds also keeps the long rows, which is checked in Python's integers.
"""

from collections.abc import Sequence
from operator import mul

import numpy as np

from exactfront.model.bounds import inequalities
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.search.points import Points

_LONGEST_SUM = 10**15
_SHORTENED_SUM = 10**12


def shortened(
    rows: Sequence[Row], lower: Sequence[int], upper: Sequence[int]
) -> tuple[list[Row], list[Row]]:
    """Rows that every solution within the bounds keeps, and the rows that they only relax."""
    sizes = np.maximum(np.abs([lower, upper]).max(axis=0), 1).tolist()
    short, long = [], []
    for row in rows:
        linear = row.function.linear
        size = int(sum(map(mul, map(abs, linear.values()), map(sizes.__getitem__, linear))))
        if size <= _LONGEST_SUM:
            short.append(row)
            continue
        long.append(row)
        unit = size // _SHORTENED_SUM
        for terms, side in inequalities(linear, row.lower, row.upper):
            # What is cut off a coefficient is not negative, so it adds least at the lower bound.
            rest = sum(a % unit * lower[j] for j, a in terms.items())
            quotients = {j: a // unit for j, a in terms.items() if a // unit}
            short.append(Row(Polynomial(quotients), upper=(side - rest) // unit))
    return short, long


def are_kept(rows: Sequence[Row], points: Points) -> bool:
    if not rows:
        return True
    ends = np.cumsum(points.counts)[:-1]
    parts = zip(np.split(points.variables, ends), np.split(points.entries, ends), strict=True)
    for variables, entries in list(parts)[: len(points)]:
        x = list(zip(variables.tolist(), entries.tolist(), strict=True))
        for row in rows:
            value = sum(row.function.linear.get(j, 0) * entry for j, entry in x)
            if (row.lower is not None and value < row.lower) or (
                row.upper is not None and value > row.upper
            ):
                return False
    return True
