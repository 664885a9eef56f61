"""Further solutions of one point, each as far as possible from the nearest before it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from exactfront.algorithms.lexicographic.levels import allowance
from exactfront.deadline import TIME_LIMIT
from exactfront.errors import InputError, NoPoint, Stopped
from exactfront.model.bounds import implied_bounds
from exactfront.model.builder import Builder
from exactfront.model.numbers import Number, Value, absolute, magnitude, printed
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Indicator, Problem, Row
from exactfront.questions.stored import exact_row, require_own_model, ties
from exactfront.results import reading
from exactfront.results.listing import Listing, ranges
from exactfront.results.names import SOLUTIONS
from exactfront.results.picking.chosen import Pick, Values, table
from exactfront.results.picking.variables import ZERO
from exactfront.results.result import Result
from exactfront.results.summary import caveats, labelled
from exactfront.results.wording import denoised, shown
from exactfront.runs.inquiry import Inquiry, Reply, Worst
from exactfront.wording import counted, for_terminal

_LEAST_SHARE = 1e-3
"""Without integer variables, solutions count as different from this share of their sum on."""
_LEAST_SECONDS = 1.0
_SHOWN_VARIABLES, _SHOWN_SOLUTIONS = 60, 12


@dataclass
class Alternatives:
    """What `alternatives` returns. Printing it gives the text of the command."""

    solutions: list[Values]
    """The variables that are not zero. The first solution is the result's own."""
    objectives: list[Values]
    all: bool = False
    """Whether it is proven that there is no further one."""
    stopped: str | None = None
    """Why there are fewer than were asked for, if that is not because they are all."""
    notes: list[str] = field(default_factory=list, repr=False)
    _heading: str = field(default="", repr=False)

    def __str__(self) -> str:
        return "\n".join(map(for_terminal, [*self._lines(), *labelled(self.notes, [])]))

    def _lines(self) -> Iterator[str]:
        count, listed = len(self.solutions), self.solutions[:_SHOWN_SOLUTIONS]
        rest = "there is no other" if self.all else "there may be more"
        yield f"{counted(count, 'solution')} {self._heading}; {rest}"
        used = dict.fromkeys(name for solution in listed for name in solution)
        cells = {name: [shown(x.get(name, 0), 6) for x in listed] for name in used}
        differing = [(name, *row) for name, row in cells.items() if len(set(row)) > 1]
        # Whole numbers are the decisions, and the others mostly follow from them.
        differing.sort(key=lambda row: any("." in cell for cell in row[1:]))
        rows = [("", *(f"#{number}" for number in range(1, len(listed) + 1)))]
        for name in self.objectives[0]:
            rows.append((name, *(shown(each[name]) for each in self.objectives[: len(listed)])))
        yield from table([*rows, *differing[:_SHOWN_VARIABLES]])
        left_out = {"variable": len(differing) - _SHOWN_VARIABLES, "solution": count - len(listed)}
        for noun, number in left_out.items():
            yield from [f"  and {counted(number, f'further {noun}')}, which --json lists"] * (
                number > 0
            )
        if count > 1:
            yield "the other variables are the same in all of these"


def alternatives(
    problem: Problem,
    result: Result,
    point: int | Pick,
    count: int,
    allow: Sequence[str],
    inquiry: Inquiry,
) -> Alternatives:
    require_own_model(result, problem)
    listing = Listing.of(result)
    if not len(listing):
        raise NoPoint(f"{result.folder}: it has no point, as it is {result.status}")
    where, values, first = _start(result, listing, point)
    losses: list[Number] = [0] * len(values)
    for k, amount, share in (allowance(text, listing.names) for text in allow):
        losses[k] = max(losses[k], amount, share * abs(values[k]))
    # A selection lists its function last, wherever the model has it.
    order = [listing.names.index(objective.name) for objective in problem.objectives]
    worst = [
        [values[k] + int(listing.signs[k]) * (losses[k] + room[k]) for k in order]
        for room in ([0] * len(order), ties(result, listing, problem))
    ]
    search = _Search(problem, inquiry, worst, ranges(listing.values)[order].tolist())
    search.found.append(
        Reply([first.get(v.name, 0) for v in problem.variables], tuple(values[k] for k in order))
    )
    stopped = inquiry.pursue(lambda: search.run(count))
    found, notes = list(search.found), [*caveats(result, listing)]
    allowed = ", ".join(
        f"{shown(_plain(loss), 6)} in {name}"
        for name, loss in zip(listing.names, losses, strict=True)
        if loss
    )
    if search.is_hurried:
        notes.append("time was short, so solutions that differ more may exist")
    if search.is_exhausted and not search.has_integers:
        notes.append(f"solutions that are within {_LEAST_SHARE:.1%} of a listed one do not count")
    elif search.has_integers and not all(variable.integer for variable in problem.variables):
        notes.append("solutions that differ only in continuous variables count as one")
    if stopped := stopped if len(found) < count else None:
        notes.append(f"the search ended early, as {stopped}")
    names = [objective.name for objective in problem.objectives]
    return Alternatives(
        [_by_name(problem, each.x or ()) for each in found],
        [dict(zip(names, map(_plain, each.values), strict=True)) for each in found],
        # Between two solutions without integers there may be any number of others.
        search.is_exhausted and (search.has_integers or len(found) == 1),
        stopped,
        notes,
        f"as good as {where}" + f", but for {allowed}" * bool(allowed),
    )


def _start(
    result: Result, listing: Listing, point: int | Pick
) -> tuple[str, list[Fraction], Values]:
    """A segment stands for its first end that is attained, or else for its middle."""
    noun, total = result.kind.noun, len(listing) // result.kind.ends
    row = point.point if isinstance(point, Pick) else point
    if not 0 <= row < total:
        raise InputError(
            f"{result.folder}: there is no {noun} {row}; its rows run from 0 to {total - 1}"
        )
    ends, where = [row], f"{noun} {row}"
    if listing.closed is not None:
        if isinstance(point, Pick):
            values = [Fraction(printed(point.objectives[name])) for name in listing.names]
            return f"the chosen point of {where}", values, point.solution
        ends = [end for end in (2 * row, 2 * row + 1) if listing.closed[end]][:1]
        where = f"the {('start', 'end')[ends[0] % 2] if ends else 'middle'} of {where}"
        ends = ends or [2 * row, 2 * row + 1]
    solutions = [reading.read_solution(result.file(SOLUTIONS), end) for end in ends]
    a, b = solutions[0], solutions[-1]
    middle = {name: (a.get(name, 0) + b.get(name, 0)) / 2 for name in a | b}
    columns = zip(*(exact_row(listing, end) for end in ends), strict=True)
    return where, [Fraction(sum(z), len(ends)) for z in columns], a if a == b else middle


def _plain(value: Value) -> int | float:
    return int(value) if value == int(value) else denoised(float(value))


def _by_name(problem: Problem, x: Sequence[Value]) -> Values:
    pairs = zip(problem.variables, x, strict=True)
    return {
        v.name: int(at) if at == int(at) else float(at) for v, at in pairs if magnitude(at) > ZERO
    }


class _Search:
    """The distance is the sum of the differences in the integer variables, or else in all."""

    def __init__(
        self, problem: Problem, inquiry: Inquiry, worst: Sequence[Worst], spreads: Sequence[float]
    ) -> None:
        """`worst` has the limits as they are, and with room for a tie in floats."""
        self._problem, self._inquiry, self._spreads = problem, inquiry, spreads
        self._strict, self._worst = worst
        self.found: list[Reply] = []
        self.is_exhausted = self.is_hurried = False
        self.has_integers = any(variable.integer for variable in problem.variables)
        self._counted = [
            j for j, v in enumerate(problem.variables) if v.integer == self.has_integers
        ]
        self._built = Builder(problem)
        self._gaps: dict[tuple[int, Number], Polynomial] = {}

    def run(self, count: int) -> None:
        """With `count` solutions, one further solve tells whether they are all."""
        self._lower, self._upper = implied_bounds(self._problem)
        size = max(sum(float(magnitude((self.found[0].x or ())[j])) for j in self._counted), 1)
        # Without a bound there is no farthest solution, so a difference counts only up to this.
        self._reach = math.ceil(size)
        least = 1 if self.has_integers else printed(float(f"{_LEAST_SHARE * size:.2g}"))
        distance = self._built.add_variable("distance", least, None, self.has_integers)
        while True:
            x = self.found[-1].x or ()
            gaps = [self._gap(j, x[j]) for j in self._counted]
            total = Polynomial.weighted_sum(
                [1] * len(gaps) + [-1], [*gaps, Polynomial({distance: 1})]
            )
            self._built.rows.append(Row(total, lower=0))
            reply = self._next(distance, count - len(self.found))
            if reply.x is None and reply.doubt:
                raise Stopped(reply.doubt)
            if reply.x is None or len(self.found) == count:
                self.is_exhausted = reply.x is None
                return
            self.found.append(self._without_waste(reply))

    def _next(self, distance: int, wanted: int) -> Reply:
        share = max(self._inquiry.deadline.remaining() / (wanted + 2), _LEAST_SECONDS)
        with self._inquiry.about(self._built.problem(), Polynomial({distance: -1})) as variant:
            if not wanted:
                return variant.least((), self._worst, seconds=share)
            reply = Reply(None)
            if not self.has_integers:
                reply = variant.least(None, self._strict, seconds=share)
            if reply.x is None:
                reply = variant.least(None, self._worst, seconds=share)
            is_late = reply.doubt == TIME_LIMIT
            if is_late and reply.x is None:
                reply = variant.least((), self._worst)
        self.is_hurried |= is_late and reply.x is not None
        return reply

    def _gap(self, j: int, at: Value) -> Polynomial:
        """A function that can be as large as |x_j - at|, and no larger."""
        lower, upper, built = self._lower[j], self._upper[j], self._built
        value = round(at) if self.has_integers else printed(float(at))
        above, below = Polynomial({j: 1}, {}, -value), Polynomial({j: -1}, {}, value)
        if lower is not None and upper is not None and min(value - lower, upper - value) <= ZERO:
            return above if value - lower <= ZERO else below
        if (j, value) not in self._gaps:
            rooms = [
                self._reach if end is None else absolute(end - value) for end in (lower, upper)
            ]
            gap = built.add_variable("gap", 0, max(rooms), self.has_integers)
            rows = [
                Row(Polynomial({**side.linear, gap: -1}), lower=-side.constant)
                for side in (below, above)
            ]
            if min(rooms) <= ZERO:
                built.rows.append(rows[rooms[0] <= ZERO])
            else:
                is_above = built.add_variable("above")
                built.indicators += [Indicator(is_above, *case) for case in enumerate(rows)]
            self._gaps[j, value] = Polynomial({gap: 1})
        return self._gaps[j, value]

    def _without_waste(self, reply: Reply) -> Reply:
        """With the best continuous values for its integers, which use no loss without need."""
        problem = self._problem
        x = (reply.x or [])[: len(problem.variables)]
        if not self.has_integers or len(self._counted) == len(x):
            return reply._replace(x=x)
        fixed = list(problem.variables)
        for j in self._counted:
            fixed[j] = replace(fixed[j], lower=round(x[j]), upper=round(x[j]))
        with self._inquiry.about(replace(problem, variables=fixed)) as variant:
            best = variant.least(
                variant.weights(self._spreads), self._strict, seconds=_LEAST_SECONDS
            )
        return best if best.x else reply._replace(x=x)
