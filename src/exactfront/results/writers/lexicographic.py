"""The one point of a lexicographic solve, and what each level could reach and gave up."""

from exactfront.algorithms.lexicographic.search import Optimum
from exactfront.reductions.scaling import ScaledModel
from exactfront.results.writers import Rendered, front
from exactfront.results.writers.tables import json_number
from exactfront.search.protocol import Front


def render(optimum: Optimum, model: ScaledModel) -> Rendered:
    files, facts = front.render(Front(optimum.point), model)
    levels = [
        {
            "weights": {model.scales[k].name: json_number(w) for k, w in weights.items()},
            "sense": model.scales[next(iter(weights))].sense,
            "absolute_tolerance": json_number(level.absolute),
            "relative_tolerance": json_number(level.relative),
            "best": json_number(best),
            "value": json_number(value),
        }
        for level, weights, best, value in optimum.outcomes
    ]
    # One point tells nothing of the front's extent.
    return Rendered(files, {**facts, "ideal": None, "nadir": None, "levels": levels})
