"""The kinds of logical constraint. All that is particular to a kind is in its class."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeGuard, cast

from exactfront.errors import InputError
from exactfront.model.combinatorial import ARCS, AllDifferent, Circuit, Successors, Table
from exactfront.model.kind import Kind as Kind
from exactfront.model.numbers import Number, Value, format_number
from exactfront.model.piecewise import has_jump, pieces
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Interval, Logical, Problem, Variable
from exactfront.model.rewriting import Rewriting, Rewritten, sum_of
from exactfront.model.rewriting import is_integer_valued as is_integer_valued
from exactfront.model.scheduling import Cumulative, NoOverlap


@dataclass(frozen=True, kw_only=True)
class OrderedSet(Kind):
    """At most `width` operands are not zero, and they are neighbours."""

    width: int
    has_result = False

    def weighted(self, members: Iterable[tuple[Polynomial, Number]], name: str) -> Logical:
        """The weights only give the order."""
        ordered = sorted(members, key=lambda member: member[1])
        if self.width > 1 and len({weight for _, weight in ordered}) < len(ordered):
            raise InputError(
                "two members of an SOS2 set have one weight, so their order is not clear"
            )
        if len({(*member.linear.items(), member.constant) for member, _ in ordered}) < len(ordered):
            raise InputError("an SOS set lists one member twice")
        return Logical(self.name, None, tuple(member for member, _ in ordered), name)

    def violation(self, constraint: Logical, values: Sequence[Any], result: Any) -> Any:
        """The largest size outside the best window, which always holds the largest of all."""
        sizes = list(map(abs, values))
        peak = max(range(len(sizes)), key=sizes.__getitem__, default=0)
        starts = range(max(peak - self.width + 1, 0), peak + 1)
        return min(max([*sizes[:at], *sizes[at + self.width :]], default=0) for at in starts)

    def rewrite(self, constraint: Logical, into: Rewriting) -> None:
        members = constraint.operands
        if self.width == 2:
            # The k-th new variable says whether the two neighbours lie beyond the k-th member.
            beyond = [into.binary() for _ in members[2:]]
            for k, j in enumerate(beyond):
                into.require(members[k], (0, 0), when=(j, 1))
                into.require(members[k + 2], (0, 0), when=(j, 0))
            for i, j in pairwise(beyond):
                into.require(Polynomial({i: 1, j: -1}), (0, None))
        elif len(members) > 1:
            into.require(sum_of(*(self._switch(member, into) for member in members)), (None, 1))

    @staticmethod
    def _switch(member: Polynomial, into: Rewriting) -> int:
        """A binary variable that is 1 wherever the member is not zero."""
        if len(member.linear) == 1 and not member.constant:
            (j,) = member.linear
            if into.variables[j].binary:
                return j
        on = into.binary()
        into.require(member, (0, 0), when=(on, 0))
        return on

    def mof_fields(self, constraint: Logical) -> dict[str, Any]:
        return {"weights": list(range(1, len(constraint.operands) + 1))}

    def with_mof_fields(
        self, constraint: Logical, fields: Any, number: Callable[[Any], Number]
    ) -> Logical:
        weights = list(map(number, fields["weights"]))
        if len(weights) != len(constraint.operands):
            raise InputError(
                f"the function and the weights of its {self.mof_set} differ in dimension"
            )
        return self.weighted(zip(constraint.operands, weights, strict=True), constraint.name)


@dataclass(frozen=True, kw_only=True)
class Extremum(Kind):
    """The result is the largest operand for the sign 1, and the smallest for -1."""

    sign: int

    def check(self, constraint: Logical) -> None:
        if not constraint.operands and not self.boolean:
            raise InputError(f"{self.name} needs at least one operand")

    def value(self, values: Iterable[Any]) -> Any:
        return max(values, default=0) if self.sign > 0 else min(values, default=1)

    def violation(self, constraint: Logical, values: Sequence[Any], result: Any) -> Any:
        return abs(result - self.value(values))

    def rewrite(self, constraint: Logical, into: Rewriting) -> None:
        j, operands = cast(int, constraint.result), constraint.operands
        if not self.boolean and not all(_is_binary(each, into) for each in operands):
            _rewrite_extremum(j, operands, self.sign, into)
            return
        # Zeros and ones need no cases.
        count, result = len(operands), sum_of(j)
        for each in operands:
            lead = Polynomial.weighted_sum([1, -1], [result, each])
            into.require(lead, (0, None) if self.sign > 0 else (None, 0))
        total = Polynomial.weighted_sum([1] + [-1] * count, [result, *operands])
        into.require(total, (None, 0) if self.sign > 0 else (1 - count, None))
        into.limit(j, (0, 1))


class Connective(Extremum):
    """On zeros and ones, "or" is the maximum and "and" the minimum."""

    boolean = True


class Absolute(Kind):
    """The result is the absolute value of the one operand."""

    def check(self, constraint: Logical) -> None:
        _require_one_operand(constraint)

    def violation(self, constraint: Logical, values: Sequence[Any], result: Any) -> Any:
        return abs(result - abs(values[0]))

    def rewrite(self, constraint: Logical, into: Rewriting) -> None:
        j, operands = cast(int, constraint.result), constraint.operands
        _rewrite_extremum(j, [*operands, Polynomial.weighted_sum([-1], operands)], 1, into)
        into.limit(j, (0, None))


class Piecewise(Kind):
    """The operand and the result lie on the line through the points, which runs on at both ends."""

    def check(self, constraint: Logical) -> None:
        _require_one_operand(constraint)
        xs = [x for x, _ in constraint.points]
        if len(set(xs)) < 2 or xs != sorted(xs):
            raise InputError(
                "a piecewise-linear function needs breakpoints in rising order of x, "
                "with at least two different x"
            )

    def keeps_integers(self, constraint: Logical) -> bool:
        return not any(p.vertical or p.slope % 1 or p.offset[0] % 1 for p in pieces(constraint))

    def violation(self, constraint: Logical, values: Sequence[Any], result: Any) -> Any:
        return min(piece.distance(values[0], result) for piece in pieces(constraint))

    def rewrite(self, constraint: Logical, into: Rewriting) -> None:
        j, (argument,), graph = (
            cast(int, constraint.result),
            constraint.operands,
            pieces(constraint),
        )
        limits, domain = into.range_of(argument), (graph[0].span[0], graph[-1].span[1])
        for sign, limit, end in zip((-1, 1), limits, domain, strict=True):
            if end is not None and (limit is None or sign * limit > sign * end):
                raise InputError(
                    f"the piecewise-linear function {into.name!r} ends with a jump at "
                    f"{format_number(end)}, so it has no value beyond; add a breakpoint there, "
                    "or bound its argument"
                )
        reached = [(piece, part) for piece in graph if (part := piece.within(limits))]
        cases: list[list[tuple[Polynomial, Interval]]] = []
        for piece, _ in reached:
            # Multiplied out, since a slope such as 1/3 has no float.
            run = piece.slope.denominator
            rest = Polynomial.weighted_sum([run, -run * piece.slope], [sum_of(j), argument])
            inside = [] if piece.span == (None, None) else [(argument, piece.span)]
            cases.append([(rest, (run * piece.offset[0], run * piece.offset[1])), *inside])
        into.require_one_of(cases)
        slopes = [piece.slope for piece, _ in reached]
        convex, concave = slopes == sorted(slopes), slopes == sorted(slopes, reverse=True)
        if len(slopes) > 1 and (convex or concave) and not has_jump(constraint.points):
            # A convex graph lies above all its lines, which a relaxation would not see.
            for (line, (offset, _)), *_ in cases:
                into.require(line, (offset, None) if convex else (None, offset))
        if reached:
            into.limit(j, *(part.heights() for _, part in reached))

    def mof_fields(self, constraint: Logical) -> dict[str, Any]:
        points = [{"x": x, "y": y} for x, y in constraint.points]
        return {"points": points, "vertical": constraint.vertical}

    def with_mof_fields(
        self, constraint: Logical, fields: Any, number: Callable[[Any], Number]
    ) -> Logical:
        points = tuple((number(point["x"]), number(point["y"])) for point in fields["points"])
        return replace(constraint, points=points, vertical=bool(fields["vertical"]))


ORDERED_SETS = {
    "1": OrderedSet("sos1", "S1", mof_set="SOS1", width=1),
    "2": OrderedSet("sos2", "S2", mof_set="SOS2", width=2),
}
KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (
        *ORDERED_SETS.values(),
        Extremum("max", "MAX", mof_operator="max", sign=1),
        Extremum("min", "MIN", mof_operator="min", sign=-1),
        Absolute("abs", "ABS", mof_operator="abs"),
        Connective("and", "AND", mof_operator="min", sign=-1),
        Connective("or", "OR", mof_operator="max", sign=1),
        # The set is our own, so other readers refuse the file, and drop nothing.
        Piecewise("piecewise", "PWL", mof_set="exactfront.PiecewiseLinear"),
        AllDifferent("all_different", mof_set="AllDifferent"),
        Table("table", mof_set="Table"),
        NoOverlap("no_overlap", mof_set="exactfront.NoOverlap"),
        Cumulative("cumulative", mof_set="Cumulative"),
        ARCS,
        Circuit("routes", mof_set="exactfront.Routes", depot=True),
        Successors("successors", mof_set="Circuit"),
    )
}
FUNCTIONS = {kind.keyword: kind for kind in KINDS.values() if kind.keyword and kind.has_result}
"""Gurobi's general constraints, by its words for them."""


def violation(constraint: Logical, x: Sequence[Value]) -> Value:
    """How far `x` is from meeting the constraint as stated: 0 if it does. Exact unless floats."""
    values = [operand.evaluate(x) for operand in constraint.operands]
    result = None if constraint.result is None else x[constraint.result]
    return cast(Value, KINDS[constraint.kind].violation(constraint, values, result))


def takes_constants(kind: Kind) -> TypeGuard[Extremum]:
    """Whether Gurobi lets a number stand among the operands."""
    return isinstance(kind, Extremum) and not kind.boolean


def lowered(problem: Problem, kept: Container[str] = ()) -> Problem:
    """The same problem with rows and indicators for its `logic`, but for the kinds in `kept`.

    All new variables are integers, so an integer model stays one. A continuous result that can only
    take integer values, such as the maximum of integer variables, is declared integer.
    """
    return rewritten(problem, kept)[0]


def rewritten(problem: Problem, kept: Container[str] = ()) -> tuple[Problem, list[Rewritten]]:
    """The `lowered` problem, and which parts of it stand for which constraint."""
    logic = tuple(constraint for constraint in problem.logic if constraint.kind in kept)
    if len(logic) == len(problem.logic):
        return problem, []
    into = Rewriting(problem)
    for number, constraint in enumerate(problem.logic, start=1):
        if constraint.kind in kept:
            continue
        into.name, j = constraint.name or f"{constraint.kind}{number}", constraint.result
        try:
            with into.in_place_of(constraint):
                KINDS[constraint.kind].rewrite(constraint, into)
        except InputError as error:
            raise InputError(f"{problem.source}: {error}") from None
        if j is not None and has_integer_result(constraint, into.variables):
            into.variables[j] = replace(into.variables[j], integer=True)
    variables, rows, indicators = tuple(into.variables), tuple(into.rows), tuple(into.indicators)
    problem = replace(problem, variables=variables, rows=rows, indicators=indicators, logic=logic)
    return problem, into.rewritten


def has_integer_result(constraint: Logical, variables: Sequence[Variable]) -> bool:
    """Whether the result is an integer at every solution, whatever its own type."""
    whole = all(is_integer_valued(operand, variables) for operand in constraint.operands)
    return whole and KINDS[constraint.kind].keeps_integers(constraint)


def _is_binary(operand: Polynomial, into: Rewriting) -> bool:
    return set(into.range_of(operand)) <= {0, 1} and is_integer_valued(operand, into.variables)


def _require_one_operand(constraint: Logical) -> None:
    if len(constraint.operands) != 1:
        raise InputError(f"{constraint.kind} takes one operand, not {len(constraint.operands)}")


def _rewrite_extremum(j: int, operands: Sequence[Polynomial], sign: int, into: Rewriting) -> None:
    leads = [Polynomial.weighted_sum([sign, -sign], [sum_of(j), each]) for each in operands]
    for lead in leads:
        into.require(lead, (0, None))
    into.require_one_of([[(lead, (None, 0))] for lead in leads])
    into.limit(j, *map(into.range_of, operands))
