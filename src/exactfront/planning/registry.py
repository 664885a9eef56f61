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
    purpose: str = ""
    """Which models it takes and when to choose it, as `exactfront algorithms` tells a user."""
    heuristic: bool = False
    """It may miss points, so `auto` never takes it."""
    compiled: bool = False
    """It is a kernel, whose Numba code is compiled before its first use."""
    linear: bool = False
    """It is a kernel for linear models, so only those need to hear why it did not fit."""
    needs_solver: bool = True
    """False if it asks a solver only as a last resort."""
    suits: str | None = None
    """The only solver with which `auto` takes it."""
    fallback: str | None = None
    """The method of `solve` that goes on from its points and zones if it gives up."""
    parts: tuple[str, ...] = ()
    """The methods of `solve` that it runs inside; `auto` stands for all that list a front."""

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
        "constraint-programming",
        "algorithms.integer.constraint_programming:ConstraintProgramming",
        "front",
        purpose="Takes any number of objectives that move in steps, and is made for the solver "
        "cpsat. It is by far the fastest for schedules.",
        suits="cpsat",
    ),
    Algorithm(
        "solve",
        "quadratic-kernel",
        "kernels.quadratic.search:QuadraticKernel",
        "front",
        purpose="Takes bounded integer variables, linear rows, and one linear and one convex "
        "quadratic objective, as in a portfolio. It is by far the fastest for those.",
        compiled=True,
        needs_solver=False,
    ),
    Algorithm(
        "solve",
        "knapsack-kernel",
        "kernels.knapsack.search:KnapsackKernel",
        "front",
        purpose="Takes binary variables, two linear objectives and up to two rows. It is by far "
        "the fastest for such knapsacks.",
        compiled=True,
        linear=True,
    ),
    Algorithm(
        "solve",
        "dynamic-programming",
        "kernels.dynamic_programming.search:DynamicProgramming",
        "front",
        fallback="regions",
        purpose="Takes linear integer models in which few rows are in play at a time. Choose it "
        "for knapsacks with three or more objectives, shortest paths and facility "
        "location, unless you will stop the run early.",
        compiled=True,
        linear=True,
        needs_solver=False,
    ),
    Algorithm(
        "solve",
        "parametric",
        "algorithms.mixed.parametric:Parametric",
        "frontier",
        purpose="Takes linear models with two objectives and continuous variables, of up to "
        "about a thousand rows. It is by far the fastest for long frontiers, unless the "
        "model needs a solver's cuts.",
        compiled=True,
        linear=True,
    ),
    Algorithm(
        "solve",
        "slices",
        "algorithms.mixed.slices:Slices",
        "frontier",
        purpose="Takes linear models with two objectives and continuous variables, and gives a "
        "frontier of segments. Choose it for large, small or big-M models.",
    ),
    Algorithm(
        "solve",
        "cores",
        "kernels.cores.search:Cores",
        "front",
        fallback="regions",
        parts=("branch-and-bound", "epsilon", "regions"),
        purpose="Takes linear models in bounded integers. Choose it for thousands of variables "
        "and far fewer rows, as in a large assignment.",
        compiled=True,
        linear=True,
    ),
    Algorithm(
        "solve",
        "race",
        "algorithms.logic.race:LogicRace",
        "front",
        parts=("clause-learning", "branch-and-bound", "regions"),
        purpose="Takes linear models in bounded integers, and lets clause-learning take turns "
        "with a method that uses the relaxation. Choose it where most rows are logical.",
    ),
    Algorithm(
        "solve",
        "branch-and-bound",
        "kernels.branch_and_bound.search:BranchAndBound",
        "front",
        fallback="regions",
        purpose="Takes linear models in bounded integers, with two or more objectives. Choose it "
        "for up to about a thousand rows, where no special kernel fits.",
        compiled=True,
        linear=True,
    ),
    Algorithm(
        "solve",
        "quadratic-branch-and-bound",
        "algorithms.integer.quadratic_branch_and_bound:QuadraticBranchAndBound",
        "front",
        purpose="Takes bounded variables, linear rows, and quadratic objectives that are convex "
        "in all but the binary variables. Choose it for up to a few hundred variables and rows.",
        compiled=True,
    ),
    Algorithm(
        "solve",
        "enumeration",
        "algorithms.integer.enumeration:Enumeration",
        "front",
        purpose="Takes integer models with up to 33 million assignments, whatever their "
        "objectives. Choose it for cubics, log, sin and the like, on which no solver is "
        "trusted.",
        needs_solver=False,
    ),
    Algorithm(
        "solve",
        "epsilon",
        "algorithms.integer.epsilon:Epsilon",
        "front",
        purpose="Takes two objectives, linear or not, of which one moves in steps. With --tuned "
        "true, it is the best choice for two objectives where no kernel fits.",
    ),
    Algorithm(
        "solve",
        "regions",
        "algorithms.integer.regions.search:Regions",
        "front",
        purpose="Takes any number of objectives that move in steps, as polynomials of integer "
        "variables do. Choose it for three or more where no kernel fits.",
    ),
    Algorithm(
        "solve",
        "clause-learning",
        "kernels.clause_learning.search:ClauseLearning",
        "front",
        fallback="regions",
        purpose="Takes linear models in bounded integers, and gives them to a SAT solver. Choose "
        "it where most rows are logical, and the objectives count things.",
        needs_solver=False,
    ),
    Algorithm(
        "solve",
        "fpa-star",
        "algorithms.integer.fpa_star:FpaStar",
        "front",
        purpose="Takes two objectives that move in steps. Choose it to compare with FPA*, which "
        "needs one solve for each point.",
    ),
    Algorithm(
        "solve",
        "balanced-box",
        "algorithms.integer.balanced_box:BalancedBox",
        "front",
        purpose="Takes two objectives that move in steps. Choose it to compare with the balanced "
        "box method, which needs about three solves for each point.",
    ),
    Algorithm(
        "solve",
        "fpa",
        "algorithms.integer.fpa.search:Fpa",
        "front",
        purpose="Takes two objectives that move in steps. Choose it to compare with the Frontier "
        "Partitioner Algorithm, which needs two or three solves for each point.",
    ),
    Algorithm(
        "solve",
        "fpa-gradient",
        "algorithms.integer.fpa.gradient:FpaGradient",
        "front",
        purpose="Takes two convex objectives that move in steps. It is a heuristic that may miss "
        "points, for when the nonlinear cuts of fpa are too hard for the solver.",
        heuristic=True,
    ),
    Algorithm(
        "solve",
        "fpa-norm-box",
        "algorithms.integer.fpa.norm_box:FpaNormBox",
        "front",
        purpose="Takes two linear or strictly convex quadratic objectives that move in steps. It "
        "is a heuristic that often misses most points, so choose it only for comparisons.",
        heuristic=True,
    ),
    Algorithm(
        "solve",
        "triangle-splitting",
        "algorithms.mixed.triangle_splitting:TriangleSplitting",
        "frontier",
        purpose="Takes linear models with two objectives and continuous variables. Choose it to "
        "compare with the method of Boland and others; slices is faster.",
    ),
    Algorithm(
        "solve",
        "enclosure",
        "algorithms.enclosure.search:Enclosure",
        "approximation",
        parts=(AUTO, "regions"),
        purpose="Takes any model that the solver takes, and gives a few points with a proven "
        "tolerance. Choose it where the whole front is too large or cannot be listed.",
    ),
    Algorithm(
        "select",
        "front-first",
        "algorithms.integer.front_first:FrontFirst",
        "selection",
        parts=(AUTO, "branch-and-bound", "regions"),
        purpose="Takes linear models in bounded integers, with two objectives and the function. "
        "It is usually the fastest for those, but has no bound before its end.",
        compiled=True,
        linear=True,
    ),
    Algorithm(
        "select",
        "parametric",
        "algorithms.mixed.parametric:ParametricSelect",
        "selection",
        purpose="Takes linear models with two objectives and the function, of up to about a "
        "thousand rows. It is the fastest for long frontiers, but has no bound until late.",
        compiled=True,
        linear=True,
    ),
    Algorithm(
        "select",
        "slices",
        "algorithms.mixed.slices_select:SlicesSelect",
        "selection",
        purpose="Takes linear models with two objectives and the function. Choose it for "
        "continuous variables, or to stop at a gap.",
    ),
    Algorithm(
        "select",
        "triangle-bounds",
        "algorithms.mixed.triangle_bounds:TriangleBounds",
        "selection",
        purpose="Takes linear models with two objectives and the function. Choose it to compare "
        "with the method of Sierra-Altamiranda and Charkhgard; slices is faster.",
    ),
    Algorithm(
        "hull",
        "inner",
        "algorithms.hull.inner:Inner",
        "hull",
        purpose="Takes any number of linear or quadratic objectives, and variables of any kind. "
        "It is the usual choice, and the fastest.",
    ),
    Algorithm(
        "hull",
        "outer-sep",
        "algorithms.hull.outer_sep:OuterSep",
        "hull",
        purpose="Takes the same models as inner, and gives the same hull. Choose it to compare "
        "with the outer approximation of Bökler and others, with their oracle Sep.",
    ),
    Algorithm(
        "hull",
        "outer-tsep",
        "algorithms.hull.outer_tsep:OuterTsep",
        "hull",
        purpose="Takes the same models as inner, and gives the same hull. Choose it to compare "
        "with the outer approximation of Bökler and others, with their oracle TSep.",
    ),
]


# This command has one method and nothing to compare, so no list of algorithms shows it.
_LEXICOGRAPHIC = Algorithm(
    "lexicographic", "lexicographic", "algorithms.lexicographic.search:Lexicographic", "selection"
)


def algorithms_for(verb: str) -> dict[str, Algorithm]:
    return {each.name: each for each in (*ALGORITHMS, _LEXICOGRAPHIC) if each.verb == verb}


def with_fallbacks(algorithm: Algorithm) -> list[Algorithm]:
    """It, and every method that it may come to run."""
    fronts = [each for each in ALGORITHMS if each.gives == "front" and not each.heuristic]
    found = [algorithm]
    for known in found:
        named = [each for each in fronts if {each.name, AUTO} & {*known.parts, known.fallback}]
        found += [each for each in named if each not in found]
    return found
