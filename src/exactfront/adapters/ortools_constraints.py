"""The constraints of a `CpModel`. Each method that is named as one of CP-SAT's kinds copies it."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, cast

from exactfront.adapters.copy import Copy
from exactfront.errors import InputError
from exactfront.model.bounds import are_crossed
from exactfront.model.builder import plain_variable
from exactfront.model.combinatorial import Table
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical, Row
from exactfront.model.rewriting import difference, sum_of

_ONE = Polynomial(constant=1)
_FAR = 2**62
"""CP-SAT writes an absent side as the largest 64-bit integer."""
_CONDITIONAL = [
    "linear",
    "bool_or",
    "bool_and",
    "at_most_one",
    "exactly_one",
    "bool_xor",
    "interval",
]
_KINDS = [
    *_CONDITIONAL,
    *("all_diff", "table", "element", "inverse", "automaton", "circuit", "routes"),
    *("no_overlap", "no_overlap_2d", "cumulative", "lin_max", "int_prod", "int_div", "int_mod"),
]


class Constraints:
    def __init__(self, proto: Any, columns: Sequence[Polynomial], copy: Copy) -> None:
        """`columns` holds each of CP-SAT's variables as one of ours, or as a constant."""
        self._proto, self._columns, self._copy = proto, columns, copy
        self._name, self._when = "", _ONE
        """Of the constraint in hand: its name, and what is 1 where it has to hold."""
        self._helpers = 0

    def add(self, constraint: Any) -> None:
        kinds = (*_KINDS, "reservoir")
        kind = next((kind for kind in kinds if getattr(constraint, f"has_{kind}")()), None)
        if kind == "reservoir":
            raise InputError("a reservoir constraint is not supported")
        conditions = list(map(self.literal, constraint.enforcement_literal))
        if conditions and kind not in (None, *_CONDITIONAL):
            raise InputError(f"only_enforce_if is not supported on {kind}")
        self._name, self._when = constraint.name, self._all(conditions)
        if kind:
            getattr(self, f"_{kind}")(getattr(constraint, kind))
        self._name, self._when = "", _ONE

    def literal(self, reference: int) -> Polynomial:
        if reference >= 0:
            return self._columns[reference]
        return difference(_ONE, self._columns[~reference])

    def terms(self, message: Any) -> Polynomial:
        references = list(message.vars)
        weights = [a if j >= 0 else -a for j, a in zip(references, message.coeffs, strict=True)]
        parts = [self._columns[max(j, ~j)] for j in references]
        return Polynomial.weighted_sum(weights, parts)

    def within(self, function: Polynomial, domain: Sequence[int]) -> None:
        """The function lies in one of the intervals, whose ends are listed in rising order."""
        ends = [end if -_FAR < end < _FAR else None for end in domain]
        self._one_of([(function, *sides) for sides in zip(ends[::2], ends[1::2], strict=True)])

    def _linear(self, message: Any) -> None:
        self.within(self.terms(message), list(message.domain))

    def _bool_or(self, message: Any) -> None:
        self._row(difference(self._count(message), self._when), 0, None, _ONE)

    def _bool_and(self, message: Any) -> None:
        for literal in map(self.literal, message.literals):
            self._row(difference(literal, self._when), 0, None, _ONE)

    def _at_most_one(self, message: Any) -> None:
        self.within(self._count(message), [-_FAR, 1])

    def _exactly_one(self, message: Any) -> None:
        self.within(self._count(message), [1, 1])

    def _bool_xor(self, message: Any) -> None:
        pairs = self._helper(0, len(message.literals) // 2)
        self.within(difference(self._count(message), pairs, pairs), [1, 1])

    def _interval(self, message: Any) -> None:
        start, size, end = self._expressions([message.start, message.size, message.end])
        self.within(difference(end, start, size), [0, 0])
        self.within(size, [0, _FAR])

    def _no_overlap(self, message: Any) -> None:
        tasks = list(map(self._task, message.intervals))
        self._global("no_overlap", [task[k] for k in range(3) for task in tasks])

    def _no_overlap_2d(self, message: Any) -> None:
        axes = (map(self._task, each) for each in (message.x_intervals, message.y_intervals))
        for first, second in combinations(zip(*axes, strict=True), 2):
            self._when = self._all([present for _, _, present in (*first, *second)])
            sides = [*zip(first, second, strict=True), *zip(second, first, strict=True)]
            self._one_of([(difference(b[0], a[0], a[1]), 0, None) for a, b in sides])

    def _cumulative(self, message: Any) -> None:
        tasks = list(map(self._task, message.intervals))
        sizes = [d if self._range(d)[0] >= 0 else self._or_zero(d, p) for _, d, p in tasks]
        demands = map(self._or_zero, self._expressions(message.demands), (p for *_, p in tasks))
        capacity = self._expressions([message.capacity])
        self._global("cumulative", [*(task[0] for task in tasks), *sizes, *demands, *capacity])

    def _all_diff(self, message: Any) -> None:
        self._global("all_different", self._expressions(message.exprs))

    def _circuit(self, message: Any, kind: str = "circuit") -> None:
        arcs = tuple(zip(message.tails, message.heads, strict=True))
        self._global(kind, list(map(self.literal, message.literals)), arcs)

    def _routes(self, message: Any) -> None:
        self._circuit(message, "routes")

    def _table(self, message: Any) -> None:
        operands, values = self._expressions(message.exprs), list(message.values)
        if not operands:
            raise InputError("a table without expressions is not supported")
        rows = [values[at : at + len(operands)] for at in range(0, len(values), len(operands))]
        if not message.negated:
            self._copy.add_logical(Table.of(operands, rows, self._name))
            return
        for row in rows:
            pairs = list(zip(operands, row, strict=True))
            self._one_of(
                [*((f, None, v - 1) for f, v in pairs), *((f, v + 1, None) for f, v in pairs)]
            )

    def _element(self, message: Any) -> None:
        index, target = self._expressions([message.linear_index, message.linear_target])
        entries = self._expressions(message.exprs)
        if not any(entry.linear for entry in entries):
            rows = [(k, entry.constant) for k, entry in enumerate(entries)]
            self._copy.add_logical(Table.of([index, target], rows, self._name))
            return
        for k, chosen in self._choices(index, range(len(entries))).items():
            self._row(difference(target, entries[k]), 0, 0, chosen)

    def _inverse(self, message: Any) -> None:
        places = range(len(message.f_direct))
        direct, inverse = (
            [self._choices(self._columns[j], places) for j in side]
            for side in (message.f_direct, message.f_inverse)
        )
        for i, j in ((i, j) for i in places for j in places):
            pair = direct[i].get(j, Polynomial()), inverse[j].get(i, Polynomial())
            self.within(difference(*pair), [0, 0])

    def _automaton(self, message: Any) -> None:
        ends = message.transition_tail, message.transition_label, message.transition_head
        moves, state = list(zip(*ends, strict=True)), Polynomial(constant=message.starting_state)
        heads = list(message.transition_head) or [0]
        for label in self._expressions(message.exprs):
            following = self._helper(min(heads), max(heads))
            self._copy.add_logical(Table.of([state, label, following], moves, self._name))
            state = following
        self._copy.add_logical(Table.of([state], [[s] for s in message.final_states], self._name))

    def _lin_max(self, message: Any) -> None:
        (target,), operands = self._expressions([message.target]), self._expressions(message.exprs)
        kind = "max"
        if list(target.linear.values()) == [-1]:
            target, *operands = (difference(Polynomial(), each) for each in (target, *operands))
            kind = "min"
        if (result := plain_variable(target)) is None:
            result = plain_variable(helper := self._helper(*self._range(target)))
            self.within(difference(target, helper), [0, 0])
        self._copy.add_logical(Logical(kind, result, tuple(operands), self._name))

    def _int_prod(self, message: Any) -> None:
        product = _ONE
        for factor in self._expressions(message.exprs):
            if product.products and factor.linear:
                # Solvers are trusted with products of two.
                helper = self._helper(*self._range(product))
                self.within(difference(product, helper), [0, 0])
                product = helper
            product *= factor
        self.within(difference(product, *self._expressions([message.target])), [0, 0])

    def _int_div(self, message: Any, remainder: bool = False) -> None:
        target, whole, divisor = self._expressions([message.target, *message.exprs])
        (least, most), (smallest, largest) = self._range(whole), self._range(divisor)
        if least < 0 or smallest < 1:
            raise InputError(
                "a division or a modulo is not supported where a number can be negative"
            )
        quotient = self._helper(0, most) if remainder else target
        rest = target if remainder else self._helper(0, largest - 1)
        self.within(difference(whole, quotient * divisor, rest), [0, 0])
        self.within(rest, [0, _FAR])
        self.within(difference(divisor, rest), [1, _FAR])

    def _int_mod(self, message: Any) -> None:
        self._int_div(message, remainder=True)

    def _expressions(self, messages: Any) -> list[Polynomial]:
        return [
            Polynomial.weighted_sum([1, each.offset], [self.terms(each), _ONE]) for each in messages
        ]

    def _count(self, message: Any) -> Polynomial:
        literals = list(map(self.literal, message.literals))
        return Polynomial.weighted_sum([1] * len(literals), literals)

    def _task(self, number: int) -> tuple[Polynomial, Polynomial, Polynomial]:
        """Start, size and presence."""
        constraint = self._proto.constraints[number]
        start, size = self._expressions([constraint.interval.start, constraint.interval.size])
        return start, size, self._all(list(map(self.literal, constraint.enforcement_literal)))

    def _global(self, kind: str, operands: Sequence[Polynomial], points: Any = ()) -> None:
        if operands:
            self._copy.add_logical(Logical(kind, None, tuple(operands), self._name, points))

    def _row(
        self, function: Polynomial, lower: int | None, upper: int | None, when: Polynomial
    ) -> None:
        least, most = self._range(function)
        lower = None if lower is None or lower < least else lower
        upper = None if upper is None or upper > most else upper
        if when == Polynomial() or (lower in (None, least) and upper in (None, most)):
            return
        condition = next(((j, int(a > 0)) for j, a in when.linear.items()), None)
        self._copy.add_row(Row(function, lower, upper, self._name), condition)

    def _one_of(self, cases: Sequence[tuple[Polynomial, int | None, int | None]]) -> None:
        cases = [case for case in cases if self._may_hold(*case)]
        conditions = [self._when]
        if len(cases) == 2 and self._when == _ONE:
            conditions = [first := self._helper(0, 1), difference(_ONE, first)]
        elif len(cases) != 1:
            conditions = [self._helper(0, 1) for _ in cases]
            self._row(difference(self._when, *conditions), 0, 0, _ONE)
        for case, condition in zip(cases, conditions, strict=True):
            self._row(*case, condition)

    def _may_hold(self, function: Polynomial, lower: int | None, upper: int | None) -> bool:
        least, most = self._range(function)
        return not (are_crossed(lower, most) or are_crossed(least, upper))

    def _all(self, literals: Sequence[Polynomial]) -> Polynomial:
        literals = [each for each in literals if each != _ONE]
        if len(literals) < 2:
            return literals[0] if literals else _ONE
        result = self._helper(0, 1)
        self._copy.add_logical(Logical("and", plain_variable(result), tuple(literals), self._name))
        return result

    def _or_zero(self, value: Polynomial, present: Polynomial) -> Polynomial:
        if not (value.linear and present.linear):
            return value * present
        result = self._helper(0, max(self._range(value)[1], 0))
        self._row(difference(result, value), 0, 0, present)
        self._row(result, None, 0, difference(_ONE, present))
        return result

    def _choices(self, function: Polynomial, values: range) -> dict[int, Polynomial]:
        """The function takes one of these values, and a new variable for each says which."""
        least, most = self._range(function)
        chosen = {value: self._helper(0, 1) for value in values if least <= value <= most}
        self._row(difference(_ONE, *chosen.values()), 0, 0, _ONE)
        self._row(
            difference(function, Polynomial.weighted_sum(chosen, chosen.values())), 0, 0, _ONE
        )
        return chosen

    def _helper(self, lower: int, upper: int) -> Polynomial:
        self._helpers += 1
        return sum_of(self._copy.add_variable(f"helper.{self._helpers}", lower, upper))

    def _range(self, function: Polynomial) -> tuple[int, int]:
        least = most = 0
        for monomial, coefficient in function.terms():
            corners = [int(coefficient)]
            for variable in map(self._copy.variables.__getitem__, monomial):
                corners = [
                    c * cast(int, b) for c in corners for b in (variable.lower, variable.upper)
                ]
            least, most = least + min(corners), most + max(corners)
        return least, most
