"""An objective or a row in floats, made convex, with all that rounding can have done to it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial

ROUNDING = 2.0**-53
_CONCAVE = 1e-10
"""A more negative eigenvalue of a matrix with a unit diagonal is not put down to rounding."""
_MARGIN = 1e-8
"""Binaries get this share more curvature than they need, so that no doubt is left."""


@dataclass(frozen=True)
class Domain:
    """Variable j of the model is `origin[j] + units[j] * x[j]`, with x[j] between −1 and 1."""

    origin: Sequence[Number]
    units: Array
    """Powers of two, so that integers stay exact."""
    lower: Array
    upper: Array
    steps: Array
    """The distance between two values of x, or 0 if it is continuous."""

    @property
    def binary(self) -> Array:
        return np.asarray((self.steps > 0) & (self.upper - self.lower == self.steps))


class Line(NamedTuple):
    """The function `constant + scale * (linear @ x + x @ hessian @ x / 2)`."""

    constant: Number
    linear: Array
    hessian: Array
    """It is empty if the function is linear."""
    linear_sizes: Array
    hessian_sizes: Array
    """The sums of the absolute values of all that was added up for each entry."""
    scale: float = 1.0
    concavity: float = 0.0
    """The most by which it can lie below one of its tangents within the domain."""
    is_convex: bool = False
    """Up to rounding."""

    @classmethod
    def of(cls, function: Polynomial, domain: Domain) -> "Line":
        origin, count = domain.origin, len(domain.origin)
        slopes = function.dense(count)
        hessian = np.zeros((count, count) if function.products else (0, 0))
        for (i, j), coefficient in function.products.items():
            hessian[i, j] += float(coefficient)
            if origin[i] or origin[j]:
                slopes[i] += coefficient * origin[j]
                slopes[j] += coefficient * origin[i]
        units = domain.units * (domain.lower < domain.upper)
        linear = np.array(slopes, float) * units
        if function.products:
            hessian = (hessian + hessian.T) * np.outer(units, units)
        constant = function.evaluate(origin) if any(origin) else function.constant
        return cls(constant, linear, hessian, abs(linear), abs(hessian))

    @classmethod
    def weighted_sum(cls, weights: Sequence[int], lines: Sequence["Line"]) -> "Line":
        """Of lines as `of` gives them, with weights that are not negative."""

        def total(arrays: Iterable[Array]) -> Array:
            parts = [float(w) * a for w, a in zip(weights, arrays, strict=True) if w and a.size]
            return np.asarray(sum(parts)) if parts else np.zeros((0, 0))

        return cls(
            sum(weight * line.constant for weight, line in zip(weights, lines, strict=True)),
            total(line.linear for line in lines),
            total(line.hessian for line in lines),
            total(line.linear_sizes for line in lines),
            total(line.hessian_sizes for line in lines),
        )

    @property
    def size(self) -> float:
        """No value within the domain lies further from the constant, in units of `scale`."""
        return float(self.linear_sizes.sum() + self.hessian_sizes.sum() / 2)

    def relaxed(self, domain: Domain) -> "Line":
        """The same at all integer points, convex if it can be, and with slopes of at most 1.

        Any multiple of (x − lower)(x − upper) may be added for a binary x: Hammer and Rubin's
        convexification. The domain makes one of the two ends zero.
        """
        line, slopes = self._replace(is_convex=True), self.linear_sizes
        if self.hessian.size:
            shift = _diagonal_shift(self.hessian, domain.binary)
            hessian, sizes = self.hessian + np.diag(shift), self.hessian_sizes + np.diag(abs(shift))
            linear = self.linear - shift * (domain.lower + domain.upper) / 2
            line = Line(self.constant, linear, hessian, slopes + abs(shift) / 2, sizes)
            line, slopes = line._with_concavity(domain), line.linear_sizes + sizes.sum(axis=1)
        scale = float(power_of_two(slopes.max()))
        arrays = line.linear, line.hessian, line.linear_sizes, line.hessian_sizes
        linear, hessian, linear_sizes, sizes = (array / scale for array in arrays)
        curvature = line.concavity / scale, line.is_convex
        return Line(line.constant, linear, hessian, linear_sizes, sizes, scale, *curvature)

    def _with_concavity(self, domain: Domain) -> "Line":
        used = np.flatnonzero(self.hessian_sizes.any(axis=1))
        sizes = self.hessian_sizes[np.ix_(used, used)]
        squares = np.where(sizes.diagonal() > 0, sizes.diagonal(), sizes.sum(axis=1))
        units = np.sqrt(np.outer(squares, squares))
        least = np.linalg.eigvalsh(self.hessian[np.ix_(used, used)] / units).min(initial=1)
        # This covers the rounding of the entries, and the backward error of the eigenvalues.
        doubt = 16 * (len(used) + 16) * ROUNDING * np.linalg.norm(sizes / units)
        widths = (domain.upper - domain.lower)[used]
        concavity = float(max(doubt - least, 0) * (squares @ widths**2) / 2)
        return self._replace(concavity=concavity, is_convex=bool(least > -_CONCAVE))


def power_of_two(sizes: Array | float) -> Array:
    """The least that is no smaller, and 1 for zero."""
    fraction, exponent = np.frexp(sizes)
    return np.asarray(np.ldexp(1.0, exponent - (fraction == 0.5)))


def _diagonal_shift(hessian: Array, binary: Array) -> Array:
    """What to add for the binaries so that the function is just convex. It may be negative."""
    used, shift = hessian.any(axis=1), np.zeros(len(hessian))
    own, others = np.flatnonzero(used & binary), np.flatnonzero(used & ~binary)
    if not len(own):
        return shift
    block, links = hessian[np.ix_(own, own)], hessian[np.ix_(own, others)]
    if links.any():
        block = block - links @ np.linalg.pinv(hessian[np.ix_(others, others)]) @ links.T
    diagonal = block.diagonal()
    norms = np.linalg.norm(block - np.diag(diagonal), axis=1)
    roots = np.sqrt(np.where(norms > 0, norms, 1))

    def completed(start: Array) -> Array:
        least = np.linalg.eigvalsh((block + np.diag(start)) / np.outer(roots, roots))[0]
        return np.asarray(start - least * norms)

    # The smaller diagonal gives the higher bound. A sum of squares does best with its own.
    starts = -diagonal, np.where(norms > 0, 0, -diagonal)
    least = min(map(completed, starts), key=np.sum)
    shift[own] = least + _MARGIN * (abs(least) + abs(hessian.diagonal()[own]))
    return shift
