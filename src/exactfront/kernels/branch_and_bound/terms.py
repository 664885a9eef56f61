"""The nonzero coefficients of some lines. Unlike SciPy's sparse arrays, they load in no time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from exactfront.model.polynomial import Polynomial
from exactfront.search.points import Array


@dataclass(frozen=True)
class Terms:
    """Each has a line, a place in it and an entry. They are in the order of the lines.

    >>> terms = Terms.in_table(np.array([[2, 0, -1], [0, 0, 0], [0, 3, 4]]))
    >>> terms.spans(np.array([1, 1, 5])).tolist()
    [[-5, 2], [0, 0], [0, 23]]
    >>> terms.table(np.array([0, 2]), np.array([1, 2])).tolist()
    [[0, -1], [3, 4]]
    """

    count: int
    """Of the lines."""
    lines: Array
    places: Array
    entries: Array

    @classmethod
    def of(cls, functions: Sequence[Polynomial]) -> "Terms":
        lines = np.repeat(np.arange(len(functions)), [len(f.linear) for f in functions])
        places = np.fromiter(chain.from_iterable(f.linear for f in functions), np.int64)
        entries = np.fromiter(chain.from_iterable(f.linear.values() for f in functions), np.int64)
        return cls(len(functions), lines, places, entries)

    @classmethod
    def in_table(cls, table: Array) -> "Terms":
        lines, places = np.divmod(np.flatnonzero(table != 0), max(table.shape[1], 1))
        return cls(len(table), lines, places, table[lines, places])

    def sums(self, values: Array) -> Array:
        """For each line, given one value for each term."""
        sums = np.zeros(self.count, np.int64)
        np.add.at(sums, self.lines, values)
        return sums

    def most(self, values: Array, at_least: int) -> Array:
        most = np.full(self.count, at_least, np.int64)
        np.maximum.at(most, self.lines, values)
        return most

    def spans(self, widths: Array) -> Array:
        """The least and the most of each line."""
        moves = self.entries * widths[self.places]
        return np.column_stack([self.sums(np.minimum(moves, 0)), self.sums(np.maximum(moves, 0))])

    def transposed(self, width: int) -> "Terms":
        order = np.argsort(self.places, kind="stable")
        return Terms(width, self.places[order], self.lines[order], self.entries[order])

    def compressed(self) -> tuple[Array, Array]:
        """Where each line starts, and the places and entries in turn."""
        starts = np.searchsorted(self.lines, np.arange(self.count + 1))
        return starts, np.column_stack([self.places, self.entries]).ravel()

    def table(self, lines: Array, places: Array, *, sparse: bool = False) -> Any:
        """Of these lines and places alone."""
        down, across = _ranks(self.lines, lines), _ranks(self.places, places)
        kept, shape = (down >= 0) & (across >= 0), (len(lines), len(places))
        if sparse:
            from scipy.sparse import csr_array

            return csr_array((self.entries[kept], (down[kept], across[kept])), shape)
        table = np.zeros(shape, np.int64)
        table[down[kept], across[kept]] = self.entries[kept]
        return table


def _ranks(numbers: Array, chosen: Array) -> Array:
    """Where each number is among the chosen ones, or −1."""
    ranks = np.full(max(numbers.max(initial=0), chosen.max(initial=0)) + 1, -1)
    ranks[chosen] = np.arange(len(chosen))
    return np.asarray(ranks[numbers])
