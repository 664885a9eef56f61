"""Price jumps that may be share splits, for which the earlier prices were not adjusted."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A two-for-one split halves a price; ordinary weeks stay well inside this factor.
_ANY_JUMP = 1.8
# A three-for-two split hides among real falls, so it counts only beside far smaller moves.
_SUDDEN_FALL, _USUAL_MOVES = 1.4, 12
_FINE_RATIOS = [Fraction(3, 2), Fraction(5, 2), *map(Fraction, (*range(2, 9), 10, 12, 15))]
_RATIOS = _FINE_RATIOS + [Fraction(n * 10**k) for k in range(4) for n in (20, 25, 30, 40, 50, 100)]


class Jump(NamedTuple):
    row: int
    """The first with the new price."""
    asset: int
    factor: float

    @property
    def ratio(self) -> Fraction:
        """New shares for each old one, in the usual split that comes nearest.

        >>> Jump(1, 0, 0.26).ratio, Jump(1, 0, 9.7).ratio
        (Fraction(4, 1), Fraction(1, 10))
        """
        size = max(self.factor, 1 / self.factor)
        nearest = min(_RATIOS, key=lambda ratio: max(ratio / size, size / ratio))
        return nearest if self.factor < 1 else 1 / nearest


def jumps(prices: NDArray[np.float64]) -> list[Jump]:
    factors = prices[1:] / prices[:-1]
    moves = np.log(factors)
    usual = np.median(abs(moves), axis=0)
    falls = (factors <= 1 / _SUDDEN_FALL) & (-moves >= _USUAL_MOVES * usual)
    found = np.argwhere(falls | (np.maximum(factors, 1 / factors) >= _ANY_JUMP)).tolist()
    return [Jump(row + 1, asset, float(factors[row, asset])) for row, asset in found]


def adjusted(prices: NDArray[np.float64], splits: Sequence[Jump]) -> NDArray[np.float64]:
    """The prices of today's shares."""
    result = prices.copy()
    for split in splits:
        result[: split.row, split.asset] /= float(split.ratio)
    return result
