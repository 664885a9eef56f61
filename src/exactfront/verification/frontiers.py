"""Mixed-integer frontiers."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from exactfront.results.names import CLOSED_COLUMNS, END_COLUMNS, SEGMENTS
from exactfront.verification import tables
from exactfront.verification.case import Case
from exactfront.verification.plane import Gap, Plane
from exactfront.verification.solutions import Solutions, examine
from exactfront.verification.tables import Array, Column
from exactfront.verification.verdict import spell

# Segments that are shorter than the margin may lie between an end and the one that dominates it.
_NEIGHBOURS = 5


def check(case: Case) -> None:
    plane, verdict = Plane(case), case.verdict
    cells = [column.floats() for column in case.read(SEGMENTS, len(END_COLUMNS))]
    ends = [Column(np.column_stack(cells[k::2]).ravel()) for k in (0, 1)]
    ends = case.in_scope(ends, plane.axes)
    _check_convex(case, case.check_solutions(ends, plane.axes)[0], len(cells[0]))
    order = case.signs[plane.axes[0]]
    chain = plane.scaled(ends)[::order]
    in_order = (np.diff(chain, axis=0) * [1, -1] >= -plane.margins).all()
    if not in_order:
        verdict.faults.append("the segments are out of order, or one dominates another")
    elif len(chain):
        verdict.checks.append("no segment dominates another")
    segments = chain.reshape(-1, 2, 2)
    long = [s for s in segments if (np.abs(s[1] - s[0]) > plane.margins).any()]
    gaps = [Gap(s.max(axis=0), s) for s in long]
    if case.status != "partial":
        rim = [[-math.inf, math.inf], *chain, [math.inf, -math.inf]]
        gaps += [Gap([b[0], a[1]]) for a, b in list(pairwise(rim))[::2]]
    case.prove(gaps, plane.is_empty, "gaps proven empty")
    if plane.found:
        found = spell(plane.found[0])
        case.shortfalls.append(f"the feasible point {found} lies beyond the frontier")
    elif len(chain) and in_order:
        _check_flags(case, plane, chain, order)


def _check_flags(case: Case, plane: Plane, chain: Array, order: int) -> None:
    """Whatever else dominates an end lies in a gap, so the neighbours decide."""
    closed = tables.read_flags(case.path / SEGMENTS, CLOSED_COLUMNS)
    places = range(len(closed))[::order]
    wrong = [places[at] for at in _mislabelled(chain, closed[::order], plane)]
    # A partial run leaves an end open until the region beside it is settled.
    wrong = [at for at in wrong if closed[at] or case.status != "partial"]
    for at in sorted(wrong)[:3]:
        flag, cause = ("closed", "a neighbour") if closed[at] else ("open", "no neighbour")
        case.verdict.faults.append(
            f"the {('from', 'to')[at % 2]} end of segment {at // 2} is marked {flag}, "
            f"and {cause} dominates it"
        )
    if not wrong and case.status == "partial":
        case.verdict.checks.append("no closed end is dominated")
    elif not wrong:
        case.verdict.checks.append("just the dominated ends are open")


def _mislabelled(chain: Array, closed: Array, plane: Plane) -> Iterator[int]:
    """The ends with a wrong flag, of a minimised chain with two ends for each segment.

    Between the ties, where values are equal, and the margins, either flag is right.
    """
    for at, end in enumerate(chain):
        near = range(max(at - _NEIGHBOURS, 0), min(at + _NEIGHBOURS + 1, len(chain)))
        leads = end - chain[[other for other in near if other // 2 != at // 2]]
        surely, possibly = (
            ((leads >= -equal).all(axis=1) & (leads > better).any(axis=1)).any()
            for equal, better in ((plane.ties, plane.margins), (plane.margins, plane.ties))
        )
        if surely if closed[at] else not possibly:
            yield at


def _check_convex(case: Case, solutions: Solutions, count: int) -> None:
    """With the same integer values at both ends, all of a segment is feasible."""
    for j in solutions.columns:
        if case.problem.variables[j].integer:
            first, second = solutions.dense(j)[: 2 * count].reshape(-1, 2).T
            if (first != second).any():
                row, name = (first != second).argmax(), case.problem.variables[j].name
                case.verdict.faults.append(f"the ends of segment {row} differ in {name!r}")
                return
    # A logical constraint can hold at both ends and fail between them.
    if case.problem.logic:
        feasible = examine(case.problem, solutions.between(count), [], relaxed=False)[0]
        for row in np.flatnonzero(~feasible)[:1]:
            case.verdict.faults.append(f"segment {row} is infeasible between its ends")
