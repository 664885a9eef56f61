"""The assignment and knapsack instances of Kirlik and Sayın (`.dat`).

G. Kirlik and S. Sayın (2014), European Journal of Operational Research 232(3), 479–488.
"""

import re
from collections.abc import Sequence
from typing import Any

from exactfront.errors import InputError
from exactfront.formats.decimals import Numbers
from exactfront.formats.text import cut_short, line_at
from exactfront.limits import MAX_NESTING
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import (
    Objective,
    Problem,
    Row,
    Sense,
    Variable,
    require_objective_count,
)

_TOKEN = re.compile(r"[\[\]]|[^\s\[\],;]+")
_LAYOUTS = (
    "expected an assignment problem (p, n, [costs]) or a knapsack problem "
    "(p, n, capacity, [profits], [weights]) in Kirlik and Sayın's format"
)


def parse(text: str) -> Problem:
    match _items(text):
        case [int(p), int(n), list(costs)] if p > 0 and n > 0:
            require_objective_count(p)
            return _assignment(_flattened("the costs", costs, [p, n, n]), n)
        case [int(p), int(n), capacity, list(profits), list(weights)] if (
            p > 0 and n > 0 and not isinstance(capacity, list)
        ):
            require_objective_count(p)
            values = _flattened("the profits", profits, [p, n])
            weight = Polynomial.from_dense(_flattened("the weights", weights, [n]))
            return _binary_problem("max", values, n, [Row(weight, None, capacity, "capacity")])
    raise InputError(f"{_LAYOUTS}; the file may be cut short")


def _items(text: str) -> list[Any]:
    """The numbers and nested lists of the file."""
    numbers = Numbers()
    open_lists: list[list[Any]] = [[]]
    for match in _TOKEN.finditer(text):
        try:
            if match[0] == "[":
                if len(open_lists) > MAX_NESTING:
                    raise InputError(f"the lists are nested beyond the limit of {MAX_NESTING}")
                open_lists.append([])
            elif match[0] == "]":
                if len(open_lists) == 1:
                    raise InputError("this ] closes no list")
                closed = open_lists.pop()
                open_lists[-1].append(closed)
            else:
                open_lists[-1].append(numbers[match[0]])
        except InputError as error:
            hint = "" if numbers else f"; {_LAYOUTS}"
            raise InputError(f"line {line_at(text, match.start())}: {error}{hint}") from None
    if len(open_lists) > 1:
        raise cut_short(text, "within a list")
    return open_lists[0]


def _flattened(place: str, items: Any, shape: Sequence[int]) -> list[Number]:
    length, *inner = shape
    if not isinstance(items, list) or len(items) != length:
        found = f"{len(items):,}" if isinstance(items, list) else "a number"
        raise InputError(f"{place}: expected a list of {length:,}, found {found}")
    if inner:
        parts = (_flattened(f"{place}[{k}]", part, inner) for k, part in enumerate(items, start=1))
        return [number for part in parts for number in part]
    if any(isinstance(item, list) for item in items):
        raise InputError(f"{place}: expected numbers, found a list")
    return items


def _assignment(costs: Sequence[Number], n: int) -> Problem:
    groups = [range(i * n, i * n + n) for i in range(n)] + [range(j, n * n, n) for j in range(n)]
    rows = [Row(Polynomial(dict.fromkeys(group, 1)), 1, 1) for group in groups]
    return _binary_problem("min", costs, n * n, rows)


def _binary_problem(sense: Sense, values: Sequence[Number], size: int, rows: list[Row]) -> Problem:
    return Problem(
        tuple(Variable(f"x{j + 1}", 0, 1) for j in range(size)),
        tuple(
            Objective(f"z{k + 1}", sense, Polynomial.from_dense(values[k * size : (k + 1) * size]))
            for k in range(len(values) // size)
        ),
        tuple(rows),
    )
