"""Every algorithm by verb and name, with what it can do. Importing this imports none of them."""

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from exactfront.search.protocol import Search

AUTO = "auto"


@dataclass(frozen=True)
class Algorithm:
    """The contract tests, the fuzzer and campaigns are all drawn from these declarations."""

    verb: str
    name: str
    location: str
    """`module:class`, below the package."""
    gives: Literal["front", "frontier", "selection", "hull", "approximation"]
    heuristic: bool = False
    """It may miss points, so `auto` never takes it."""
    compiled: bool = False
    """It is a kernel, whose Numba code is compiled before its first use."""
    linear: bool = False
    """It is a kernel for linear models, so only those need to hear why it did not fit."""
    needs_solver: bool = True
    """False if it asks a solver only as a last resort."""

    @property
    def module(self) -> str:
        return f"exactfront.{self.location.partition(':')[0]}"

    def load(self) -> "type[Search]":
        module = importlib.import_module(self.module)
        search: type[Search] = getattr(module, self.location.partition(":")[2])
        return search


# `auto` takes the first exact one of a verb that fits, so the fastest come first.
ALGORITHMS = [
    Algorithm(
        "solve",
        "quadratic-kernel",
        "kernels.quadratic.search:QuadraticKernel",
        "front",
        compiled=True,
        needs_solver=False,
    ),
    Algorithm(
        "solve",
        "knapsack-kernel",
        "kernels.knapsack.search:KnapsackKernel",
        "front",
        compiled=True,
        linear=True,
    ),
    Algorithm(
        "solve",
        "dynamic-programming",
        "kernels.labels.search:DynamicProgramming",
        "front",
        compiled=True,
        linear=True,
        needs_solver=False,
    ),
    Algorithm("solve", "slices", "algorithms.mixed.slices:Slices", "frontier"),
    Algorithm("solve", "cores", "kernels.cores.search:Cores", "front", compiled=True, linear=True),
    Algorithm(
        "solve",
        "branch-and-bound",
        "kernels.tree.search:BranchAndBound",
        "front",
        compiled=True,
        linear=True,
    ),
    Algorithm(
        "solve",
        "enumeration",
        "algorithms.integer.enumeration:Enumeration",
        "front",
        needs_solver=False,
    ),
    Algorithm("solve", "epsilon", "algorithms.integer.epsilon.search:Epsilon", "front"),
    Algorithm("solve", "regions", "algorithms.integer.regions.search:Regions", "front"),
    Algorithm("solve", "fpa-star", "algorithms.integer.fpa_star:FpaStar", "front"),
    Algorithm("solve", "balanced-box", "algorithms.integer.balanced_box:BalancedBox", "front"),
    Algorithm("solve", "fpa", "algorithms.integer.fpa.search:Fpa", "front"),
    Algorithm(
        "solve",
        "fpa-gradient",
        "algorithms.integer.fpa.gradient:FpaGradient",
        "front",
        heuristic=True,
    ),
    Algorithm(
        "solve",
        "fpa-norm-box",
        "algorithms.integer.fpa.norm_box:FpaNormBox",
        "front",
        heuristic=True,
    ),
    Algorithm(
        "solve",
        "triangle-splitting",
        "algorithms.mixed.triangle_splitting:TriangleSplitting",
        "frontier",
    ),
    Algorithm("solve", "enclosure", "algorithms.enclosure.search:Enclosure", "approximation"),
    Algorithm(
        "select",
        "front-first",
        "algorithms.integer.front_first:FrontFirst",
        "selection",
        compiled=True,
        linear=True,
    ),
    Algorithm("select", "slices", "algorithms.mixed.slices_select:SlicesSelect", "selection"),
    Algorithm(
        "select", "triangle-bounds", "algorithms.mixed.triangle_bounds:TriangleBounds", "selection"
    ),
    Algorithm("hull", "inner", "algorithms.hull.inner:Inner", "hull"),
    Algorithm("hull", "outer-sep", "algorithms.hull.outer_sep:OuterSep", "hull"),
    Algorithm("hull", "outer-tsep", "algorithms.hull.outer_tsep:OuterTsep", "hull"),
]


# This command has one method and nothing to compare, so no list of algorithms shows it.
_LEXICOGRAPHIC = Algorithm(
    "lexicographic", "lexicographic", "algorithms.lexicographic.search:Lexicographic", "selection"
)


def algorithms_for(verb: str) -> dict[str, Algorithm]:
    return {each.name: each for each in (*ALGORITHMS, _LEXICOGRAPHIC) if each.verb == verb}


def kernel_named(name: str) -> Algorithm:
    return next(each for each in ALGORITHMS if each.compiled and each.name == name)
