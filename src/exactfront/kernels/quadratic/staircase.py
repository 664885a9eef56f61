"""The best points known in one window. It is sparse, so the number of levels does not matter."""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import borrowing, expanded, inlined, routine
from exactfront.kernels.quadratic.data import Data

CAPACITY = 2048
_HIGHEST = 2**62


class Staircase(NamedTuple):
    """Returns and risks both rise. After the last point stands the least risk above the window."""

    size: Array
    """The number of points, as an array of one."""
    returns: Array
    risks: Array
    slots: Array
    """Each point's row in `solutions`; the entries beyond the points are the free rows."""
    solutions: Array


@routine
def new_staircase(variables: int) -> Staircase:
    size, returns = np.zeros(1, np.int64), np.empty(CAPACITY + 1, np.int64)
    solutions = np.empty((CAPACITY + 1, variables), np.int64)
    return Staircase(size, returns, returns.copy(), np.arange(CAPACITY + 1), solutions)


@borrowing
def clear(stairs: Staircase, ceiling: int) -> None:
    stairs.size[0], stairs.returns[0], stairs.risks[0] = 0, _HIGHEST, ceiling


@inlined
def step_at(returns: Array, size: int, level: int) -> int:
    """The first point whose return is at least `level`."""
    first, count = 0, size + 1
    while count > 1:
        half = count >> 1
        first += half * (returns[first + half - 1] < level)
        count -= half
    return first


@borrowing
def offer(data: Data, stairs: Staircase, x: Array) -> None:
    """Keep x if it is feasible and not dominated. All of this is in exact integers."""
    count, size = data.rows.shape
    held = 0
    for j in range(size):
        if not data.lower[count + j] <= x[j] <= data.upper[count + j]:
            return
        if x[j] > 0:
            held += data.holdings.counted[j]
            if x[j] < data.holdings.least[j] or held > data.holdings.most:
                return
    gain = 0
    for i in range(count - 1, -1, -1):
        gain = 0
        for j in range(size):
            gain += data.rows[i, j] * x[j]
        if not data.lower[i] <= gain <= data.upper[i]:
            return
    twice_risk = 0
    for j in range(size):
        if x[j]:
            slope = 2 * data.linear[j]
            for k in range(size):
                slope += data.hessian[j, k] * x[k]
            twice_risk += slope * x[j]
    _insert(stairs, gain, twice_risk // 2, x)


@expanded
def _insert(stairs: Staircase, gain: int, risk: int, x: Array) -> None:
    returns, risks, slots, size = stairs.returns, stairs.risks, stairs.slots, stairs.size[0]
    end = step_at(returns, size, gain)
    if risks[end] <= risk:
        return
    end += returns[end] == gain
    first = end
    while first and risks[first - 1] >= risk:
        first -= 1
    if first == end:
        spare = slots[size]
        for i in range(size, first - 1, -1):
            returns[i + 1], risks[i + 1] = returns[i], risks[i]
        for i in range(size, first, -1):
            slots[i] = slots[i - 1]
        slots[first] = spare
    elif end > first + 1:
        gone = end - first - 1
        for i in range(end, size + 1):
            returns[i - gone], risks[i - gone] = returns[i], risks[i]
            slots[i - gone], slots[i] = slots[i], slots[i - gone]
    returns[first], risks[first] = gain, risk
    stairs.size[0] = size + 1 - (end - first)
    for j in range(len(x)):
        stairs.solutions[slots[first], j] = x[j]
