"""The kernel's view of a model."""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base import Array

MAX_CONDITION = 1e8
"""Of the Hessian with unit diagonal. Its inverse is then right to far better than 10⁻⁵."""
MAX_ACTIVITY = 2**47
"""Of the range of any row, so that a float holds it exactly even some way outside the bounds."""

RADIUS, WIDTH, LISTING_LIMIT = range(3)
"""The *estimates* that each window leaves for the next: its radius, its width in levels, and the
nodes that a listing of all of it may take before the kernel branches."""


class Holdings(NamedTuple):
    """Conditions on which variables are held, that is, above zero."""

    most: int
    """Of the counted variables, at most so many are held."""
    counted: Array
    least: Array
    """The smallest value at which each variable may be held, or 0 if there is no condition."""


class Data(NamedTuple):
    """Minimise the risk x'Hx/2 + c'x and maximise the return, which is row 0.

    `lower` and `upper` hold the sides of the rows and then the bounds of the variables.
    """

    hessian: Array
    linear: Array
    rows: Array
    lower: Array
    upper: Array
    inverse: Array
    """Of the Hessian."""
    coupling: Array
    """C·H⁻¹·C' with a unit diagonal, where C is the rows followed by the identity."""
    norms: Array
    """What each row of C was divided by for that."""
    free_activity: Array
    """C·x at the risk's unconstrained minimum."""
    risk_bound: int
    """No risk within the bounds is larger in absolute value."""
    holdings: Holdings


def prepare(
    hessian: Array,
    linear: Array,
    rows: Array,
    lower: Array,
    upper: Array,
    risk_bound: int,
    holdings: Holdings | None = None,
) -> Data:
    holdings = holdings or Holdings(1, *np.zeros((2, len(linear)), np.int64))
    scales = np.outer(*[np.sqrt(hessian.diagonal())] * 2)
    inverse = np.linalg.inv(hessian / scales) / scales
    constraints = np.vstack([rows, np.eye(len(linear))])
    coupling = constraints @ inverse @ constraints.T
    norms = np.sqrt(np.where(coupling.diagonal() > 0, coupling.diagonal(), 1))
    coupling /= np.outer(norms, norms)
    free_activity = -constraints @ inverse @ linear
    return Data(
        hessian,
        linear,
        rows,
        lower,
        upper,
        inverse,
        coupling,
        norms,
        free_activity,
        risk_bound,
        holdings,
    )
