"""What all comparisons share: how they fail, and what makes a solution acceptable."""

from fractions import Fraction

from fuzzing.logic import alternatives

FEASIBILITY = Fraction(1, 10**6)
NOISE = Fraction(1, 10**14)
"""The last digits of a sum of floats, as a share of the sizes of its terms."""
_CURVE_SIZE = 10**4
"""Above the terms of any drawn function that is no polynomial."""


class Wrong(Exception):
    """The answer differs from the truth."""


def expect(holds, complaint, *points):
    if not holds:
        raise Wrong(complaint.format(*map(spelled, points)))


def spelled(point):
    if not isinstance(point, tuple | list):
        return point if point == int(point) else float(point)
    return f"({', '.join(str(spelled(z)) for z in point)})"


def noise(problem):
    """For each objective, the float error of its value anywhere within the finite bounds."""
    reach = [max(abs(v.lower or 0), abs(v.upper or 0), 1) for v in problem.variables]
    return [NOISE * _size(objective.function, reach) for objective in problem.objectives]


def resolutions(problem, record):
    stated = record.get("resolution") or [0] * len(problem.objectives)
    return [Fraction(value) if value else 0 for value in stated]


def expect_solution(truth, x, point, margins):
    """`x` is feasible, and gives the minimised `point` to within the margins."""
    problem = truth.problem
    for variable, at in zip(problem.variables, x, strict=True):
        room = 0 if variable.integer else FEASIBILITY + NOISE * abs(at)
        inside = _within(variable, at, room) and (not variable.integer or at == int(at))
        expect(inside, f"{variable.name} is {{}} in the solution of {{}}", at, point)
    active = [i.row for i in problem.indicators if x[i.binary] == i.active]
    for row in (*problem.rows, *active):
        expect(_holds(truth, row, x), f"the solution {{}} of {{}} breaks {row.name}", x, point)
    for constraint in problem.logic:
        holds = any(all(_holds(truth, row, x) for row in rows) for rows in alternatives(constraint))
        expect(holds, f"the solution {{}} of {{}} breaks {constraint.name}", x, point)
    expect(truth.admits(x), "no feasible solution has the integers of {}, at {}", x, point)
    image = truth.image(x)
    expect(image, "an objective has no value at {}", x)
    agree = all(abs(a - b) <= m for a, b, m in zip(image, point, margins, strict=False))
    expect(agree, "the solution of {} gives {}", point, image)


def _holds(truth, row, x):
    """The tolerance is relative only to what the integers leave of the row."""
    linear = row.function.linear
    left = [abs(linear[j] * x[j]) for j in truth.continuous if j in linear]
    return _within(row, row.function.evaluate(x), FEASIBILITY * max(1, sum(left)) if left else 0)


def _within(limits, value, room):
    above = limits.lower is None or value >= limits.lower - room
    return above and (limits.upper is None or value <= limits.upper + room)


def _size(function, reach):
    if not hasattr(function, "terms"):
        return _CURVE_SIZE
    total = 0
    for monomial, coefficient in function.terms():
        term = abs(coefficient)
        for j in monomial:
            term *= reach[j]
        total += term
    return total
