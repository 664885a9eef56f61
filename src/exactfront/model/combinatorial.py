"""Constraints on which values go together: different ones, those of a table, and tours."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby
from typing import Any, cast

from exactfront.errors import InputError
from exactfront.model.kind import Global
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical
from exactfront.model.rewriting import Rewriting, difference, sum_of

_VALUES_PER_OPERAND = 4
_ONE = Polynomial(constant=1)


class AllDifferent(Global):
    def miss(self, constraint: Logical, values: Sequence[Any]) -> Any:
        return len(values) - len(set(values))

    def add_rows(self, constraint: Logical, into: Rewriting) -> None:
        """An assignment to the values, whose relaxation is tight, unless they are too many."""
        operands = constraint.operands
        ranges = list(map(into.range_of, operands))
        most = _VALUES_PER_OPERAND * len(operands)
        if any(low is None or high is None or high - low > most for low, high in ranges):
            for a, b in combinations(operands, 2):
                gaps = difference(a, b), difference(b, a)
                into.either_at_most_zero(*(replace(g, constant=g.constant + 1) for g in gaps))
            return
        takers = defaultdict(list)
        for operand, (low, high) in zip(operands, cast(Any, ranges), strict=True):
            values = range(int(low // 1), int(high // 1) + 1)
            for value, j in zip(
                values, _choice([operand], [[v] for v in values], into), strict=True
            ):
                takers[value].append(j)
        for rivals in takers.values():
            if len(rivals) > 1:
                into.require(sum_of(*rivals), (None, 1))


class Table(Global):
    """The operands take the values of one row. Each of `points` is a row's number and an entry."""

    integer = False

    @staticmethod
    def of(operands: Sequence[Polynomial], rows: Sequence[Sequence[Number]], name: str) -> Logical:
        if any(len(row) != len(operands) for row in rows):
            raise InputError(f"each row of the table needs {len(operands)} entries")
        points = tuple((k, entry) for k, row in enumerate(rows) for entry in row)
        return Logical("table", None, tuple(operands), name, points)

    @staticmethod
    def rows(constraint: Logical) -> list[list[Number]]:
        return [[v for _, v in row] for _, row in groupby(constraint.points, lambda p: p[0])]

    def miss(self, constraint: Logical, values: Sequence[Any]) -> Any:
        gaps = (zip(values, row, strict=True) for row in self.rows(constraint))
        return min((max(abs(a - b) for a, b in pairs) for pairs in gaps), default=1)

    def add_rows(self, constraint: Logical, into: Rewriting) -> None:
        _choice(constraint.operands, self.rows(constraint), into)

    def mof_fields(self, constraint: Logical) -> dict[str, Any]:
        return {"table": self.rows(constraint)}

    def with_mof_fields(
        self, constraint: Logical, fields: Any, number: Callable[[Any], Number]
    ) -> Logical:
        rows = [list(map(number, row)) for row in fields["table"]]
        return self.of(constraint.operands, rows, constraint.name)


@dataclass(frozen=True, kw_only=True)
class Circuit(Global):
    """Each operand says whether an arc is taken, and `points` holds its tail and its head.

    The arcs taken form one tour through all nodes, but for those whose own loop is taken.
    """

    depot: bool = False
    """Any number of tours may pass through node 0, and each must."""

    def check(self, constraint: Logical) -> None:
        if len(constraint.points) != len(constraint.operands):
            raise InputError(f"{self.name} needs one arc for each of its operands")

    def miss(self, constraint: Logical, values: Sequence[Any]) -> Any:
        taken = [arc for arc, value in zip(constraint.points, values, strict=True) if value]
        nodes = {node for arc in constraint.points for node in arc}
        once = Counter(nodes - {0} if self.depot else nodes)
        ends = [Counter(arc[side] for arc in taken if arc[side] in once) for side in (0, 1)]
        if not set(values) <= {0, 1} or ends != [once, once]:
            return 1
        following = {i: j for i, j in taken if i != j and i in once}
        for node in [j for i, j in taken if i == 0] if self.depot else list(following)[:1]:
            while node in following:
                node = following.pop(node)
        return len(following)

    def add_rows(self, constraint: Logical, into: Rewriting) -> None:
        """Miller, Tucker and Zemlin's places in the tour, as lifted by Desrochers and Laporte."""
        parallel, degrees = defaultdict(list), defaultdict(list)
        for (i, j), taken in zip(constraint.points, constraint.operands, strict=True):
            into.require_binary(taken)
            parallel[i, j].append(taken)
            degrees[i, 0].append(taken)
            degrees[j, 1].append(taken)
        nodes = sorted({node for node, _ in degrees})
        for node, side in ((node, side) for node in nodes for side in (0, 1)):
            if node or not self.depot:
                into.require(difference(_ONE, *degrees[node, side]), (0, 0))
        root = 0 if self.depot else next((i for i in nodes if (i, i) not in parallel), None)
        others = [node for node in nodes if node != root]
        n, place = len(others), {node: sum_of(into.integer(1, len(others))) for node in others}
        # If every node may be left out, the tour chooses where it begins.
        first = {node: into.binary() for node in others if root is None}
        if first:
            into.require(sum_of(*first.values()), (1, 1))
        for (i, j), arcs in parallel.items():
            if i != j and root not in (i, j):
                back = [sum_of(first[j])] if first else parallel.get((j, i), [])
                weights = [1, -1, *[n] * len(arcs), *[-n if first else n - 2] * len(back)]
                row = Polynomial.weighted_sum(weights, [place[i], place[j], *arcs, *back])
                into.require(row, (None, n - 1))

    def mof_fields(self, constraint: Logical) -> dict[str, Any]:
        return {"from": [i for i, _ in constraint.points], "to": [j for _, j in constraint.points]}

    def with_mof_fields(
        self, constraint: Logical, fields: Any, number: Callable[[Any], Number]
    ) -> Logical:
        if len(fields["from"]) != len(fields["to"]):
            raise InputError("the lists 'from' and 'to' differ in length")
        arcs = zip(map(number, fields["from"]), map(number, fields["to"]), strict=True)
        return replace(constraint, points=tuple(arcs))


ARCS = Circuit("circuit", mof_set="exactfront.Circuit")


class Successors(Global):
    """Operand i is the node after node i on one tour through all, and both count from 1."""

    def miss(self, constraint: Logical, values: Sequence[Any]) -> Any:
        following, node = dict(enumerate(values, start=1)), 1
        while node in following:
            node = following.pop(node)
        return len(following) + (node != 1)

    def add_rows(self, constraint: Logical, into: Rewriting) -> None:
        arcs: dict[tuple[int, int], Polynomial] = {}
        nodes = range(1, len(constraint.operands) + 1)
        for i, operand in zip(nodes, constraint.operands, strict=True):
            heads = [j for j in nodes if j != i] or [i]
            chosen = _choice([operand], [[j] for j in heads], into)
            arcs |= {(i, j): sum_of(taken) for j, taken in zip(heads, chosen, strict=True)}
        tour = Logical(ARCS.name, None, tuple(arcs.values()), into.name, tuple(arcs))
        with into.in_place_of(tour):
            ARCS.add_rows(tour, into)


def _choice(
    operands: Sequence[Polynomial], rows: Sequence[Sequence[Number]], into: Rewriting
) -> list[int]:
    """One binary variable for each row of values, which says whether the operands take those."""
    chosen = [into.binary() for _ in rows]
    into.require(sum_of(*chosen), (1, 1))
    for k, operand in enumerate(operands):
        values = Polynomial({j: row[k] for j, row in zip(chosen, rows, strict=True) if row[k]})
        into.require(difference(operand, values), (0, 0))
    return chosen
