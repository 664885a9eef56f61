"""What a user can ask of an approximation."""

import math
from dataclasses import dataclass
from typing import Any, cast

from exactfront.algorithms.enclosure.units import TIE_NOISES, Spread
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.options import stopping_option

DEFAULT_POINTS = {True: 20, False: 50}
"""By whether there are at most two objectives."""

_FINEST_IN_FLOATS = 1e-4
_SECONDS_PER_POINT = 0.1
_FAIR = 1.8


@dataclass(frozen=True)
class Options:
    points: int | None = stopping_option(
        None, "List at most so many points, with a proven tolerance."
    )
    tolerance: float | str | None = stopping_option(
        None, "Prove this share of each objective's range, such as 0.05 or 5%."
    )
    effort: float = stopping_option(
        75.0, "Without a tolerance: the CPU seconds after which refining ends."
    )

    def __post_init__(self) -> None:
        if self.points is not None and self.points < 1:
            raise ValueError(f"points must be 1 or more, not {self.points}")
        if not 0 <= self.effort < math.inf:
            raise ValueError(f"effort must be 0 seconds or more, not {self.effort}")
        if self.tolerance is not None:
            object.__setattr__(self, "tolerance", _share(self.tolerance))


def _share(given: Any) -> float:
    """
    >>> _share("5 %"), _share("0.05")
    (0.05, 0.05)
    """
    text = str(given).strip()
    try:
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        share = math.nan
    if not 0 < share <= 1:
        raise ValueError(
            f"tolerance is a share above 0 and up to 1, such as 0.05 or 5%, not {text!r}"
        )
    return share


@dataclass(frozen=True)
class Aim:
    """What follows from the options for the search. Distances are shares of the ranges."""

    points: int | None
    tolerance: float | None
    effort: float
    objectives: int
    in_steps: bool
    """Every objective has a γ, so that the distance can reach 0."""

    @classmethod
    def of(cls, options: Options, model: ScaledModel) -> "Aim":
        size, tolerance = len(model.scales), cast(float | None, options.tolerance)
        points = options.points or (None if tolerance else DEFAULT_POINTS[size <= 2])
        return cls(points, tolerance, options.effort, size, all(s.gamma for s in model.scales))

    @property
    def distance(self) -> float:
        """It stays within the tolerance when it is rounded up."""
        return 0.998 * (self.tolerance or 0)

    @property
    def expected(self) -> int:
        """About the number of points that will be listed, if the front is a plane."""
        needed = min(0.5 / (self.tolerance or 1), 1000) ** min(self.objectives - 1, 3)
        return self.points or math.ceil(needed)

    @property
    def _on_a_plane(self) -> float:
        """The tolerance that so many points prove there."""
        return float(0.5 * self.expected ** (-1 / max(self.objectives - 1, 1)))

    @property
    def fair(self) -> float:
        """A tolerance that is good enough if none was asked for."""
        return _FAIR * self._on_a_plane

    @property
    def gap(self) -> float:
        """To which a subproblem is solved: a third of the tolerance that is to be expected."""
        by_points = self._on_a_plane
        return float(min(self.tolerance or by_points, by_points if self.points else 1) / 3)

    @property
    def ratio(self) -> float:
        """Once all known points prove this share of what the listed ones do, more gain little."""
        return 0.3 if self.tolerance else 0.75

    @property
    def exact_seconds(self) -> float:
        """What a kernel may spend on the whole front: about what the subproblems would take."""
        return min(max(_SECONDS_PER_POINT * self.expected, 3), 60)

    def finest(self, spread: Spread) -> float:
        """The distance below which there is no use in going."""
        noise = (spread.noises[~spread.flat] / spread.ranges[~spread.flat]).max(initial=0)
        wanted = self.distance * (self.ratio if self.points else 1)
        if not self.tolerance and not self.in_steps:
            wanted = _FINEST_IN_FLOATS
        return max(wanted, min(3 * TIE_NOISES * float(noise), 1))
