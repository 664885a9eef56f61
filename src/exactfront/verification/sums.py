"""A result with rates is checked as that of the model whose objectives are their sums."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactfront.model.numbers import Number
from exactfront.model.problem import Problem
from exactfront.results.folder import Record
from exactfront.verification.prover import Prover
from exactfront.verification.tables import Column


def restated(record: Record, problem: Problem, prover: Prover) -> Record:
    """The claims that depend on the objectives."""
    floating = [each.name in (record["floating_point"] or ()) for each in problem.objectives]
    names = [scale.name for scale in prover.model.scales]
    sizes = np.abs(np.array(prover.factors, float))
    resolution = sizes @ np.resize(record["resolution"] or 0, len(floating))
    resolution += [(record["sums"] or {}).get(name, 0) for name in names]
    return record | {
        "floating_point": [n for n, own in zip(names, sizes, strict=True) if own @ floating],
        "resolution": resolution.tolist(),
        "ideal": None,
        "nadir": None,
    }


def summed(columns: Sequence[Column], factors: Sequence[Number]) -> Column:
    used = [(each, factor) for each, factor in zip(columns, factors, strict=True) if factor]
    if not all(column.exact for column, _ in used):
        return Column(np.sum([float(factor) * column.floats() for column, factor in used], axis=0))
    ratios = [(column.numerators, Fraction(factor, column.denominator)) for column, factor in used]
    denominator = math.lcm(*(ratio.denominator for _, ratio in ratios))
    parts = [numerators * int(ratio * denominator) for numerators, ratio in ratios]
    return Column(np.sum(parts, axis=0), denominator)
