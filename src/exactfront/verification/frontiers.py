"""Mixed-integer frontiers."""

import math
from itertools import pairwise

import numpy as np

from exactfront.results.names import CLOSED_COLUMNS, END_COLUMNS, SEGMENTS
from exactfront.verification import tables
from exactfront.verification.case import Case
from exactfront.verification.ends import mislabelled
from exactfront.verification.plane import Gap, Plane
from exactfront.verification.solutions import Solutions, examine
from exactfront.verification.tables import Array, Column
from exactfront.verification.verdict import spell


def check(case: Case) -> None:
    plane, verdict = Plane(case), case.verdict
    cells = [column.floats() for column in tables.read_own(case.path / SEGMENTS, len(END_COLUMNS))]
    case.check_count("points", SEGMENTS, len(cells[0]))
    ends = [Column(np.column_stack(cells[k::2]).ravel()) for k in (0, 1)]
    solutions = case.read_solutions(len(ends[0].numerators))
    case.check_solutions(solutions, ends, plane.axes)
    _check_convex(case, solutions, len(cells[0]))
    order = 1 if case.problem.objectives[plane.axes[0]].sense == "min" else -1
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
    case.report_gaps(case.prover.count_proven(gaps, plane.is_empty), len(gaps))
    if plane.found:
        lines = verdict.doubts if case.status == "heuristic" else verdict.faults
        lines.append(f"the feasible point {spell(plane.found[0])} lies beyond the frontier")
    elif len(chain) and in_order:
        _check_flags(case, plane, chain, order)


def _check_flags(case: Case, plane: Plane, chain: Array, order: int) -> None:
    """Whatever else dominates an end lies in a gap, so the neighbours decide."""
    closed = tables.read_flags(case.path / SEGMENTS, CLOSED_COLUMNS)
    places = range(len(closed))[::order]
    wrong = [places[at] for at in mislabelled(chain, closed[::order], plane.ties, plane.margins)]
    # A partial run leaves an end open until the region beside it is settled.
    wrong = [at for at in wrong if closed[at] or case.status != "partial"]
    for at in sorted(wrong)[:3]:
        flag, cause = ("closed", "a neighbour") if closed[at] else ("open", "no neighbour")
        case.verdict.faults.append(
            f"the {('from', 'to')[at % 2]} end of segment {at // 2} is marked {flag}, "
            f"and {cause} dominates it"
        )
    if not wrong:
        rule = (
            "no closed end is dominated"
            if case.status == "partial"
            else "just the dominated ends are open"
        )
        case.verdict.checks.append(rule)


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
