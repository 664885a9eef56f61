"""What a hull search has proven."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from exactfront.algorithms.hull.vectors import Vector
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.points import Points


@dataclass(frozen=True)
class Hull:
    kind: ClassVar[str] = "hull"
    vertices: Sequence[Vector]
    solutions: Points
    """One for each vertex."""
    facets: Sequence[Vector]
    finished: bool
    tolerance: float | None
    """None if all is exact."""
    model: ScaledModel
    """In whose units it is, and whose variables it has."""
    relaxed: bool
