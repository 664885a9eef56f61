"""Long runs of plain OPB constraints, which NumPy reads twice as fast as a loop could."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row

_AT_LEAST, _AT_MOST, _EQUAL = range(10**13, 10**13 + 3)


class _Run:
    """It is read as pairs of numbers: a coefficient and its literal, or a relation and its side."""

    def __init__(self, text: str) -> None:
        for relation, code in {">=": _AT_LEAST, "<=": _AT_MOST, "=": _EQUAL}.items():
            text = text.replace(relation, f" {code} ")
        text = text.translate(str.maketrans("~x;", "-0 "))
        first, second = np.fromstring(text, np.int64, sep=" ").reshape(-1, 2).T
        ends = first >= _AT_LEAST
        lines, negated, weights = ends.cumsum()[~ends], second[~ends] < 0, first[~ends]
        self.numbers = abs(second[~ends])
        """Of the variable in each term."""
        self._counts, self._weights = np.bincount(lines), np.where(negated, -weights, weights)
        self._relations, self._sides = first[ends], second[ends]
        np.subtract.at(self._sides, lines[negated], weights[negated])

    def rows(self, columns: Any) -> Iterator[Row]:
        """Given the column of each term."""
        lower, upper = np.array([self._sides, self._sides], object)
        lower[self._relations == _AT_MOST] = upper[self._relations == _AT_LEAST] = None
        places, weights = columns.tolist(), self._weights.tolist()
        pairs, end, zeros = zip(places, weights, strict=True), 0, not self._weights.all()
        for count, least, most in zip(self._counts.tolist(), lower, upper, strict=True):
            function, end = Polynomial(dict(islice(pairs, count))), end + count
            if len(function.linear) < count or (zeros and 0 in function.linear.values()):
                own = range(end - count, end)
                function = Polynomial.from_terms(((places[at],), weights[at]) for at in own)
            yield Row(function, least, most)


def numbered(
    texts: Sequence[str], others: Sequence[int]
) -> tuple[list[int], Iterator[Iterator[Row]]]:
    """The rising numbers of all variables, which is the order of columns, and each run's rows."""
    runs = list(map(_Run, texts))
    every = np.concatenate([*(run.numbers for run in runs), np.array(others, np.int64)])
    numbers = np.flatnonzero(np.bincount(every))
    # Rows then share one integer object for each column.
    columns = np.empty(numbers[-1] + 1, object)
    columns[numbers] = np.arange(len(numbers))
    return numbers.tolist(), (run.rows(columns[run.numbers]) for run in runs)
