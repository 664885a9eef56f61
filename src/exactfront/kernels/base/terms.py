"""The nonzero coefficients of some lines. Unlike SciPy's sparse arrays, they load in no time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from exactfront.kernels.base import Array
from exactfront.model.polynomial import Polynomial


@dataclass(frozen=True)
class Terms:
    """Each has a line, a place in it and an entry. They are in the order of the lines.

    >>> terms = Terms.in_table(np.array([[2, 0, -1], [0, 0, 0], [0, 3, 4]]))
    >>> terms.spans(np.array([1, 1, 5])).tolist()
    [[-5, 2], [0, 0], [0, 23]]
    >>> terms.in_lines(np.array([0, 2])).in_places(np.array([1, 2])).table().tolist()
    [[0, -1], [3, 4]]
    """

    shape: tuple[int, int]
    lines: Array
    places: Array
    entries: Array

    @classmethod
    def of(cls, functions: Sequence[Polynomial], variables: int, kind: type = object) -> "Terms":
        """Of the linear parts. Python's integers are the default, as no sum of them overflows."""
        lines = np.repeat(np.arange(len(functions)), [len(f.linear) for f in functions])
        places = np.fromiter(chain.from_iterable(f.linear for f in functions), np.int64)
        entries: Array = np.fromiter(
            chain.from_iterable(f.linear.values() for f in functions), kind
        )
        return cls((len(functions), variables), lines, places, entries)

    @classmethod
    def in_table(cls, table: Array) -> "Terms":
        count, width = table.shape
        lines, places = np.divmod(np.flatnonzero(table != 0), max(width, 1))
        return cls((count, width), lines, places, table[lines, places])

    def table(self) -> Array:
        table = np.zeros(self.shape, self.entries.dtype)
        table[self.lines, self.places] = self.entries
        return table

    def starts(self) -> Array:
        """The first term of each line, and then the number of terms."""
        return np.searchsorted(self.lines, np.arange(self.shape[0] + 1))

    def sums(self, values: Array) -> Array:
        """For each line, given one value for each term."""
        return np.diff(np.append(0, values).cumsum()[self.starts()])

    def most(self, values: Array, at_least: int) -> Array:
        most = np.full(self.shape[0], at_least, np.int64)
        np.maximum.at(most, self.lines, values)
        return most

    def spans(self, widths: Array) -> Array:
        """The least and the most of each line, if each place runs from zero to its width."""
        moves = self.entries * widths[self.places]
        least = self.sums(np.minimum(moves, 0))
        return np.column_stack([least, self.sums(moves) - least])

    def in_lines(self, chosen: Array) -> "Terms":
        """Of these lines alone, which must rise."""
        ranks = np.full(self.shape[0], -1)
        ranks[chosen] = np.arange(len(chosen))
        terms = replace(self, shape=(len(chosen), self.shape[1]), lines=ranks[self.lines])
        return terms.where(terms.lines >= 0)

    def in_places(self, chosen: Array) -> "Terms":
        ranks = np.full(self.shape[1], -1)
        ranks[chosen] = np.arange(len(chosen))
        terms = replace(self, shape=(self.shape[0], len(chosen)), places=ranks[self.places])
        return terms.where(terms.places >= 0)

    def where(self, kept: Array) -> "Terms":
        return Terms(self.shape, self.lines[kept], self.places[kept], self.entries[kept])

    def followed_by(self, other: "Terms") -> "Terms":
        """The lines of both, in 64 bits."""
        count, width = self.shape
        return Terms(
            (count + other.shape[0], width),
            np.append(self.lines, other.lines + count),
            np.append(self.places, other.places),
            np.append(self.entries, other.entries).astype(np.int64),
        )

    def transposed(self) -> "Terms":
        order = np.argsort(self.places, kind="stable")
        return Terms(self.shape[::-1], self.places, self.lines, self.entries).where(order)
