"""Points with one solution each, held in arrays because a front may have millions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from exactfront.reductions.solutions import Array as Array
from exactfront.reductions.solutions import Solutions
from exactfront.solvers.subproblem import Solution

BLOCK_NONZEROS = 2**19
"""So many are spelt out at once."""
_FEW_NONZEROS = 2**11
"""In a batch, for which packing would cost more than it saves."""


@dataclass(frozen=True)
class Points:
    """Solutions may be held packed, in which a binary one takes one bit for each variable.

    `variables` and `entries` spell them out, when they are asked for.
    """

    values: Array
    """One row of scaled objectives per point; int64 where the model makes them integer."""
    counts: Array
    """How many variables are non-zero in each point's solution."""
    places: Array
    """Their indices, for one point after another, or else a row of bits for each point."""
    numbers: Array
    """Their values. It may be empty if all are 1."""

    @classmethod
    def of(cls, solutions: Sequence[Solution]) -> "Points":
        nonzeros = [[(j, value) for j, value in enumerate(s.x) if value] for s in solutions]
        return cls(
            _array([value for s in solutions for value in s.values]).reshape(
                len(solutions), len(solutions[0].values) if solutions else 0
            ),
            np.array([len(row) for row in nonzeros], np.int32),
            np.array([j for row in nonzeros for j, _ in row], np.int32),
            _array([value for row in nonzeros for _, value in row]),
        )

    @classmethod
    def from_dense(cls, values: Array, solutions: Array) -> "Points":
        used = solutions != 0
        counts, entries = np.count_nonzero(used, axis=1).astype(np.int32), solutions[used]
        if len(entries) > _FEW_NONZEROS and _is_dense(len(entries), used.size):
            return cls(values, counts, np.packbits(used, axis=1), _narrow(entries))
        return cls(values, counts, np.nonzero(used)[1].astype(np.int32), entries)

    @classmethod
    def join(cls, batches: Iterable["Points"]) -> "Points":
        parts: list[Points] = []
        for packed, group in groupby(filter(None, batches), cls._is_packed):
            if packed:
                parts += group
            else:
                arrays = zip(*(batch.stored() for batch in group), strict=True)
                parts.append(cls(*map(np.concatenate, arrays)))
        if len(parts) > 1:
            return _packed(parts)
        return parts[0] if parts else cls.of([])

    @cached_property
    def variables(self) -> Array:
        """The indices of the non-zero variables, for one point after another."""
        if self.places.ndim == 1:
            return self.places.astype(np.int32, copy=False)
        used = np.unpackbits(self.places, axis=1).view(bool)
        indices: Array = np.broadcast_to(np.arange(used.shape[1], dtype=np.int32), used.shape)[used]
        return indices

    @cached_property
    def entries(self) -> Array:
        """Their values, as int64 where the model makes them integer, and otherwise as float64."""
        numbers = self.numbers.astype(np.result_type(self.numbers, np.int64), copy=False)
        return numbers if len(numbers) else np.ones(self.nonzeros, numbers.dtype)

    def solutions(self) -> Solutions:
        owners = np.repeat(np.arange(len(self)), self.counts)
        return Solutions(len(self), owners, self.variables, self.entries)

    def stored(self) -> tuple[Array, Array, Array, Array]:
        """The arrays as they are held, from which the constructor gives the same points."""
        return self.values, self.counts, self.places, self.numbers

    @property
    def bits(self) -> Array | None:
        """A packed row for each point, if the solutions are binary and are held that way."""
        return self.places if self.places.ndim == 2 and not len(self.numbers) else None

    def packed(self) -> "Points":
        """The same points in little memory, for keeping."""
        return _packed([self]) if self.nonzeros > _FEW_NONZEROS else self

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.stored())

    @property
    def nonzeros(self) -> int:
        return int(self.counts.sum())

    def blocks(self) -> Iterator["Points"]:
        """All points in their order, in parts that are small enough to be spelt out."""
        values, counts, places, numbers = self.stored()
        starts = np.r_[0, np.cumsum(counts)]
        cuts = np.searchsorted(starts, np.arange(BLOCK_NONZEROS, starts[-1], BLOCK_NONZEROS))
        for first, end in pairwise(np.unique([0, *cuts, len(self)]).tolist()):
            rows, span = slice(first, end), slice(starts[first], starts[end])
            own = places[rows if places.ndim == 2 else span]
            yield Points(values[rows], counts[rows], own, numbers[span])

    def take(self, rows: Array) -> "Points":
        """The points with these indices, in this order."""
        values, counts, places, numbers = self.stored()
        places = places[rows] if places.ndim == 2 else _runs(places, counts, rows)
        numbers = _runs(numbers, counts, rows) if len(numbers) else numbers
        return Points(values[rows], counts[rows], places, numbers)

    def __len__(self) -> int:
        return len(self.values)

    def _is_packed(self) -> bool:
        return self.places.dtype.kind == "u" or len(self.numbers) < len(self.places)


def nondominated(values: Array) -> Array:
    """Indices of the rows that no other dominates, one for each distinct point.

    >>> nondominated(np.array([[1, 5], [2, 5], [3, 1], [1, 5]])).tolist()
    [0, 2]
    """
    if len(values) < 2:
        return np.arange(len(values))
    if values.shape[1] == 1:
        return np.array([values.argmin()])
    if values.shape[1] == 2:
        order = np.lexsort(values.T[::-1])
        second = values[order, 1]
        kept: Array = order[np.r_[True, second[1:] < np.minimum.accumulate(second)[:-1]]]
        return kept
    import moocore

    return np.flatnonzero(moocore.is_nondominated(values.astype(float)))


def _packed(parts: Sequence[Points]) -> Points:
    """All in one: as bits where that is smaller, and otherwise in the narrowest integers."""
    values, counts, places, _ = zip(*(part.stored() for part in parts), strict=True)
    numbers, sizes = [_narrow(part.numbers) for part in parts], [part.nonzeros for part in parts]
    if any(map(len, numbers)):
        pairs = zip(numbers, sizes, strict=True)
        numbers = [own if len(own) else np.ones(size, own.dtype) for own, size in pairs]
    width = max(
        8 * own.shape[1] if own.ndim == 2 else int(own.max(initial=0)) + 1 for own in places
    )
    if _is_dense(sum(sizes), sum(map(len, parts)) * width):
        bits = [_as_bits(part, width) for part in parts]
        if all(own.ndim == 2 for own in bits):
            return Points(*map(np.concatenate, (values, counts, bits, numbers)))
    kind = np.min_scalar_type(width)
    indices = [block.variables.astype(kind) for part in parts for block in part.blocks()]
    return Points(*map(np.concatenate, (values, counts, indices, numbers)))


def _runs(items: Array, counts: Array, rows: Array) -> Array:
    """The items of these rows, where each row has its count of them."""
    own = counts[rows]
    ends = np.cumsum(own)
    shifts, parts = np.cumsum(counts)[rows] - ends, [items[:0]]
    for part in np.array_split(np.arange(len(own)), own.sum() // BLOCK_NONZEROS + 1):
        if len(part):
            picked = np.repeat(shifts[part], own[part])
            picked += np.arange(ends[part[-1]] - len(picked), ends[part[-1]])
            parts.append(items[picked])
    return np.concatenate(parts)


def _is_dense(nonzeros: int, cells: int) -> bool:
    return 16 * nonzeros > cells


def _as_bits(points: Points, width: int) -> Array:
    """One row for each point; but just its indices if their order would be lost."""
    size, places = -(-width // 8), points.places
    if places.ndim == 2:
        missing = size - places.shape[1]
        return np.pad(places, [(0, 0), (0, missing)]) if missing else places
    bits, row = np.zeros((len(points), size), np.uint8), 0
    for block in points.blocks():
        cells = np.repeat(np.arange(len(block)) * width, block.counts) + block.variables
        if (cells[1:] <= cells[:-1]).any():
            return places
        used = np.zeros(len(block) * width, bool)
        used[cells] = True
        bits[row : (row := row + len(block))] = np.packbits(used.reshape(-1, width), axis=1)
    return bits


def _narrow(numbers: Array) -> Array:
    least, most = numbers.min(initial=1), numbers.max(initial=1)
    if numbers.dtype.kind != "f":
        kind = np.min_scalar_type(min(int(least), -int(most) - 1))
        return np.empty(0, kind) if least == most else numbers.astype(kind, copy=False)
    return np.empty(0) if least == most else numbers


def _array(numbers: list[Any]) -> Array:
    return np.array(numbers, np.int64 if all(type(n) is int for n in numbers) else np.float64)
