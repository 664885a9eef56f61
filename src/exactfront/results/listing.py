"""The points of any kind of result in one form."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactfront.reductions.worth import Weights
from exactfront.results import reading
from exactfront.results.names import CLOSED_COLUMNS, END_COLUMNS, EXPLORED

if TYPE_CHECKING:
    from exactfront.results.result import Result

_NOISE = 1e-14


@dataclass(frozen=True)
class Listing:
    """One row for each stored solution, so segment r has the rows 2r and 2r + 1."""

    names: list[str]
    signs: reading.Floats
    """The factors that turn every objective into one to minimise."""
    texts: pl.DataFrame
    """The values as they are written, which is exactly."""
    values: reading.Floats
    closed: NDArray[np.bool_] | None
    """Only for segments: whether each end belongs to the frontier."""
    noisy: list[bool]
    """Whether each objective's values are computed floats, whose last digits mean nothing."""

    @classmethod
    def of(cls, result: "Result") -> "Listing":
        record, kind, objectives, closed = result.record, result.kind, result.axes, None
        if not record["points"]:
            texts = pl.DataFrame(schema={str(k): pl.String for k in range(len(objectives))})
        elif kind.table == EXPLORED:
            objectives = [*objectives, *(o for o in record["objectives"] if o not in objectives)]
            texts = pl.DataFrame([[repr(z)] for z in (*record["point"], record["value"])])
        else:
            texts = reading.read_texts(result.file(kind.table))
            if kind.ends == 2:
                closed = texts[:, CLOSED_COLUMNS].to_numpy().ravel() == "true"
                ends = texts[:, END_COLUMNS].to_numpy().reshape(-1, 2)
                texts = pl.DataFrame(ends.tolist(), orient="row")
        values = reading.float_table(texts)
        signs = np.array([1.0 if each["sense"] == "min" else -1.0 for each in objectives])
        names = [each["name"] for each in objectives]
        noisy = [closed is None and name in record.get("floating_point", ()) for name in names]
        return cls(names, signs, texts, values, closed, noisy)

    def __len__(self) -> int:
        return len(self.values)

    def unbeaten(self, rows: NDArray[np.intp], cone: Sequence[Weights]) -> NDArray[np.intp]:
        """Of these rows, those that no other beats at every weight of a cone.

        The sums are exact, and those that differ only by the last digits of floats count as equal.
        """
        import moocore

        if len(rows) < 2:
            return rows
        numerators, denominators = zip(*map(_in_whole_numbers, self.texts[rows]), strict=True)
        losses, ranks = np.column_stack(numerators) * self.signs.astype(int), []
        noisy_sizes = np.abs(self.values[rows]).max(axis=0) * self.noisy
        for weights in cone:
            factors = list(map(Fraction, weights, denominators))
            multiple = math.lcm(*(factor.denominator for factor in factors))
            sums = losses @ np.array([int(factor * multiple) for factor in factors], object)
            with contextlib.suppress(OverflowError):
                sums = sums.astype(np.int64)
            levels, rank = np.unique(sums, return_inverse=True)
            if noise := _NOISE * multiple * float(np.array(weights, float) @ noisy_sizes):
                rank = np.cumsum(np.r_[0, np.diff(levels).astype(float) > noise])[rank]
            ranks.append(rank)
        # A single rate leaves one sum, and the filter takes two or more.
        table = np.column_stack([*ranks, ranks[0]][: max(len(ranks), 2)]).astype(float)
        kept: NDArray[np.intp] = rows[moocore.is_nondominated(table, keep_weakly=True)]
        return kept


def _in_whole_numbers(texts: pl.Series) -> tuple[NDArray[Any], int]:
    """Python's integers, and their common denominator."""
    before, after = texts.str.split_exact(".", 1).struct.unnest().fill_null("")
    places = cast(int, after.str.len_bytes().max())
    whole = (before + after.str.pad_end(places, "0")).cast(pl.Int64, strict=False)
    if not whole.null_count():
        return whole.to_numpy().astype(object), 10**places
    numbers = list(map(Fraction, texts))
    denominator = math.lcm(*{number.denominator for number in numbers})
    return np.array(
        [z.numerator * denominator // z.denominator for z in numbers], object
    ), denominator


def ranges(values: reading.Floats) -> reading.Floats:
    """The spread of each objective, or 1 where it has none."""
    spreads = np.ptp(values, axis=0)
    return np.where(spreads > 0, spreads, 1)


def shares(values: reading.Floats) -> reading.Floats:
    """Each objective from 0 at its least to 1 at its greatest."""
    scaled: reading.Floats = (values - values.min(axis=0)) / ranges(values)
    return scaled


def thinned(values: reading.Floats, limit: int) -> NDArray[np.intp]:
    """About `limit` of the sorted rows at most, among them each objective's extremes.

    With two objectives they are spread evenly along the curve, so that gaps and sparse parts stay.
    """
    if len(values) <= limit:
        return np.arange(len(values))
    steps = np.ones(len(values) - 1)
    if values.shape[1] == 2:
        steps = np.linalg.norm(np.diff(values, axis=0) / ranges(values), axis=1)
    along = np.append(0, steps.cumsum())
    stretches = (along / (along[-1] or 1) * (limit - 1)).astype(int)
    kept = np.diff(stretches, prepend=-1) > 0
    kept[values.argmin(axis=0)] = kept[values.argmax(axis=0)] = True
    return np.flatnonzero(kept)
