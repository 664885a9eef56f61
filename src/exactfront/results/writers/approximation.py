"""`front.csv` with its proven tolerance, and `bounds.csv`, beyond which no feasible point lies."""

import math
from dataclasses import replace

import numpy as np

from exactfront.algorithms.enclosure.answer import Approximation
from exactfront.reductions.scaling import ScaledModel
from exactfront.results.names import BOUNDS
from exactfront.results.writers import Rendered, front, tables
from exactfront.results.writers.rounded import floating_point, resolution
from exactfront.search.protocol import Front


def render(answer: Approximation, model: ScaledModel) -> Rendered:
    files, facts = front.render(Front(answer.points), answer.model)
    scales, proven = answer.model.scales, math.isfinite(answer.tolerance)
    facts["tolerance"] = answer.tolerance if proven else None
    # The search may have taken an objective with very long numbers in floats.
    facts["floating_point"] = floating_point(scales)
    if proven and any(answer.resolution):
        pairs = zip(scales, answer.resolution, strict=True)
        facts["resolution"] = resolution([replace(s, noise=s.noise + more) for s, more in pairs])
    if answer.tolerance:
        facts |= {"ideal": None, "nadir": None}
    if answer.tolerance and proven:
        # Only the square under a root can be without a bound here, and that is at least 0.
        floors = [math.floor(-s.constant / s.unit) if s.root else 0 for s in scales]
        corners = np.where(np.isinf(answer.corners), floors, answer.corners)
        columns = tables.objective_columns(scales, corners[tables.row_order(scales, corners)])
        files[BOUNDS] = tables.csv_bytes([scale.name for scale in scales], columns)
    return Rendered(files, facts)
