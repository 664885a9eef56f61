"""Models that fall into small independent parts once some *switches* are set.

In facility location a switch opens a site, and a part is a customer. Each solution of a part is an
*option*, which may need one switch to be on.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from exactfront.kernels.dynamic_programming.items import CELLS_AT_ONCE, Items, Side
from exactfront.search.points import Array, Points

MAX_OPTIONS_OF_A_PART = 1024
MAX_OPTIONS = 2**19

_Shape = tuple[tuple[tuple[int, ...], tuple[int, ...], int], ...]
"""The sides of a part, in its own numbering of the items."""


@dataclass(frozen=True)
class Parts:
    """All costs count from the least of their switch or part."""

    switches: Array
    """Their items."""
    switch_costs: Array
    """For each switch, the objectives if it is off and if it is on."""
    starts: Array
    """The first option of each part, and then the number of options."""
    costs: Array
    needs: Array
    """For each option its switch, or the number of switches if it needs none."""
    contents: list[tuple[Array, Array]]
    """For each part its items, and for each of its options a row of 0 and 1 over those."""

    @classmethod
    def of(cls, items: Items) -> "Parts | None":
        """None unless the model has switches that split it."""
        if not (split := gates_among(items.sides)):
            return None
        gates, inner = split
        switches = np.array(sorted(set(gates.values())), np.int64)
        numbers = np.full(items.count, len(switches))
        numbers[list(gates)] = np.searchsorted(switches, list(gates.values()))
        is_switch = np.isin(np.arange(items.count), switches)
        listed: dict[_Shape, Array | None] = {}
        contents, costs, needs, starts = [], [], [], [0]
        for members, shape in _components(np.flatnonzero(~is_switch).tolist(), inner):
            if shape not in listed:
                listed[shape] = _options(len(members), shape)
            if (options := listed[shape]) is None or not len(options):
                return None
            own = np.where(options, numbers[members], len(switches))
            first = own.min(axis=1)
            starts.append(starts[-1] + len(options))
            if ((own != first[:, None]) & (own < len(switches))).any() or starts[-1] > MAX_OPTIONS:
                return None
            values = options @ items.costs[members]
            contents.append((members, options))
            costs.append(values - values.min(axis=0))
            needs.append(first)
        if len(contents) < 2:
            return None
        both = np.stack([-items.costs[switches], items.costs[switches]], axis=1).clip(min=0)
        arrays = np.array(starts), np.vstack(costs), np.concatenate(needs)
        return cls(switches, both, *arrays, contents)

    def ranges(self) -> Array:
        most: Array = np.maximum.reduceat(self.costs, self.starts[:-1]).sum(axis=0)
        most += self.switch_costs.sum(axis=(0, 1))
        return most

    def weighted(self, weights: Array) -> "Parts":
        """With one objective, the weighted sum."""
        column = weights[:, None]
        return replace(self, switch_costs=self.switch_costs @ column, costs=self.costs @ column)

    def points(self, items: Items, choices: Array) -> Points:
        """A row of `choices` holds 0 or 1 for each switch, and then each part's own option."""
        batches, size = [], CELLS_AT_ONCE // items.count + 1
        for start in range(0, len(choices), size):
            settings, picks = np.hsplit(choices[start : start + size], [len(self.switches)])
            taken = np.zeros((len(picks), items.count), np.uint8)
            taken[:, self.switches] = settings
            for (members, options), pick in zip(self.contents, picks.T, strict=True):
                taken[:, members] = options[pick]
            batches.append(items.points(taken))
        return Points.join(batches)


def gates_among(sides: Iterable[Side]) -> tuple[dict[int, int], list[Side]] | None:
    """The switch of each item that has one, and the other sides.

    None if there is no switch, if an item has two, or if one stands in any of the other sides.
    """
    gates: dict[int, int] = {}
    inner = []
    for side in sides:
        if (switch := _switch_of(side)) is None:
            inner.append(side)
        elif any(gates.setdefault(i, switch) != switch for i in side.items.tolist()):
            return None
    switches = set(gates.values())
    apart = all(switches.isdisjoint(side.items.tolist()) for side in inner)
    return (gates, inner) if gates and apart else None


def _switch_of(side: Side) -> int | None:
    """The item without which no other may be taken, and with which all may be."""
    *others, relief = sorted(side.coefficients.tolist(), reverse=True)
    if not others or relief > 0 or sum(others) > side.capacity:
        return None
    shuts_all = 0 <= side.capacity + relief < others[-1]
    return int(side.items[side.coefficients.argmin()]) if shuts_all else None


def _components(members: list[int], sides: list[Side]) -> list[tuple[Array, _Shape]]:
    """The groups of items that these sides tie together."""
    group_of = {item: [item] for item in members}
    for side in sides:
        groups = {id(group_of[item]): group_of[item] for item in side.items.tolist()}
        *smaller, largest = sorted(groups.values(), key=len)
        for item in (item for group in smaller for item in group):
            largest.append(item)
            group_of[item] = largest
    sides_of: dict[int, list[Side]] = {group[0]: [] for group in group_of.values()}
    for side in sides:
        sides_of[group_of[int(side.items[0])][0]].append(side)
    components = []
    for first, own in sides_of.items():
        group = np.sort(group_of[first])
        shape = tuple(
            (
                tuple(group.searchsorted(s.items).tolist()),
                tuple(s.coefficients.tolist()),
                s.capacity,
            )
            for s in own
        )
        components.append((group, shape))
    return components


def _options(count: int, shape: _Shape) -> Array | None:
    """All solutions of a part, or None if it has too many."""
    if max(count, len(shape)) > MAX_OPTIONS_OF_A_PART:
        return None
    matrix = np.zeros((count, len(shape)), np.int64)
    for column, (members, coefficients, _) in enumerate(shape):
        matrix[list(members), column] = coefficients
    spare = np.array([[capacity for *_, capacity in shape]], np.int64)
    options = np.zeros((1, count), np.uint8)
    for item, line in enumerate(matrix):
        spare = np.vstack([spare + line.clip(max=0), spare - line.clip(min=0)])
        options = np.vstack([options, options])
        options[len(options) // 2 :, item] = 1
        fitting = (spare >= 0).all(axis=1)
        spare, options = spare[fitting], options[fitting]
        if len(options) > MAX_OPTIONS_OF_A_PART:
            return None
    return options
