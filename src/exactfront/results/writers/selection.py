"""The best efficient solution, its bounds over time, and the part of the frontier explored."""

from functools import partial

from exactfront.algorithms.mixed.selection import Selection
from exactfront.reductions.scaling import ScaledModel
from exactfront.results.indicators import relative_gap
from exactfront.results.names import EXPLORED, SOLUTIONS
from exactfront.results.writers import Rendered
from exactfront.results.writers.frontier import Units
from exactfront.results.writers.solutions import solutions_parquet


def render(selection: Selection, model: ScaledModel) -> Rendered:
    units, solution = Units(selection.explored, model), selection.solution
    unscaled = partial(units.number, 2)
    value, bound = unscaled(selection.value), unscaled(selection.bound)
    points = [units.point(values) for values in solution.values.tolist()]
    facts = {
        "points": len(points),
        **units.facts(),
        "value": value,
        "bound": bound,
        "gap": relative_gap(value, bound),
        "point": points[0] if points else None,
        "attained": selection.attained,
        "trace": [
            {**entry, "bound": unscaled(entry["bound"]), "value": unscaled(entry["value"])}
            for entry in selection.trace
        ],
    }
    return Rendered(
        {EXPLORED: units.table()[0], SOLUTIONS: solutions_parquet(model, solution)}, facts
    )
