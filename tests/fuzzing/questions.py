"""`alternatives`, `decisions`, `compare` and conflicts, against the listed solutions of a model."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import exactfront as ef
from exactfront.model.numbers import format_number
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row
from exactfront.questions import efficient as efficient_module
from fuzzing.expect import expect, expect_solution
from fuzzing.truth import Enumeration, covers

SECONDS = 20
_EASE, _SAME = Fraction(1, 10**5), Fraction(1, 10**9)


def ask(truth, out, seed, solver):
    """One drawn question about the result in `out`, if that is of the model exactly."""
    problem, result, rng = truth.problem, ef.load(out), random.Random(seed)
    if problem.provenance.get("route") or any(result.record.get("resolution", ())):
        return None
    if result.status == "infeasible":
        return check_conflict(truth, result)
    curved = not all(isinstance(o.function, Polynomial) for o in problem.objectives)
    if result.status != "complete" or curved:
        return None
    check = rng.choice([check_alternatives, check_decisions, check_limit, check_comparison])
    return check(truth, result, rng, solver)


def assignments(truth, worst=None, rows=()):
    """The integer parts of the solutions with minimised objectives of at most `worst`."""
    problem = truth.problem
    if truth.continuous:
        pairs = zip(truth.signs, problem.objectives, worst or (), strict=False)
        limits = [Row(Polynomial.weighted_sum([s], [o.function]), None, z) for s, o, z in pairs]
        rows, worst = [*rows, *(row for row in limits if row.upper is not None)], None
    own = Enumeration(replace(problem, rows=[*problem.rows, *rows])) if rows else truth
    ranges = [
        range(math.ceil(v.lower), math.floor(v.upper) + 1) if v.integer else [0]
        for v in problem.variables
    ]
    for x in itertools.product(*ranges):
        if (image := truth.image(x)) and (not worst or covers(image, worst)) and own.admits(x):
            yield x


def _dense(problem, solution):
    return [Fraction(solution.get(variable.name, 0)) for variable in problem.variables]


def _eased(truth, point, sign=1):
    """Floats give a continuous objective only nearly."""
    pairs = zip(point, truth.integer_valued, strict=True)
    return [z if exact else z + sign * _EASE * max(abs(z), 1) for z, exact in pairs]


def _is_same(exact, listed, is_integer):
    return abs(exact - listed) <= _SAME * max(abs(exact), 1) * (not is_integer)


def check_alternatives(truth, result, rng, solver):
    problem, count = truth.problem, rng.choice([1, 2, 3, 8])
    k, loss = rng.randrange(len(problem.objectives)), rng.choice([0, 0, 3, 20])
    found = ef.alternatives(
        problem,
        result,
        point=rng.randrange(result.record["points"]),
        count=count,
        allow={problem.objectives[k].name: loss},
        time_limit=SECONDS,
        solver=solver,
    )
    solutions = [_dense(problem, each) for each in found.solutions]
    point = truth.image(solutions[0])
    # A vertex is known exactly, so solutions that tie with it must be found.
    same = (y for y in truth.points if all(map(_is_same, y, point, truth.integer_valued)))
    vertex = next(same, None)
    worst = [z + loss * (at == k) for at, z in enumerate(vertex or point)]
    for x in solutions:
        expect_solution(truth, x, truth.image(x), [0] * len(worst))
        expect(covers(truth.image(x), _eased(truth, worst)), "{} is worse than allowed", x)
    expect(len(solutions) <= count, "there are too many alternatives")
    if len(truth.continuous) == len(problem.variables) or found.stopped:
        return
    listed = [
        tuple(at * v.integer for at, v in zip(x, problem.variables, strict=True)) for x in solutions
    ]
    expect(len(set(listed)) == len(listed), "an alternative is listed twice")
    every = set(assignments(truth, worst if vertex else _eased(truth, worst, -1)))
    expect(found.all or len(listed) == count, "the alternatives end early")
    expect(not found.all or every <= set(listed), "{} alternatives are said to be all", len(listed))
    expect(found.all or truth.continuous or every != set(listed), "it misses that these are all")
    for at in range(1, len(listed) * ("time was short" not in str(found))):
        gaps = [
            min(sum(abs(a - b) for a, b in zip(x, y, strict=True)) for y in listed[:at])
            for x in (listed[at], *every)
        ]
        expect(gaps[0] == max(gaps), "alternative {} is not the farthest", at)


def check_decisions(truth, result, rng, solver):
    problem, points, limits = truth.problem, truth.points, []
    if not truth.discrete:
        points = [(Fraction(a[0] + b[0], 2), Fraction(a[1] + b[1], 2)) for a, b, *_ in truth.pieces]
    elif rng.random() < 0.5:
        k = rng.randrange(len(problem.objectives))
        most = _eased(truth, rng.choice(points))[k]
        limits, points = [_limit(truth, k, most)], [y for y in points if y[k] <= most]
    # The way for unfinished results, which takes too long on the segments of a frontier.
    lists_all = (
        efficient_module._lists_all if rng.random() < 0.7 or not truth.discrete else lambda _: False
    )
    with mock.patch.object(efficient_module, "_lists_all", lists_all):
        found = ef.decisions(result, limits, model=problem, time_limit=SECONDS, solver=solver)
    efficient = {x for y in points for x in assignments(truth, y)}
    names = [*found.always, *found.never, *found.sometimes, *found.unproven]
    expect(sorted(names) == sorted(v.name for v in problem.variables), "variables are missing")
    for j, variable in enumerate(problem.variables):
        name, alone = variable.name, Polynomial({j: 1})
        if variable.integer:
            uses = {bool(x[j]) for x in efficient}
        else:
            rows = [Row(alone, 0, 0)] * (name in found.always)
            rows += [Row(alone, 1), Row(alone, None, -1)] * (name in found.never)
            uses = {
                r.lower != 0
                for r in rows
                for y in points
                if any(True for _ in assignments(truth, y, [r]))
            }
        expect(name not in found.always or False not in uses, f"{name} is not always used")
        expect(name not in found.never or True not in uses, f"{name} is used")
        if name in found.sometimes and truth.discrete and variable.integer:
            expect(len(uses) == 2, f"{name} is the same in all efficient solutions")


def _limit(truth, k, most):
    sign, name = truth.signs[k], truth.problem.objectives[k].name
    return f"{name} {'<=' if sign > 0 else '>='} {format_number(sign * most)}"


def check_limit(truth, result, rng, solver):
    """A limit that is too tight is in the conflict, with the best value as the nearest."""
    k = rng.randrange(len(truth.signs))
    best = min(y[k] for y in truth.points)
    most = math.floor(best - max(abs(best), 1) * rng.choice([Fraction(1, 100), 2]))
    limited = ef.solve(
        truth.problem, limit=[_limit(truth, k, most)], solver=solver, time_limit=SECONDS
    )
    if limited.status == "infeasible":
        check_conflict(
            truth, limited, [most if at == k else None for at in range(len(truth.signs))]
        )
        for each in limited.record.get("nearest", ()):
            miss = abs(truth.signs[k] * each["value"] - best)
            expect(
                not each["proven"] or miss <= _EASE * max(abs(best), 1), "the nearest is {}", best
            )


def check_conflict(truth, result, worst=()):
    """Integer bounds that it leaves out are widened by one, since the truth needs some."""
    problem, names = truth.problem, result.conflict
    if names is None:
        return
    limits = result.record.get("limits", [])
    expect(set(limits) <= set(names), "the conflict lacks its limit")
    labels = {id(row): f"row {n} " for n, row in enumerate(problem.rows, start=1)}

    def is_feasible(kept, variables):
        def named(part):
            label = labels.get(id(part))
            return part.name in kept or (label and any(name.startswith(label) for name in kept))

        changed = replace(
            problem,
            variables=variables,
            rows=list(filter(named, problem.rows)),
            indicators=[each for each in problem.indicators if named(each.row)],
            logic=list(filter(named, problem.logic)),
        )
        most = [math.inf if z is None and not truth.continuous else z for z in worst]
        return any(
            True for _ in assignments(Enumeration(changed), most if set(limits) <= kept else None)
        )

    bounds, widened = set(), list(problem.variables)
    for j, v in enumerate(problem.variables):
        for side, relation, step in (("lower", ">=", -1), ("upper", "<=", 1)):
            if (at := getattr(v, side)) is not None:
                bounds.add(name := f"{v.name} {relation} {format_number(at)}")
                if (
                    name not in names
                    and v.upper != 1
                    and (v.lower, v.upper) != (0, 0)
                    and (j < 4 or not v.integer)
                ):
                    widened[j] = replace(widened[j], **{side: at + step if v.integer else None})
    expect(not is_feasible(set(names), widened), f"{names} do not conflict")
    for name in set(names) - bounds if result.record["conflict_minimal"] else ():
        expect(is_feasible(set(names) - {name}, problem.variables), f"{name} can be left out")


def check_comparison(truth, result, rng, solver):
    """Against the front of the same model without one of its rows, which is nowhere worse."""
    problem = truth.problem
    rows = rng.sample(list(problem.rows), max(len(problem.rows) - 1, 0))
    looser = Enumeration(replace(problem, rows=rows))
    if looser.status != "complete" or not (looser.discrete or len(truth.signs) == 2):
        return
    other = ef.solve(looser.problem, solver=solver, time_limit=SECONDS)
    if other.status != "complete" or any(other.record.get("resolution", ())):
        return
    (difference,) = ef.compare(result, other).differences
    expect(not difference.beaten, "a tighter model is said to beat {} points", difference.beaten)
    expect(all(lead.winner == "B" for lead in difference.leads), "a tighter model is said to lead")
    if all(truth.integer_valued) and not result.record["floating_point"]:
        count = len(set(truth.points) - set(looser.points))
        expect(difference.beats == count, "{} points are beaten", count)
