"""As many rows of a large result as a page can hold, and a bound on those that it leaves out."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactfront.results.listing import Listing, shares
from exactfront.results.picking import rules
from exactfront.results.picking.candidates import within
from exactfront.results.reading import Floats

_BISECTIONS = 8


def sample(listing: Listing, ends: int, limit: int) -> tuple[NDArray[np.intp], Floats]:
    """One row from each cell of a grid, and those that have an objective's best or worst value.

    With them come corners: every point that is left out is at most as good as one of those.
    """
    count = len(listing.names)
    if len(listing) <= limit:
        return np.arange(len(listing) // ends), np.empty((0, count))
    losses = listing.values * listing.signs
    ideals = losses.reshape(-1, ends, count).min(axis=1)
    cells, everything = _cells(shares(ideals), limit // ends), within(listing, [])
    kept = cells.is_first_distinct().to_numpy().copy()
    kept[losses.argmax(axis=0) // ends] = True
    kept[everything.rows[[rules.best(everything, k)[1] for k in range(count)]]] = True
    left_out = pl.DataFrame(ideals, orient="row").with_columns(cell=cells).filter(~kept)
    corners = left_out.group_by("cell", maintain_order=True).min().drop("cell").to_numpy()
    return np.flatnonzero(kept), corners * listing.signs


def _cells(places: Floats, limit: int) -> pl.Series:
    """The cell of each place in the unit cube, on a grid so fine that nearly `limit` are taken."""

    def cells(divisions: float) -> pl.Series:
        return pl.DataFrame((places * divisions).astype(np.int32), orient="row").hash_rows()

    coarse, fine = 0.5, float(limit)
    for _ in range(_BISECTIONS):
        middle = (coarse * fine) ** 0.5
        coarse, fine = (middle, fine) if cells(middle).n_unique() <= limit else (coarse, middle)
    return cells(coarse)
