"""Points and half-spaces in homogeneous coordinates, as vectors of integers.

The point y is (d·y, d) for some d > 0, and the half-space w'y ≥ α is (w, −α). A point lies in a
half-space exactly when their product is not negative.
"""

import math
import operator
import threading
from collections.abc import Container, Iterable, Sequence
from fractions import Fraction

import numpy as np

from exactfront.model.numbers import Number, divide
from exactfront.search.points import Array

Vector = tuple[int, ...]

# Far above the rounding error of a product of 101 entries, relative to the sum of its terms.
_ROUNDING = 1e-13
_UNDERFLOW = 1e-290


def dot(left: Sequence[int], right: Sequence[int]) -> int:
    total: int = sum(map(operator.mul, left, right))
    return total


def primitive(entries: Sequence[int]) -> Vector:
    divisor = math.gcd(*entries)
    return tuple(entry // divisor for entry in entries) if divisor > 1 else tuple(entries)


def integer_vector(numbers: Sequence[Number]) -> Vector:
    """The positive multiple whose entries are coprime integers.

    >>> integer_vector([Fraction(1, 2), Fraction(-3, 4), 1])
    (2, -3, 4)
    """
    multiple = math.lcm(*(number.denominator for number in numbers))
    return primitive([number.numerator * (multiple // number.denominator) for number in numbers])


def coordinates(point: Sequence[int]) -> list[Number]:
    return list(point[:-1]) if point[-1] == 1 else [divide(n, point[-1]) for n in point[:-1]]


def axis(index: int, size: int) -> Vector:
    return tuple(int(at == index) for at in range(size))


def floor_of(point: Sequence[int], objective: int) -> Vector:
    """The half-space of all that is no better than `point` in one objective."""
    return integer_vector(
        [*axis(objective, len(point) - 1), Fraction(-point[objective], point[-1])]
    )


def eliminate(row: Vector, pivot: Vector, column: Sequence[int]) -> Vector:
    """The combination of `row` and `pivot` whose product with `column` is zero."""
    kept, removed = dot(pivot, column), dot(row, column)
    return primitive([kept * a - removed * b for a, b in zip(row, pivot, strict=True)])


def rank(vectors: Iterable[Vector]) -> int:
    """
    >>> rank([(1, 2, 3), (2, 4, 6), (0, 1, 0)])
    2
    """
    rows, count = list(vectors), 0
    while rows := [row for row in rows if any(row)]:
        pivot = rows.pop()
        column = axis(next(at for at, entry in enumerate(pivot) if entry), len(pivot))
        rows, count = [eliminate(row, pivot, column) for row in rows], count + 1
    return count


def has_rank(vectors: Sequence[Vector], least: int) -> bool:
    """Whether the rank is at least this. Floats settle all but the close cases.

    >>> has_rank([(1, 0), (1, 10**20)], 2), has_rank([(10**20, 1), (10**20, 2)], 2)
    (True, True)
    """
    if len(vectors) < least:
        return False
    singular = np.linalg.svd([in_floats(vector) for vector in vectors], compute_uv=False)
    return bool(singular[least - 1] > _ROUNDING * len(vectors) * singular[0]) or (
        rank(vectors) >= least
    )


class Vectors:
    """A growing list that is searched in floats, and in integers where floats cannot tell.

    One thread may add to it while others search.
    """

    def __init__(self, size: int, vectors: Iterable[Sequence[int]] = ()) -> None:
        self.exact = list(map(tuple, vectors))
        self._floats = self._buffer = np.empty((0, size))
        self._errors = np.zeros(size)
        self._converting = threading.Lock()

    def add(self, vector: Vector) -> None:
        self.exact.append(vector)

    @property
    def floats(self) -> Array:
        """A positive multiple of each vector. It is made only once a search needs it."""
        if len(self._floats) == len(self.exact):
            return self._floats
        with self._converting:
            if new := self.exact[(count := len(self._floats)) :]:
                total = count + len(new)
                if total > len(self._buffer):
                    self._buffer = np.resize(self._buffer, (2 * total, len(self._errors)))
                self._buffer[count:total] = list(map(in_floats, new))
                largest = np.abs(self._buffer[count:total]).max(axis=0)
                self._errors = np.maximum(self._errors, largest * _ROUNDING)
                self._floats = self._buffer[:total]
            return self._floats

    def without(self, index: int) -> "Vectors":
        rest = Vectors(len(self._errors))
        rest.exact = self.exact[:index] + self.exact[index + 1 :]
        rest._floats = rest._buffer = np.delete(self.floats, index, axis=0)
        rest._errors = self._errors
        return rest

    def opposed_to(self, other: Sequence[int]) -> Vector | None:
        """A vector whose product with `other` is negative; about the most negative one."""
        floats, probe = self.floats, in_floats(other)
        if not len(floats):
            return None
        products = floats @ probe
        if dot(likeliest := self.exact[products.argmin()], other) < 0:
            return likeliest
        doubtful = self._where(products < self._error(probe))
        return next((vector for vector in doubtful if dot(vector, other) < 0), None)

    def opposed_among(self, chosen: Container[Vector], other: Sequence[int]) -> Vector | None:
        """The latest of the chosen vectors whose product with `other` is negative."""
        probe = in_floats(other)
        doubtful = reversed(self._where(self.floats @ probe < self._error(probe)))
        return next((v for v in doubtful if v in chosen and dot(v, other) < 0), None)

    def orthogonal_to(self, other: Sequence[int]) -> list[Vector]:
        probe = in_floats(other)
        doubtful = self._where(np.abs(self.floats @ probe) < self._error(probe))
        return [vector for vector in doubtful if not dot(vector, other)]

    def _error(self, probe: Array) -> float:
        return float(self._errors @ np.abs(probe)) + _UNDERFLOW

    def _where(self, chosen: Array) -> list[Vector]:
        return [self.exact[at] for at in chosen.nonzero()[0].tolist()]


def in_floats(vector: Sequence[int]) -> Array:
    """A positive multiple, since the integers may be beyond the range of floats."""
    largest = max(map(abs, vector))
    return np.array([entry / largest for entry in vector])
