"""Where tools disagree on what a file means: the user's choices, and when a choice matters."""

from collections.abc import Collection
from dataclasses import dataclass

from exactfront.errors import InputError
from exactfront.model.bounds import implied_bounds
from exactfront.model.problem import Problem, Variable
from exactfront.reductions.scaling import scale_as_stated


@dataclass(frozen=True)
class Conventions:
    objective_rows: int | None = None
    """How many of an extended .lp file's last rows are objectives."""
    keep_objective: bool = False
    """Whether the stated objective counts besides those rows."""
    unbounded_integers: str | None = None
    """What integers without bounds are: "binary" or "general". None is the format's default."""

    def require_fit(self, suffix: str) -> None:
        if self.objective_rows is not None and suffix != ".lp":
            raise InputError("--objective-rows applies only to .lp files")
        if self.keep_objective and self.objective_rows is None:
            raise InputError("--keep-objective goes with --objective-rows")
        if self.unbounded_integers not in (None, "binary", "general"):
            raise InputError(
                f"--unbounded-integers is binary or general, not {self.unbounded_integers!r}"
            )
        if self.unbounded_integers and suffix not in (".lp", ".mps", ".mop"):
            raise InputError("--unbounded-integers applies only to .lp, .mps and .mop files")


USUAL = Conventions()


def able_to_exceed_one(problem: Problem, names: Collection[str]) -> list[str]:
    """Those of the named integers that the rows do not evidently keep at or below 1."""
    variables = [Variable(v.name) if v.name in names else v for v in problem.variables]
    doubtful = {j for j, variable in enumerate(variables) if variable.name in names}
    # Rows such as x + y = 1 settle most large models at a fraction of the cost of propagation.
    for row in problem.rows:
        terms = row.function.linear
        packing = row.upper == 1 and not row.function.constant and not row.function.products
        if packing and all(a == 1 and variables[j].lower == 0 for j, a in terms.items()):
            doubtful.difference_update(terms)
    if not doubtful:
        return []
    _, uppers = implied_bounds(scale_as_stated(Problem(variables, (), problem.rows)))
    return [variables[j].name for j in sorted(doubtful) if (end := uppers[j]) is None or end > 1]
