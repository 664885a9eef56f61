"""How often, and where along the front, the stored solutions use each variable."""

from collections.abc import Iterable, Sequence

import numpy as np

from exactfront.errors import NoPoint
from exactfront.model.problem import Problem
from exactfront.questions.stored import Stored
from exactfront.results.listing import Listing
from exactfront.results.picking.candidates import Stretches, within
from exactfront.results.picking.variables import ZERO, parse_limits, spelt
from exactfront.results.reading import Floats
from exactfront.results.result import Result
from exactfront.wording import counted

_CENTRE_PARTS = 40


class Usage:
    """The stored solutions within the limits, along the first objective. A stretch gives two."""

    def __init__(self, result: Result, limits: Iterable[str], problem: Problem | None) -> None:
        from scipy.sparse import diags_array

        self.result, self.listing = result, Listing.of(result)
        if not len(self.listing):
            raise NoPoint(f"{result.folder}: it has no point, as it is {result.status}")
        stored = Stored.of(result, problem)
        self.variables, self.is_all = stored.variables, stored.is_all
        self.limits, self.on_variables = parse_limits(result, self.listing, limits, self.variables)
        every = [*self.limits, *self.on_variables]
        allowed = within(self.listing, every)
        condition = f" with {spelt(every)}" if every else ""
        if not len(allowed):
            raise NoPoint(
                f"{result.folder}: it lists no point{condition}; `pick` names the nearest"
            )
        self.subject = counted(len(allowed), result.kind.noun) + condition
        order = allowed.values[:, 0].argsort(kind="stable")
        self.along, rows = allowed.values[order, 0], allowed.rows[order]
        self._crossing: list[int] = []
        if isinstance(allowed, Stretches):
            starts, ends, places = (
                stored.matrix[2 * rows],
                stored.matrix[2 * rows + 1],
                allowed.places,
            )
            places = places.ravel()[order]
            self.matrix = diags_array(1 - places) @ starts + diags_array(places) @ ends
            self.matrix.data[np.abs(self.matrix.data) < ZERO**1.5] = 0
            self.matrix.eliminate_zeros()
            first, last = (self.matrix[at] for at in np.split(order.argsort(), 2))
            self._crossing = (first * last < 0).tocoo().col.tolist()
        else:
            self.matrix = stored.matrix[rows]
        self.counts = np.bincount(self.matrix.indices, minlength=len(self.variables)).astype(float)
        self.mixed(self._crossing)

    def mixed(self, variables: Iterable[int]) -> None:
        """One point has a solution with the variable and one without, so it counts half."""
        at = list(variables)
        self.counts[at] = self.counts[at].clip(0.5, len(self.along) - 0.5)

    @property
    def shares(self) -> Floats:
        return np.asarray(self.counts / len(self.along))

    def profile(self, variables: Sequence[int], parts: int) -> tuple[Floats, Floats]:
        """The mean size of each variable in at most so many equal runs of the solutions, as a share
        of its largest; and the first objective at the start of each run, and at the end.
        """
        count = len(self.along)
        runs = np.arange(count) * min(parts, count) // count
        own = abs(self.matrix[:, list(variables)]).tocoo()
        sums, largest = np.zeros((len(variables), runs[-1] + 1)), np.full(len(variables), ZERO)
        np.add.at(sums, (own.col, runs[own.row]), own.data)
        np.maximum.at(largest, own.col, own.data)
        starts = np.searchsorted(runs, np.arange(runs[-1] + 2)).clip(max=count - 1)
        return sums / np.bincount(runs) / largest[:, None], self.along[starts]

    def varying(self, most: int) -> list[int]:
        """Those whose use is most divided, from the ones that come first along the front."""
        shares = self.shares
        used = np.flatnonzero(shares)
        kept = used[np.abs(shares[used] - 0.5).argsort(kind="stable")[:most]]
        sizes, _ = self.profile(kept.tolist(), _CENTRE_PARTS)
        centres = sizes @ np.arange(sizes.shape[1]) / np.maximum(sizes.sum(axis=1), ZERO)
        return [int(j) for j in kept[np.lexsort([kept, centres.round(6), shares[kept] < 1])]]
