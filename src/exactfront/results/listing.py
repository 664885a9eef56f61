"""The points of any kind of result in one form, and what to know before choosing among them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactfront.results import reading
from exactfront.results.folder import Record
from exactfront.results.names import (
    CLOSED_COLUMNS,
    EXPLORED,
    INCUMBENTS,
    SEGMENTS,
    VERTICES,
    main_table,
)
from exactfront.results.wording import joined, rounded_up

if TYPE_CHECKING:
    from exactfront.results.result import Result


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
        record, objectives, closed = result.record, result.axes, None
        if not record["points"]:
            texts = pl.DataFrame(schema={str(k): pl.String for k in range(len(objectives))})
        elif result.has(EXPLORED):
            objectives = [*objectives, *(o for o in record["objectives"] if o not in objectives)]
            texts = pl.DataFrame(
                [[repr(z) for z in (*record["point"], record["value"])]], orient="row"
            )
        else:
            texts = reading.read_texts(result._file(main_table(record["files"])))
            if result.has(SEGMENTS):
                closed = texts[:, CLOSED_COLUMNS].to_numpy().ravel() == "true"
                ends = texts[:, :4].to_numpy().reshape(-1, 2)
                texts = pl.DataFrame(ends.tolist(), orient="row")
        values = reading.float_table(texts)
        signs = np.array([1.0 if each["sense"] == "min" else -1.0 for each in objectives])
        names = [each["name"] for each in objectives]
        noisy = [closed is None and name in record.get("floating_point", ()) for name in names]
        return cls(names, signs, texts, values, closed, noisy)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def rows_each(self) -> int:
        """How many rows stand for one row of the result's table."""
        return 1 if self.closed is None else 2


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


def input_warnings(record: Record) -> list[str]:
    """How the model's input was read, where that was in doubt."""
    return list(record.get("warnings", ()))


def caveats(record: Record, listing: Listing | None = None) -> Iterator[str]:
    """Why a better point than those listed may exist. The listing gives a tolerance its amounts."""
    status, files = record["status"], record["files"]
    if status == "partial":
        unproven = f", and {INCUMBENTS} lists unproven ones" if INCUMBENTS in files else ""
        yield f"this result is partial: points may be missing{unproven}"
    elif status == "heuristic":
        yield "this result is heuristic: its points are feasible, but not proven to be the best"
    elif status == "approximate":
        share = record["tolerance"]
        yield (
            "this result is approximate: for every feasible point, a listed one is worse by "
            f"at most {_amounts(listing, share) if listing else ''}"
            f"{rounded_up(100 * share, 3)}% of each objective's range"
        )
    if status in ("partial", "heuristic", "approximate") and record.get("message"):
        yield f"{'the run stopped early, as ' * (status == 'partial')}{record['message']}"
    if record.get("relaxed"):
        yield "this is the hull of the LP relaxation, so integer variables may be fractional"
    elif VERTICES in files:
        yield "a hull lists only the points that weighted sums reach; `solve` finds those between"
    if record.get("attained") is False and record["points"]:
        yield "the selected point is an open end of the frontier, so another weakly dominates it"


def _amounts(listing: Listing, share: float) -> str:
    sizes = zip(listing.names, share * np.ptp(listing.values, axis=0), strict=True)
    return f"{joined(f'{rounded_up(size, 4)} in {name}' for name, size in sizes)}, which is "
