"""The solvers and what each can do. None is imported before it is used."""

import importlib
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from exactfront import memory
from exactfront.errors import InputError

if TYPE_CHECKING:
    from exactfront.solvers.backend import Backend


@dataclass(frozen=True)
class Solver:
    """Its back end is the class `Session` of the module that has its name."""

    package: str
    max_degree: float
    """Of the functions that it takes; infinite if they need not be polynomials."""
    install: str
    continuous: bool = True
    """Whether it takes continuous variables."""


SOLVERS = {
    "scip": Solver("pyscipopt", math.inf, "pip install pyscipopt"),
    "gurobi": Solver("gurobipy", 2, "pip install 'exactfront[gurobi]'"),
    "highs": Solver("highspy", 1, "pip install highspy"),
    "cpsat": Solver("ortools", 2, "pip install ortools", continuous=False),
}
DEFAULT_SOLVER = "scip"


class Unnamed(str):
    """The default solver where the user has named none. A model's structure may overrule it."""


ANY_SOLVER = Unnamed(DEFAULT_SOLVER)


def why_too_curved(name: str) -> str:
    """The refusal of a function beyond a solver's `max_degree`."""
    kinds = "linear" if SOLVERS[name].max_degree == 1 else "linear and quadratic"
    return f"the solver {name} takes {kinds} functions only, so use scip"


def load_backend(name: str) -> "type[Backend]":
    try:
        with memory.named():
            module = importlib.import_module(f"exactfront.solvers.{name}")
    except ImportError as error:
        solver = SOLVERS[name]
        if error.name == solver.package:
            raise InputError(f"the solver {name} is not installed: {solver.install}") from None
        raise InputError(f"the solver {name} cannot be loaded: {error}") from None
    backend: type[Backend] = module.Session
    return backend
