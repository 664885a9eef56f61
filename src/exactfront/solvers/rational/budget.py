"""Which models are solved in rationals, and how much work that may take.

Work is counted in entries of the tableau and not in seconds, so that a run is reproducible.
"""

from exactfront.reductions.scaling import ScaledModel

_WORK_PER_SECOND = 4 * 10**6
# By whether a solver could be trusted instead: the largest tableau, and the nominal seconds that
# are granted at first and for each subproblem.
_MOST_ENTRIES = {True: 500, False: 40_000}
_FIRST_SECONDS = {True: 0.3, False: 10.0}
_FURTHER_SECONDS = {True: 0.01, False: 1.0}


def prefers_rationals(model: ScaledModel) -> bool:
    conditioning = model.conditioning
    return conditioning.awkward and _entries(model) <= _MOST_ENTRIES[not conditioning.untrusted]


def fits_rationals(model: ScaledModel) -> bool:
    return _entries(model) <= _MOST_ENTRIES[False]


def at_first(model: ScaledModel, far: bool) -> float:
    """`far` says that a solution has left the trusted range."""
    return _WORK_PER_SECOND * _FIRST_SECONDS[not (far or model.conditioning.untrusted)]


def per_subproblem(model: ScaledModel, far: bool) -> float:
    return _WORK_PER_SECOND * _FURTHER_SECONDS[not (far or model.conditioning.untrusted)]


def _entries(model: ScaledModel) -> int:
    return (len(model.rows) + len(model.indicators) + len(model.objectives)) * len(model.variables)
