"""The true values of points that were found with rounded objectives."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import polars as pl

from exactfront.model.numbers import absolute
from exactfront.model.polynomial import Polynomial
from exactfront.reductions.noise import NOISE
from exactfront.reductions.scaling import COMPUTED, Scale, ScaledModel
from exactfront.search.points import Points
from exactfront.search.ties import tied


def true_values(model: ScaledModel, points: Points) -> tuple[list[Scale], Points]:
    """Scales and points with floats for the rounded objectives, whose loss counts as noise.

    Any feasible y has a point z that is no worse when rounded. So z is worse in truth by at most
    its own error, plus what the error at y can fall below zero.
    """
    scales = list(model.scales)
    if not any(scale.rounding for scale in scales) or not len(points):
        return scales, points
    values = points.values.astype(float)
    solutions = points.solutions()
    sizes = solutions._replace(entries=np.abs(solutions.entries))
    for k, scale in enumerate(model.scales):
        if rounding := scale.rounding:
            function = cast(Polynomial, model.objectives[k])
            errors = solutions.evaluated(rounding.error)
            terms = ((monomial, absolute(c)) for monomial, c in function.terms())
            noise = float(NOISE) * sizes.evaluated(Polynomial.from_terms(terms)).max()
            values[:, k] = tied(values[:, k] + errors, noise)
            loss = max(errors.max(), 0) + sizes.evaluated(rounding.unbounded).max()
            loss = float((loss + rounding.undershoot + noise) * scale.unit)
            loss = scale.noise + (loss**0.5 if scale.root else loss)
            scales[k] = replace(scale, why_no_gamma=COMPUTED, noise=loss)
    return scales, replace(points, values=values)


def floating_point(scales: Sequence[Scale]) -> list[str]:
    """The objectives whose values are written as floats."""
    return [s.name for s in scales if not s.gamma or s.root or s.rounding]


def resolution(scales: Sequence[Scale]) -> list[float]:
    """For `run.json`: rounded up to two digits."""
    return [_rounded_up(scale.noise) for scale in scales]


def widened(stated: Sequence[float], model: ScaledModel, solutions: bytes) -> list[float]:
    """A resolution with the noise of variables without bounds, at their largest listed sizes."""
    listed = pl.read_parquet(solutions).group_by("variable").agg(pl.col("value").abs().max())
    largest = dict(listed.iter_rows())
    sizes = [float(largest.get(variable.name, 0)) for variable in model.stated.variables]
    return [
        _rounded_up(noise + float(terms.evaluate(sizes))) if terms else noise
        for noise, terms in zip(stated, (s.unbounded_noise for s in model.scales), strict=True)
    ]


def _rounded_up(noise: float) -> float:
    return float(f"{1.06 * noise:.1e}")
