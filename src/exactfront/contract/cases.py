"""Models whose fronts are known: the traps, and small ones that can be enumerated."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import le, mul

from exactfront.campaign.places import workflow_folder
from exactfront.formats import read_problem
from exactfront.model.numbers import Number, Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Problem, Row, Sense, Variable

Point = tuple[Value, ...]

_MOST_ENUMERATED = 5000
_SENSES: tuple[Sense, ...] = ("min", "max")


@dataclass(frozen=True)
class Case:
    name: str
    problem: Problem
    front: frozenset[Point] | None
    """None if an objective is unbounded."""


def traps() -> Iterator[Case]:
    for path in sorted((workflow_folder() / "tests/data/traps").glob("*.mof.json")):
        name = path.name.removesuffix(".mof.json")
        table = path.with_name(f"{name}.front.csv")
        rows = table.read_text("utf-8").splitlines()[1:] if table.exists() else []
        front = frozenset(tuple(map(Fraction, row.split(","))) for row in rows)
        problem = replace(read_problem(path), source="the model")
        yield Case(f"the trap {name}", problem, None if name == "unbounded" else front)


def random_cases(count: int, objectives: Sequence[int], degrees: Sequence[int]) -> Iterator[Case]:
    """Growing in size. Small coefficients make the ties on which methods go wrong."""
    for seed in range(count):
        rng = random.Random(seed)
        size = 2 + 5 * seed // count
        problem = _random_problem(rng, size, rng.choice(objectives), rng.choice(degrees))
        yield Case(f"random model {seed + 1}", problem, enumerated(problem))


def _random_problem(rng: random.Random, size: int, objectives: int, degree: int) -> Problem:
    lowers = [rng.choice([0, 0, -1]) for _ in range(size)]
    uppers = [lower + rng.randint(1, max(12 // size - 1, 1)) for lower in lowers]
    largest = rng.choice([2, 5, 30])

    def function(degree: int) -> Polynomial:
        products = [rng.choices(range(size), k=2) for _ in range(size * (degree - 1))]
        monomials = [*([j] for j in range(size)), *products]
        return Polynomial.from_terms((m, rng.randint(-largest, largest)) for m in monomials)

    inside = list(map(rng.randint, lowers, uppers))
    bodies = [function(1) for _ in range(rng.randint(0, 2))]
    return Problem(
        [Variable(f"x{j + 1}", lowers[j], uppers[j]) for j in range(size)],
        [Objective(f"z{k + 1}", rng.choice(_SENSES), function(degree)) for k in range(objectives)],
        [Row(body, upper=body.evaluate(inside) + rng.randint(0, largest)) for body in bodies],
    )


def is_enumerable(problem: Problem) -> bool:
    sizes = (len(values) if (values := _range(v)) else math.inf for v in problem.variables)
    return math.prod(sizes) <= _MOST_ENUMERATED


def enumerated(problem: Problem) -> frozenset[Point]:
    signs = [1 if objective.sense == "min" else -1 for objective in problem.objectives]
    images = {
        tuple(map(mul, signs, (each.function.evaluate(x) for each in problem.objectives)))
        for x in itertools.product(*map(_range, problem.variables))
        if all(_holds(row, row.function.evaluate(x)) for row in problem.rows)
    }
    front: list[Point] = []
    for image in sorted(images):
        if not any(all(map(le, better, image)) for better in front):
            front.append(image)
    return frozenset(tuple(map(mul, signs, image)) for image in front)


def _holds(row: Row, value: Number) -> bool:
    return (row.lower is None or row.lower <= value) and (row.upper is None or value <= row.upper)


def _range(variable: Variable) -> range:
    """Empty unless the variable is a bounded integer."""
    if not variable.integer or variable.lower is None or variable.upper is None:
        return range(0)
    return range(math.ceil(variable.lower), math.floor(variable.upper) + 1)
