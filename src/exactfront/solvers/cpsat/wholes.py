"""Global constraints in CP-SAT's own terms."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from exactfront.model.combinatorial import Table
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Logical, Variable
from exactfront.model.rewriting import difference, sum_of
from exactfront.model.scheduling import tasks
from exactfront.solvers.cpsat.message import Message

_ONE = Polynomial(constant=1)


def add_whole(constraint: Logical, into: Message) -> bool:
    """False if it has to stay rows. Its operands must be integers."""
    operands, kind = constraint.operands, constraint.kind
    if kind == "all_different":
        _fill_all([_affine(each, into) for each in operands], into.new_constraint().all_diff.exprs)
    elif kind == "table":
        entries = [entry for row in Table.rows(constraint) for entry in row]
        if not entries or any(entry % 1 for entry in entries):
            return False
        columns, table = [_affine(each, into) for each in operands], into.new_constraint().table
        _fill_all(columns, table.exprs)
        table.values.extend(list(map(int, entries)))
    elif kind in ("max", "min") and constraint.result is not None:
        sign, extremum = 1 if kind == "max" else -1, into.new_constraint().lin_max
        _fill(Polynomial({constraint.result: sign}), extremum.target)
        _fill_all([each.divided_by(sign) for each in operands], extremum.exprs)
    elif kind in ("circuit", "routes"):
        return _add_arcs(constraint, into)
    elif kind == "cumulative":
        _add_cumulative(operands, into)
    elif kind == "no_overlap" and all(into.range_of(d)[0] >= 0 for _, d, _ in tasks(operands)):
        add_machine(tasks(operands), into)
    else:
        return False
    return True


def keeps_rows(constraint: Logical) -> bool:
    """CP-SAT learns far more if it can branch on the order of each pair of tasks that must run."""
    return constraint.kind == "no_overlap" and all(
        p == _ONE for *_, p in tasks(constraint.operands)
    )


def add_machine(jobs: Sequence[tuple[Polynomial, Polynomial, Polynomial]], into: Message) -> None:
    intervals = [_interval(*task, into) for task in jobs]
    into.new_constraint().no_overlap.intervals.extend(intervals)


def _add_cumulative(operands: Sequence[Polynomial], into: Message) -> None:
    intervals, demands = [], []
    for start, duration, demand in tasks(operands):
        present, (least, most) = _ONE, into.range_of(demand)
        if least == 0 and list(map(abs, demand.linear.values())) == [most]:
            present, demand = demand.divided_by(most), Polynomial(constant=most)
        intervals.append(_interval(start, _affine(duration, into, least=0), present, into))
        demands.append(_affine(demand, into, least=0))
    capacity, resource = _affine(operands[-1], into, least=0), into.new_constraint().cumulative
    resource.intervals.extend(intervals)
    _fill_all(demands, resource.demands)
    _fill(capacity, resource.capacity)


def _add_arcs(constraint: Logical, into: Message) -> bool:
    arcs, routes = constraint.points, constraint.kind == "routes"
    nodes = sorted({node for arc in arcs for node in arc} - ({0} if routes else set()))
    number = {node: k for k, node in enumerate([0] * routes + nodes)}
    loops = Counter(i for i, j in arcs if i == j)
    if max(loops.values(), default=0) > 1 or any(
        len({arc[side] for arc in arcs}) < len(number) for side in (0, 1)
    ):
        return False
    if routes and loops:
        return False
    literals = [_literal(each, into) for each in constraint.operands]
    graph = getattr(into.new_constraint(), constraint.kind)
    graph.tails.extend([number[i] for i, _ in arcs])
    graph.heads.extend([number[j] for _, j in arcs])
    graph.literals.extend(literals)
    return True


def _interval(start: Polynomial, size: Polynomial, present: Polynomial, into: Message) -> int:
    start, size = _affine(start, into), _affine(size, into)
    end = _affine(Polynomial.weighted_sum([1, 1], [start, size]), into)
    conditions = [] if present == _ONE else [_literal(present, into)]
    if size.linear:
        into.add_row(difference(end, start, size), 0, 0)
    constraint = into.new_constraint()
    constraint.enforcement_literal.extend(conditions)
    for part, name in ((start, "start"), (size, "size"), (end, "end")):
        _fill(part, getattr(constraint.interval, name))
    return len(into.proto.constraints) - 1


def _affine(function: Polynomial, into: Message, least: int | None = None) -> Polynomial:
    """The same value from at most one variable, whose domain keeps it from going below `least`."""
    lower, upper = into.range_of(function)
    if least is not None and lower < least:
        return sum_of(_equal_to(function, least, max(upper, least), into))
    return function if len(function.linear) < 2 else sum_of(_equal_to(function, lower, upper, into))


def _literal(function: Polynomial, into: Message) -> int:
    if len(function.linear) == 1 and into.range_of(function) == (0, 1):
        ((j, sign),) = function.linear.items()
        if into.range_of(sum_of(j)) == (0, 1):
            return j if sign > 0 else ~j
    return _equal_to(function, 0, 1, into)


def _equal_to(function: Polynomial, lower: int, upper: int, into: Message) -> int:
    j = into.add_variable(Variable("operand", lower, upper))
    into.add_row(difference(function, sum_of(j)), 0, 0)
    return j


def _fill_all(functions: Sequence[Polynomial], expressions: Any) -> None:
    for function in functions:
        _fill(function, expressions.add())


def _fill(function: Polynomial, expression: Any) -> None:
    expression.vars.extend(list(function.linear))
    expression.coeffs.extend(list(map(int, function.linear.values())))
    expression.offset = int(function.constant)
