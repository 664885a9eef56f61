"""Decisions among all efficient solutions: which points a proof has to cover, and in what time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactfront.deadline import Deadline
from exactfront.errors import InputError
from exactfront.model.bounds import are_crossed
from exactfront.model.builder import Builder
from exactfront.model.numbers import Number, Value, absolute, printed
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row
from exactfront.questions.decisions import Decisions, sorted_out
from exactfront.questions.proof import Piece, Proof, Region
from exactfront.questions.stored import exact_row, require_own_model, ties
from exactfront.questions.usage import Usage
from exactfront.report import distances
from exactfront.results.listing import Listing, ranges
from exactfront.results.picking.candidates import Stretches, within
from exactfront.results.picking.limits import Limit
from exactfront.results.picking.variables import ZERO, parse_limits
from exactfront.results.reading import Floats
from exactfront.results.result import Result
from exactfront.results.summary import caveats
from exactfront.runs.inquiry import Inquiry, Worst
from exactfront.wording import counted

Search = Callable[[Problem, Sequence[str], Sequence[str], float], Result | None]
"""Solves a model within limits, for rates of worth, and for at most so many seconds."""

_OFF_OPEN_END = 1e-4
"""A solution at an open end is dominated, so a proof stops this share of a segment short of it."""
_SOLVE_SECONDS, _SEARCH_SECONDS = 0.01, 0.05
"""About what one solve takes, and a search beyond its own work."""
_SAME, _RESOLUTION = 1e-9, 1e-6
"""Floats are equal to these shares: of their size if exact methods gave both, else of the range."""


def proven_decisions(
    result: Result, limits: Sequence[str], problem: Problem, inquiry: Inquiry, search: Search
) -> Decisions:
    require_own_model(result, problem)
    if result.kind.verb == "select":
        raise InputError(
            f"{result.folder}: a selection has one solution; `alternatives` lists others"
        )
    listing, scope, deadline = Listing.of(result), result.scope, inquiry.deadline
    asked, _ = parse_limits(result, listing, limits, [v.name for v in problem.variables])
    bad = [each for each in asked if each.is_upper == (listing.signs[each.objective] > 0)]
    notes, reason = [], "a search did not list all points that are worth it"
    if not _lists_all(result) and (all(result.record["gamma"]) or len(listing.names) == 2):
        # Which points are worth listing depends on the limits.
        wanted = [*scope.limits, *([] if scope.worths else bad)]
        texts = [f"{each.name}{each.relation[0]}={each.value}" for each in wanted]
        whole = search(problem, texts, list(map(str, scope.worths)), deadline.remaining() / 3)
        if whole and _lists_all(whole):
            notes.append("the result does not list all points, so they were searched for")
            result = whole
    usage = Usage(result, limits, problem)
    proof = _claimed(usage, problem, Inquiry(inquiry.solver, Deadline(0.8 * deadline.remaining())))
    values = {each.name: each.value for each in (*scope.limits, *bad)}
    worst: Worst = [values.get(objective.name) for objective in problem.objectives]
    if _lists_all(result):
        pieces = _Pieces(usage, problem)
        worst, suspects = pieces.worst(), dict(_suspects(proof, pieces, result, search))
        spreads = ranges(usage.listing.values)
        reason = proof.inquiry.pursue(lambda: proof.on(pieces, suspects, spreads)) or ""
    elif not scope.worths:
        region = _region(usage, problem, [*scope.limits, *asked])
        reason = proof.inquiry.pursue(lambda: proof.in_zones(problem, region)) or ""
    if proof.open and not proof.inquiry.deadline.signal:
        proof = replace(proof, inquiry=inquiry, proven={*proof.proven}, broken={*proof.broken})
        inquiry.pursue(lambda: proof.within(worst))
    unproven, broken = list(proof.open), [*proof.broken]
    usage.mixed(broken)
    notes += caveats(result, usage.listing)
    if proof.proven:
        notes.append("always and never are proven for all efficient solutions within the limits")
    if broken:
        moved = counted(len(broken), "variable")
        notes.append(f"solutions that are not stored move {moved} to sometimes")
    if unproven:
        notes.append(
            f"the proof is unfinished for {counted(len(unproven), 'variable')}, as {reason}"
        )
    return sorted_out(usage, unproven, notes)


def _lists_all(result: Result) -> bool:
    return result.status in ("complete", "infeasible") and result.kind.verb == "solve"


def _claimed(usage: Usage, problem: Problem, inquiry: Inquiry) -> Proof:
    rows = [_row(limit, usage.variables.index(limit.name), problem) for limit in usage.on_variables]
    claims = {j: bool(share) for j, share in enumerate(usage.shares.tolist()) if share in (0, 1)}
    continuous = np.array([not variable.integer for variable in problem.variables])
    sizes = np.abs(usage.matrix.data[continuous[usage.matrix.indices]])
    usual = float(np.median(sizes)) if len(sizes) else 1.0
    return Proof(replace(problem, rows=[*problem.rows, *rows]), inquiry, claims, usual)


def _region(usage: Usage, problem: Problem, limits: Sequence[Limit]) -> Region:
    listing, record = usage.listing, usage.result.record
    names = [objective.name for objective in problem.objectives]
    order = list(map(listing.names.index, names))
    signs, spreads = listing.signs[order], distances.ranges(listing.values)[order]
    corner, steps = np.full(len(names), np.inf), _RESOLUTION * spreads
    for k, (name, gamma) in enumerate(zip(names, record["gamma"], strict=True)):
        if name not in record["floating_point"]:
            steps[k] = gamma / 2
    for limit in limits:
        k = names.index(limit.name)
        if limit.is_upper == (signs[k] > 0):
            corner[k] = min(corner[k], float(limit.value) * signs[k] + steps[k] / 1000)

    def admits(values: Sequence[Value]) -> bool:
        return all(limit.admits(float(values[names.index(limit.name)])) for limit in limits)

    return Region(corner, steps, spreads, admits)


def _suspects(
    proof: Proof, pieces: "_Pieces", result: Result, search: Search
) -> Iterator[tuple[int, list[int]]]:
    """For some variables, the only points at which their claims can fail.

    Where a kernel lists a whole front sooner than a solver can look at each of its points, it
    lists that of the model whose bounds break the claim.
    """
    claims, problem, points = proof.open_of(integer=True), proof.problem, pieces.ends[:, 0]
    seconds = len(claims) * (result.record["wall_seconds"] + _SEARCH_SECONDS)
    is_exact = result.kind.ends == 1 and not any(result.record.get("resolution", ()))
    if not is_exact or result.record["subproblems"] or seconds > _SOLVE_SECONDS * len(points):
        return
    pairs = zip(problem.objectives, pieces.worst(), strict=True)
    limits = [f"{o.name}{'<=' if o.sense == 'min' else '>='}{z}" for o, z in pairs]
    sizes, deadline = (
        np.abs(points).max(axis=0).clip(_SAME),
        Deadline(proof.inquiry.deadline.remaining() / 2),
    )
    for j, used in claims.items():
        near = np.zeros(len(points), bool)
        for bounds in [(0, 0)] if used else [(1, None), (None, -1)]:
            (built := Builder(problem)).restrict(j, *bounds)
            if are_crossed(built.variables[j].lower, built.variables[j].upper):
                continue
            found = search(built.problem(), limits, (), deadline.remaining())
            if (
                not found
                or not _lists_all(found)
                or found.kind.ends == 2
                or any(found.record.get("resolution", ()))
            ):
                return
            if found.record["points"]:
                near |= distances.nearest(points / sizes, found.values() / sizes) <= _SAME
        yield j, np.flatnonzero(near).tolist()


def _row(limit: Limit, j: int, problem: Problem) -> Row:
    side, sign = limit.value, 1 if limit.is_upper else -1
    if limit.is_strict and problem.variables[j].integer:
        side = sign * (math.ceil(sign * side) - 1)
    elif limit.is_strict:
        side -= sign * Fraction(max(absolute(side), 1), 10**6)
    return Row(Polynomial({j: sign}), upper=sign * side)


class _Pieces:
    """Another solution may meet the limits on variables where the stored one does not."""

    def __init__(self, usage: Usage, problem: Problem) -> None:
        self._listing, allowed = usage.listing, within(usage.listing, usage.limits)
        self._room, self._rows = ties(usage.result, usage.listing, problem), allowed.rows
        self.ends = np.stack([allowed.values] * 2, axis=1)
        if isinstance(allowed, Stretches):
            places = allowed.places
            is_open = (places > 0) & (places < 1) & (np.minimum(places, 1 - places) < 10 * ZERO)
            places = np.where(is_open, places.clip(_OFF_OPEN_END, 1 - _OFF_OPEN_END), places)
            self.ends = np.stack(np.split(replace(allowed, places=places).values, 2), axis=1)

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, at: int) -> Piece:
        if self._listing.closed is None:
            return Piece(self.ends[at], self._eased(exact_row(self._listing, int(self._rows[at]))))
        return Piece(self.ends[at], self._eased(self._worst_of(self.ends[at])))

    def worst(self) -> Worst:
        """Of them all, and past what floats may have cut off."""
        corner = self._worst_of(self.ends.reshape(-1, self.ends.shape[2]))
        pairs = zip(corner, self._listing.signs.astype(int).tolist(), strict=True)
        return self._eased([z + sign * Fraction(absolute(z), 10**15) for z, sign in pairs])

    def _worst_of(self, values: Floats) -> list[Number]:
        signs = self._listing.signs
        return list(map(printed, (values * signs).max(axis=0) * signs))

    def _eased(self, values: Sequence[Number]) -> Worst:
        signs = self._listing.signs.astype(int).tolist()
        return [z + sign * room for z, sign, room in zip(values, signs, self._room, strict=True)]
