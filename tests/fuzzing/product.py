"""How the fuzzer runs the product, and reads its answers."""

import csv
import importlib.util
import math
from fractions import Fraction
from typing import NamedTuple

from support.running import read_solutions

from exactfront.errors import InputError, UnsupportedError
from exactfront.formats import write_problem
from exactfront.planning.registry import ALGORITHMS
from exactfront.reductions import conditioning
from exactfront.reductions.scaling import scale
from exactfront.runs.run import run
from exactfront.runs.settings import Settings
from exactfront.solvers import ANY_SOLVER, SOLVERS
from exactfront.solvers.rational import budget
from exactfront.verification import Budget, verify
from fuzzing.lazy import held_back
from fuzzing.routes import received

__all__ = ["InputError", "UnsupportedError", "write_problem"]

INSTALLED = [name for name, solver in SOLVERS.items() if importlib.util.find_spec(solver.package)]


class Method(NamedTuple):
    verb: str
    algorithm: str
    solver: str


HEURISTICS = {algorithm.name for algorithm in ALGORITHMS if algorithm.heuristic}
METHODS = [Method(a.verb, a.name, solver) for a in ALGORITHMS for solver in INSTALLED]
PRIORITIES = [Method("lexicographic", "auto", solver) for solver in INSTALLED]


class Answer(NamedTuple):
    record: dict
    tables: dict
    """The rows of each CSV file, by its stem."""
    solutions: list


def solvers_for(problem):
    """Those that declare functions of the problem's degree, and variables of its kinds."""
    functions = [each.function for each in (*problem.objectives, *problem.rows)]
    degree = max(getattr(function, "degree", math.inf) for function in functions)
    able = [name for name in INSTALLED if degree <= SOLVERS[name].max_degree]
    integer = all(variable.integer for variable in problem.variables)
    return [name for name in able if integer or SOLVERS[name].continuous]


def rely_on_solvers(patch, spread=None):
    """Switch off the rational methods, to find out how far a solver can be trusted."""
    patch(budget, "_MOST_ENTRIES", {True: -1, False: -1})
    if spread:
        patch(conditioning, "TRUSTED_SPREAD", spread)


def answer(problem, method, out, time_limit=None, options=None, lazy_seed=None, **scope):
    stated = received(problem)
    if lazy_seed is not None:
        stated, scope["lazy"] = held_back(stated, lazy_seed)
    # This limit leaves out the compilation of a kernel, which is no hang.
    limit = {"total_time_limit": time_limit, "options": options or {}, **scope}
    solver = ANY_SOLVER if method[1:] == ("auto", ANY_SOLVER) else method.solver
    settings = Settings(algorithm=method.algorithm, solver=solver, **limit)
    record = run(method.verb, scale(stated), out, settings)
    names = [name for name in record["files"] if name.endswith(".csv")]
    tables = {name.removesuffix(".csv"): _rows(out / name) for name in names}
    count = record["points"] * (2 if "segments" in tables else 1)
    solutions = read_solutions(problem, out, count) if record["files"] else []
    return Answer(record, tables, [list(map(_exact, x)) for x in solutions])


def faults_found(problem, method, out, time_limit=None, lazy_seed=None):
    """What `verify` has against a result."""
    stated = received(problem) if lazy_seed is None else held_back(received(problem), lazy_seed)[0]
    return verify(stated, out, method.solver, Budget(seconds=time_limit)).faults


def _exact(value):
    """Integers stay `int`, which the comparisons add and order many times faster."""
    number = Fraction(value)
    return number.numerator if number.denominator == 1 else number


def _rows(path):
    with path.open(encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    flags = {"true": True, "false": False}
    return [tuple(flags[cell] if cell in flags else _exact(cell) for cell in row) for row in rows]
