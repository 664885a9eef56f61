"""Recognising "at most K of these are held", and "none or at least so many", in a model's rows.

Both are stated with *switches*: binary variables that are in no objective, and without which one
other variable is zero. The kernel searches without them, and sets them in its solutions.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.program import Program
from exactfront.kernels.quadratic.data import Holdings
from exactfront.model.bounds import implied_bounds
from exactfront.model.numbers import divide
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Row, Variable
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Points

_WHOLE = 2**20
"""The number of parts into which a holding is divided, to state a share of it in integers."""

_Link = Row | Indicator


@dataclass(frozen=True)
class Switches:
    model: ScaledModel
    """Without the switches, their links and the row that counts them."""
    holdings: Holdings
    origins: Array
    """For each variable that is left, its number in the whole model."""
    switches: Array
    """For each of them, the number of its switch, or -1."""

    def narrow(self, lower: list[Any], upper: list[Any]) -> None:
        """Make finite bounds say all that the holdings imply, as the root of the tree needs.

        Each is then 0 or no less than the least holding. Where those that must be held use up the
        limit, the others are fixed at 0.
        """
        most, counted, least = self.holdings
        is_full = counted @ [low > 0 for low in lower] >= most
        for j, smallest in enumerate(least.tolist()):
            if 0 < lower[j] < smallest:
                lower[j] = smallest
            if 0 < upper[j] < smallest or (is_full and counted[j] and not lower[j]):
                upper[j] = 0

    def holdings_in(self, program: Program) -> Holdings:
        """A variable whose lowest value is above zero is held in any case."""
        most, counted, least = self.holdings
        held, free = program.lowest > 0, program.free
        return Holdings(most - int(counted @ held), (counted * ~held)[free], (least * ~held)[free])

    def restored(self, points: Points) -> Points:
        """In the variables of the whole model. A switch is on just where it has to be."""
        columns = np.column_stack([self.origins, self.switches])[points.variables]
        entries = np.column_stack([points.entries, np.ones_like(points.entries)])
        used = columns >= 0
        owners = np.repeat(np.arange(len(points)), points.counts)
        counts = np.bincount(owners, used.sum(axis=1), len(points)).astype(np.int32)
        return Points(points.values, counts, columns[used].astype(np.int32), entries[used])


def without_switches(model: ScaledModel) -> Switches | None:
    """None unless every variable outside the objectives is a switch."""
    used = sorted(set().union(*(function.variables() for function in model.objectives)))
    position = {j: at for at, j in enumerate(used)}
    links: dict[int, list[_Link]] = {
        j: [] for j in range(len(model.variables)) if j not in position
    }
    # Presolve fixes the switch of an asset that cannot be bought, or that has to be.
    ends = {j: (model.variables[j].lower, model.variables[j].upper) for j in links}
    if not links or not set(ends.values()) <= {(0, 1), (0, 0), (1, 1)}:
        return None
    rows: list[Row] = []
    counting: list[Row] = []
    for row in model.rows:
        own = links.keys() & row.function.linear.keys()
        if len(own) == 1 and len(row.function.linear) == 2:
            links[own.pop()].append(row)
        else:
            (counting if own else rows).append(row)
    for indicator in model.indicators:
        if indicator.binary not in links:
            return None
        links[indicator.binary].append(indicator)
    limit = _limit(counting, len(model.variables))
    if limit is None or any(ends[j][0] and not links[j] for j in links):
        return None
    variables, size = [model.variables[j] for j in used], len(used)
    switches, least, counted = np.full(size, -1), np.zeros(size, np.int64), np.zeros(size, np.int64)
    for switch in filter(links.get, links):
        governed = _governed(model, switch, links[switch])
        if governed is None or governed[0] not in position or switches[position[governed[0]]] >= 0:
            return None
        at = position[governed[0]]
        switches[at], counted[at] = switch, switch in limit[0]
        variables[at], least[at] = governed[1:]
    for j in limit[0] - links.keys():
        # Where at most one share can be bought, the variable may be its own switch.
        if not model.variables[j].binary or switches[position[j]] >= 0:
            return None
        counted[position[j]] = least[position[j]] = 1
    smaller = replace(
        model,
        variables=variables,
        objectives=[_renumbered(function, position) for function in model.polynomials],
        rows=[replace(row, function=_renumbered(row.function, position)) for row in rows],
        indicators=(),
    )
    holdings = Holdings(min(limit[1], size + 1), counted, least)
    return Switches(_with_relaxed_limit(smaller, holdings), holdings, np.array(used), switches)


def _limit(rows: Sequence[Row], unlimited: int) -> tuple[set[int], int] | None:
    """The switches that are counted and the most that may be on, if that is all these rows say."""
    if not rows:
        return set(), unlimited
    terms, lower, upper = rows[0].function.linear, rows[0].lower, rows[0].upper
    if set(terms.values()) == {-1}:
        lower, upper = (None if side is None else -side for side in (upper, lower))
    elif set(terms.values()) != {1}:
        return None
    if len(rows) > 1 or (lower or 0) > 0 or (upper or 0) < 0:
        return None
    return set(terms), unlimited if upper is None else int(upper)


def _governed(
    model: ScaledModel, switch: int, links: Sequence[_Link]
) -> tuple[int, Variable, int] | None:
    """The variable that is zero without a switch: its number, its bounds and its least holding."""
    rows = [link if isinstance(link, Row) else link.row for link in links]
    others = {j for row in rows for j in row.function.linear} - {switch}
    if len(others) != 1 or not all(others <= row.function.linear.keys() for row in rows):
        return None
    variable = model.variables[j := others.pop()]
    if variable.lower is None or variable.lower < 0:
        return None
    (off_low, off_high), (low, high) = (_range(model, j, switch, on, links) for on in (0, 1))
    may_be_off, least = off_low <= off_high, int(max(low, 1))
    if (may_be_off and off_high > 0) or (not may_be_off and (low < 1 or low > high)):
        return None
    upper = None if high == math.inf else int(high) if least <= high else 0
    return j, replace(variable, lower=0 if may_be_off else least, upper=upper), min(least, 2**62)


def _range(
    model: ScaledModel, j: int, switch: int, on: int, links: Sequence[_Link]
) -> tuple[float, float]:
    """The values that the links leave to variable j. Only an infinite end is a float."""
    variable = model.variables[j]
    if on not in (model.variables[switch].lower, model.variables[switch].upper):
        return 1, 0
    low: float = int(variable.lower or 0)
    high: float = math.inf if variable.upper is None else int(variable.upper)
    for link in links:
        if isinstance(link, Row) or link.active == on:
            row = link if isinstance(link, Row) else link.row
            factor, shift = row.function.linear[j], row.function.linear.get(switch, 0) * on
            ends = [
                None if s is None else divide(s - shift, factor) for s in (row.lower, row.upper)
            ]
            least, most = ends if factor > 0 else ends[::-1]
            low = low if least is None else max(low, math.ceil(least))
            high = high if most is None else min(high, math.floor(most))
    return low, high


def _with_relaxed_limit(model: ScaledModel, holdings: Holdings) -> ScaledModel:
    """Σ x/upper ≤ K follows from the limit, and shows early what so few holdings cannot reach."""
    uppers = implied_bounds(model)[1]
    shares = {
        j: _WHOLE // int(upper)
        for j, upper in enumerate(uppers)
        if holdings.counted[j] and upper and 0 < upper <= _WHOLE
    }
    if len(shares) <= holdings.most:
        return model
    return model.extended(rows=[Row(Polynomial(shares), upper=_WHOLE * holdings.most)])


def _renumbered(function: Polynomial, position: dict[int, int]) -> Polynomial:
    return Polynomial.from_terms(([position[j] for j in m], c) for m, c in function.terms())
