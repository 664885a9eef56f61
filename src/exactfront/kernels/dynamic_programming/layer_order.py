"""The order of the items, which decides how many labels a layer holds."""

import heapq

import numpy as np

from exactfront.kernels.dynamic_programming.items import Items
from exactfront.search.points import Array

_WORTH_OF_A_CLEAR_CHOICE = 0.3


def good_order(items: Items) -> Array:
    """Of three orders, the one that keeps the fewest sides open."""
    merit = _by_merit(items)
    if all(len(side.items) == items.count for side in items.sides) or len(items.sides) == 1:
        return merit
    orders = [merit, _row_by_row(items, merit), np.arange(items.count)]
    return min(orders, key=lambda order: np.logaddexp2.reduce(open_bits(items, order)))


def open_bits(items: Items, order: Array) -> Array:
    """For each layer, the bits that it takes to write down the loads of its open sides."""
    places, changes = np.argsort(order), np.zeros(len(order))
    for side in items.sides:
        own, bits = places[side.items], np.log2(side.capacity + 1)
        changes[own.min()] += bits
        changes[own.max()] -= bits
    return np.cumsum(changes)


def _by_merit(items: Items) -> Array:
    """First come the items on which the objectives agree, and those that are clearly good or bad.

    They add few labels, so the lists stay short until the rows close in on them.
    """
    sizes = np.abs(items.costs).sum(axis=0) / max(items.count, 1)
    gains = -items.costs / np.where(sizes, sizes, 1)
    loads = np.zeros(items.count)
    for side in items.sides:
        loads[side.items] += side.coefficients / (side.capacity + 1)
    if loads.any():
        loads /= np.abs(loads).mean()
    clearness = np.abs(gains.mean(axis=1) - loads)
    return np.argsort(gains.std(axis=1) - _WORTH_OF_A_CLEAR_CHOICE * clearness, kind="stable")


def _row_by_row(items: Items, merit: Array) -> Array:
    """Always close the side with the fewest items left, and the one touched last among those."""
    ranks = np.argsort(merit)
    members = [side.items[np.argsort(ranks[side.items])].tolist() for side in items.sides]
    sides_of: list[list[int]] = [[] for _ in range(items.count)]
    for side, own in enumerate(members):
        for item in own:
            sides_of[item].append(side)
    left = list(map(len, members))
    queue = [(len(own), int(ranks[own[0]]), side) for side, own in enumerate(members)]
    heapq.heapify(queue)
    placed: dict[int, None] = {}
    while queue:
        count, _, side = heapq.heappop(queue)
        for item in members[side] if count == left[side] else ():
            if item not in placed:
                placed[item] = None
                for other in sides_of[item]:
                    left[other] -= 1
                    if left[other] and other != side:
                        heapq.heappush(queue, (left[other], -len(placed), other))
    return np.array([*placed, *(item for item in merit.tolist() if item not in placed)], np.int64)
