"""Measures of how good a result is, which a run and a report state alike."""

# Beyond these sizes, by the number of objectives, the hypervolume would take minutes.
_MAX_HYPERVOLUME_POINTS = {1: 0, 2: 10**8, 3: 10**7, 4: 10**5, 5: 10**4, 6: 10**3}


def has_quick_hypervolume(points: int, objectives: int) -> bool:
    return points <= _MAX_HYPERVOLUME_POINTS.get(objectives, 100)


def relative_gap(value: float | None, bound: float | None) -> float | None:
    if value is None or bound is None or (not value and bound):
        return None
    return abs(value - bound) / abs(value) if value else 0.0
