"""Assignments by shortest augmenting paths, from the prices of a neighbouring optimum.

Jonker and Volgenant, "A shortest augmenting path algorithm for dense and sparse linear assignment
problems", Computing 38 (1987). Any prices give the optimum, and good ones leave few paths to find.
"""

import numpy as np

from exactfront.kernels.base.compiled import borrowing, entry_point
from exactfront.reductions.solutions import Array

_PASSES = 5


@entry_point
def assign(
    costs: Array,
    barred: Array,
    weights: Array,
    whole: bool,
    points: Array,
    solutions: Array,
    prices: Array,
) -> tuple[Array, Array, Array]:
    """The task of each agent, their values, and the tasks' prices for each unit of weight.

    `costs` has a table for each objective, and `barred` is infinite where a pair is missing. The
    search starts from the best of the `points`, whose `prices` are rounded if the sums are `whole`.
    No task is given if there is no assignment.
    """
    objectives, agents, tasks = costs.shape
    table, total = barred.copy(), weights.sum()
    for k in range(objectives):
        for i in range(agents):
            for j in range(tasks):
                table[i, j] += weights[k] * costs[k, i, j]
    price, task_of, agent_of = np.zeros(tasks), np.full(agents, -1), np.full(tasks, -1)
    if len(points):
        start = _best(points, weights)
        for j in range(tasks):
            price[j] = np.rint(total * prices[start, j]) if whole else total * prices[start, j]
        _keep_pairs(solutions[start], table, price, task_of, agent_of)
    distance, before, order = np.empty(tasks), np.empty(tasks, np.int64), np.arange(tasks)
    values = np.zeros(objectives)
    for i in range(agents):
        if task_of[i] < 0 and not _augment(
            i, table, price, task_of, agent_of, distance, before, order
        ):
            return task_of[:0], values, price
    for i in range(agents):
        for k in range(objectives):
            values[k] += costs[k, i, task_of[i]]
    highest = price.max()
    for j in range(tasks):
        price[j] = (price[j] - highest) / total
    return task_of, values, price


@borrowing
def _best(points: Array, weights: Array) -> int:
    least, best = np.inf, 0
    for at in range(len(points)):
        value = 0.0
        for k in range(len(weights)):
            value += weights[k] * points[at, k]
        if value < least:
            least, best = value, at
    return best


@borrowing
def _keep_pairs(start: Array, table: Array, price: Array, task_of: Array, agent_of: Array) -> None:
    """Lower the prices until the start's pairs are best for their agents, and keep those that are.

    This is Bellman and Ford's method, which mostly ends within the passes if the start is optimal.
    """
    for _ in range(_PASSES):
        lowered = 0
        for i in range(len(start)):
            own = table[i, start[i]] - price[start[i]]
            for j in range(len(price)):
                lowered += table[i, j] - own < price[j]
                price[j] = min(price[j], table[i, j] - own)
        if not lowered:
            break
    for i in range(len(start)):
        own, better = table[i, start[i]] - price[start[i]], 0
        for j in range(len(price)):
            better += table[i, j] - price[j] < own
        if not better and agent_of[start[i]] < 0:
            task_of[i], agent_of[start[i]] = start[i], i


@borrowing
def _augment(
    agent: int,
    table: Array,
    price: Array,
    task_of: Array,
    agent_of: Array,
    distance: Array,
    before: Array,
    order: Array,
) -> bool:
    """Dijkstra's method up to a free task. Those that it has settled come first in `order`."""
    tasks = len(price)
    for j in range(tasks):
        distance[j] = np.inf
    offset = 0.0
    for settled in range(tasks):
        reached, nearest = np.inf, -1
        for at in range(settled, tasks):
            j = order[at]
            through = offset + table[agent, j] - price[j]
            if through < distance[j]:
                distance[j], before[j] = through, agent
            if distance[j] < reached or (distance[j] == reached and agent_of[j] < 0):
                reached, nearest = distance[j], at
        if reached == np.inf:
            return False
        task = order[nearest]
        order[nearest], order[settled] = order[settled], task
        if agent_of[task] < 0:
            for at in range(settled):
                price[order[at]] += distance[order[at]] - reached
            while task >= 0:
                moved = before[task]
                left = task_of[moved]
                agent_of[task], task_of[moved], task = moved, task, left
            return True
        agent = agent_of[task]
        offset = reached - (table[agent, task] - price[task])
    return False
