"""Instance generators, by name. Each module has `generate`, whose keywords are its options."""

import functools
import importlib
from collections.abc import Callable
from typing import Any

from exactfront.model.problem import Problem
from exactfront.model.remarks import keeping_warnings

FAMILIES = {
    "portfolio": "Integer mean-variance portfolios, from a price file or a synthetic market.",
    "knapsack": "Binary knapsacks with any number of objectives.",
    "assignment": "Assignment problems with any number of objectives.",
    "integer-linear": "General integer linear programs.",
    "convex-quadratic": "Integer programs with convex quadratic objectives.",
    "quadratic-covering": "Binary covering with quadratic objectives, plain or linearised.",
    "mixed": "Bi-objective mixed-integer programs of the classes C20 to C320.",
}


@functools.cache
def generator(family: str) -> Callable[..., Problem]:
    module = importlib.import_module(f"{__name__}.{family.replace('-', '_')}")

    @functools.wraps(module.generate)
    def generate(**options: Any) -> Problem:
        return keeping_warnings(lambda: module.generate(**options))

    return generate
