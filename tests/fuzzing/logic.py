"""Logical constraints as alternatives, each a list of rows, from their definitions."""

import itertools
from collections import Counter

from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row


def alternatives(constraint):
    """The constraint holds where all rows of some alternative do."""
    kind, operands = constraint.kind, constraint.operands
    if kind in _TESTS:
        return [[]]
    if kind == "no_overlap":
        return list(_sequences(*_blocks(operands)))
    if constraint.result is None:
        width = 1 if kind == "sos1" else 2
        starts = range(max(len(operands) - width, 0) + 1)
        return [[Row(o, 0, 0) for o in (*operands[:at], *operands[at + width :])] for at in starts]
    result = Polynomial({constraint.result: 1})
    if kind == "piecewise":
        return list(_graph(operands[0], result, constraint.points))
    if kind == "abs":
        operands = [operands[0], Polynomial.weighted_sum([-1], operands)]
    sign = -1 if kind in ("min", "and") else 1
    leads = [Polynomial.weighted_sum([sign, -sign], [result, operand]) for operand in operands]
    return [[Row(equal, 0, 0), *(Row(lead, 0) for lead in leads)] for equal in leads]


def holds(constraint, x):
    """For the kinds on integers alone, which have one alternative without rows."""
    test = _TESTS.get(constraint.kind)
    return not test or test(constraint.points, [each.evaluate(x) for each in constraint.operands])


def _blocks(items):
    n = len(items) // 3
    return items[:n], items[n : 2 * n], items[2 * n : 3 * n]


def _sequences(starts, durations, present):
    everyone = range(len(starts))
    for order in (o for k in range(len(starts) + 1) for o in itertools.permutations(everyone, k)):
        rows = [Row(present[i], int(i in order), int(i in order)) for i in everyone]
        rows += [Row(durations[i], 0) for i in order]
        for i, j in itertools.pairwise(order):
            gap = Polynomial.weighted_sum([1, -1, -1], [starts[j], starts[i], durations[i]])
            rows.append(Row(gap, 0))
        yield rows


def _fits(_, values):
    load = Counter()
    for start, duration, demand in zip(*_blocks(values), strict=True):
        load.update(dict.fromkeys(range(start, start + duration), demand))
    return min(values[len(values) // 3 :]) >= 0 and all(n <= values[-1] for n in load.values())


def _is_tour(arcs, values):
    taken = sorted(arc for arc, value in zip(arcs, values, strict=True) if value)
    skipped = [(i, j) for i, j in taken if i == j]
    visited = {node for arc in arcs for node in arc} - {i for i, _ in skipped}
    return any(
        sorted([*skipped, *zip(order, order[1:] + order[:1], strict=True)]) == taken
        for order in itertools.permutations(visited)
    )


_TESTS = {
    "all_different": lambda _, values: len(set(values)) == len(values),
    "cumulative": _fits,
    "circuit": _is_tour,
    "successors": lambda _, values: any(
        all(values[i - 1] == j for i, j in zip(order, order[1:] + order[:1], strict=True))
        for order in itertools.permutations(range(1, len(values) + 1))
    ),
}


def _graph(x, y, points):
    """Of a function without jumps, whose first and last pieces run on."""
    for (a, b), (c, d) in itertools.pairwise(points):
        line, side = Polynomial.weighted_sum([c - a, b - d], [y, x]), b * c - a * d
        left, right = None if a == points[0][0] else a, None if c == points[-1][0] else c
        yield [Row(line, side, side), Row(x, left, right)]
