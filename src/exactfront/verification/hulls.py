"""The vertices and facets of a hull."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactfront.model.numbers import Number, common_step, divide, largest
from exactfront.model.polynomial import Polynomial
from exactfront.results.names import FACETS, VERTICES
from exactfront.verification.case import Case
from exactfront.verification.margins import margin, require_clear
from exactfront.verification.tables import Column, rows_of
from exactfront.verification.verdict import Point, spell

Facet = tuple[Number, ...]
"""a₁ … aₚ, b for a'z ≥ b, in the model's own units."""


def check(case: Case) -> None:
    size, verdict, signs = len(case.signs), case.verdict, case.signs
    columns = case.read(VERTICES, size)
    vertices, facets = rows_of(columns), rows_of(case.read(FACETS, size + 1, "facets"))
    case.check_solutions(columns, range(size))
    case.check_dominance(vertices, "dominated or repeated")
    hull = _Hull(case, columns)
    for facet in facets:
        if not any(facet[:-1]) or any(s * a < 0 for s, a in zip(signs, facet, strict=False)):
            verdict.faults.append(f"the normal of the facet {spell(facet)} has a wrong sign")
            return
    _check_incidence(case, hull, vertices, facets)
    questions, what = list(facets), "facets proven valid"
    if case.status != "partial" and not vertices:
        questions, what = [*facets, (*[0] * size, 1)], "proofs of infeasibility"
    elif case.status != "partial" and facets and case.record["tolerance"] is None:
        _check_corners(case, vertices, facets)
    elif case.status != "partial":
        questions += _spanned_facets(case, vertices, signs)
    case.prove(questions, hull.holds, what)
    if hull.cut_off:
        verdict.faults.append(f"the hull leaves out the feasible point {spell(hull.cut_off[0])}")


class _Hull:
    def __init__(self, case: Case, columns: Sequence[Column]) -> None:
        self.vertices, self._prover = np.column_stack([c.floats() for c in columns]), case.prover
        self.cut_off: list[Point] = []
        tolerance, scales = case.record["tolerance"], case.prover.model.scales
        self._slacks = np.zeros(len(scales))
        for k, scale in enumerate(scales if tolerance is not None else ()):
            values = case.prover.scaled_floats(columns[k], k)
            claimed = 0 if scale.gamma else 2 * tolerance * np.abs(values).max(initial=1)
            self._slacks[k] = float(scale.unit) * max(claimed, margin(values, scale))

    def slack(self, facet: Facet) -> Number:
        return Fraction(float(np.abs(np.array(facet[:-1], float)) @ self._slacks))

    def holds(self, facet: Facet) -> bool:
        """Whether no solution violates it. Without a normal, whether there is no solution."""
        model = self._prover.model
        pairs = list(zip(facet, model.scales, strict=False))
        weights = [a * scale.factor for a, scale in pairs]
        side = facet[-1] - self.slack(facet) - sum(a * scale.constant for a, scale in pairs)
        objective = Polynomial.weighted_sum(weights, model.polynomials)
        integer_valued = all(scale.gamma for scale in model.scales)
        unit = common_step(objective.coefficients()) if integer_valued else max(weights) or 1
        below = math.ceil(divide(side, unit)) if integer_valued else float(side / unit)
        found = self._prover.minimise(objective.divided_by(unit), below=below)
        if found is not None:
            reached = sum(w * Fraction(v) for w, v in zip(weights, found.values, strict=True))
            require_clear(float(reached - side), float(self.slack(facet)))
            self.cut_off.append(self._prover.unscaled(found.values))
        return found is None


def _check_incidence(
    case: Case, hull: _Hull, vertices: Sequence[Facet], facets: Sequence[Facet]
) -> None:
    """No vertex violates a facet; in a whole hull, facets and vertices touch each other."""
    touched, faults = np.zeros(len(vertices), int), []
    for facet in facets:
        normal, slack = np.array(facet[:-1], float), hull.slack(facet)
        rounding = 1e-12 * (np.abs(hull.vertices) @ np.abs(normal) + abs(float(facet[-1])))
        near = np.flatnonzero(hull.vertices @ normal - float(facet[-1]) <= float(slack) + rounding)
        excess = {
            at: sum(a * v for a, v in zip(facet, vertices[at], strict=False)) - facet[-1]
            for at in near.tolist()
        }
        tight = [at for at, amount in excess.items() if amount <= slack]
        touched[tight] += 1
        for at in (at for at in tight if excess[at] < -slack):
            faults.append(f"the vertex {spell(vertices[at])} violates the facet {spell(facet)}")
        if not tight and case.status != "partial":
            faults.append(f"the facet {spell(facet)} touches no vertex")
    if case.status != "partial":
        for at in np.flatnonzero(touched < len(case.problem.objectives)).tolist():
            faults.append(f"{spell(vertices[at])} lies on too few facets to be a vertex")
    case.verdict.faults += faults[:3]
    if facets and vertices and not faults:
        case.verdict.checks.append("every vertex satisfies every facet")


def _check_corners(case: Case, vertices: Sequence[Facet], facets: Sequence[Facet]) -> None:
    """Valid facets whose corners are all attained describe the whole hull."""
    if (found := case.prover.in_child(_generators, facets)) is None:
        return
    size = len(vertices[0])
    points = {tuple(divide(n, divisor) for n in entries) for *entries, divisor in found["point"]}
    along_axes = [ray.count(0) == size - 1 for ray in found["ray"]] == [True] * size
    if points == set(vertices) and along_axes and not found["line"]:
        case.verdict.checks.append("the vertices are exactly the corners of the facets")
    else:
        odd = min(points ^ set(vertices), default=None)
        where = f", as at {spell(odd)}" if odd else ""
        case.verdict.faults.append(f"the vertices and the corners of the facets differ{where}")


def _generators(facets: Sequence[Facet]) -> dict[str, list[list[int]]]:
    """The exact corners, each with its divisor, and the directions of what the facets enclose.

    The Parma Polyhedra Library cannot be interrupted, and takes over its process's signals.
    """
    import ppl

    region = ppl.C_Polyhedron(len(facets[0]) - 1, "universe")
    for facet, step in zip(facets, map(common_step, facets), strict=True):
        *normal, side = (divide(n, step) for n in facet)
        region.add_constraint(ppl.Linear_Expression(normal, -side) >= 0)
    found: dict[str, list[list[int]]] = {"point": [], "ray": [], "line": []}
    for generator in region.minimized_generators():
        divisor = [generator.divisor()] if generator.is_point() else []
        found[generator.type()].append([int(n) for n in (*generator.coefficients(), *divisor)])
    return found


def _spanned_facets(case: Case, vertices: Sequence[Facet], signs: list[int]) -> list[Facet]:
    """Of the vertices' own hull. If these are valid too, no vertex is missing.

    They are the extreme rays of the cone of all inequalities that the vertices satisfy.
    """
    size = len(signs)
    axes = [(*(sign * (j == k) for j in range(size)), 0, 0) for k, sign in enumerate(signs)]
    found = case.prover.in_child(_generators, [*axes, *((*vertex, -1, 0) for vertex in vertices)])
    rays = [ray for ray in found["ray"] if any(ray[:-1])] if found else []
    return [tuple(divide(n, largest(ray[:-1])) for n in ray) for ray in rays]
