"""Which variables all points within some limits use, which none does, and how often the others."""

import math
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from exactfront.deadline import Deadline
from exactfront.errors import NoPoint
from exactfront.formats.paths import PathLike, as_path
from exactfront.model.numbers import Number, absolute, printed
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Problem, Row
from exactfront.questions.proof import Pieces, Proof
from exactfront.questions.stored import Stored, require_own_model, ties
from exactfront.results.kinds import part
from exactfront.results.listing import Listing
from exactfront.results.picking.candidates import Stretches, within
from exactfront.results.picking.chosen import table
from exactfront.results.picking.limits import Limit
from exactfront.results.picking.variables import ZERO, parse_limits
from exactfront.results.reading import Floats
from exactfront.results.result import Result
from exactfront.results.summary import caveats, labelled
from exactfront.results.wording import shown
from exactfront.runs.inquiry import Inquiry, Worst
from exactfront.wording import counted, for_terminal

if TYPE_CHECKING:
    import altair as alt

_SHOWN_VARIABLES, _STRIP, _WIDTH = 40, 40, 100
_SHADES = "·░▒▓█"
_OFF_OPEN_END = 1e-4
"""A solution at an open end is dominated, so a proof stops this share of a segment short of it."""


class Usage:
    """The stored solutions within the limits, along the first objective. A stretch gives two."""

    def __init__(self, result: Result, limits: Iterable[str], problem: Problem | None) -> None:
        from scipy.sparse import diags_array

        self.result, self.listing = result, Listing.of(result)
        if not len(self.listing):
            raise NoPoint(f"{result.folder}: it has no point, as it is {result.status}")
        stored = Stored.of(result, problem)
        self.variables, self.is_all = stored.variables, stored.is_all
        self.limits, self.on_variables = parse_limits(result, self.listing, limits, self.variables)
        every = [*self.limits, *self.on_variables]
        allowed = within(self.listing, every)
        condition = f" with {' and '.join(map(str, every))}" if every else ""
        if not len(allowed):
            raise NoPoint(
                f"{result.folder}: it lists no point{condition}; `pick` names the nearest"
            )
        self.subject = counted(len(allowed), result.kind.noun) + condition
        order = allowed.values[:, 0].argsort(kind="stable")
        self.along, rows = allowed.values[order, 0], allowed.rows[order]
        self._crossing: list[int] = []
        if isinstance(allowed, Stretches):
            starts, ends, places = (
                stored.matrix[2 * rows],
                stored.matrix[2 * rows + 1],
                allowed.places,
            )
            places = places.ravel()[order]
            self.matrix = diags_array(1 - places) @ starts + diags_array(places) @ ends
            self.matrix.data[np.abs(self.matrix.data) < ZERO**1.5] = 0
            self.matrix.eliminate_zeros()
            first, last = (self.matrix[at] for at in np.split(order.argsort(), 2))
            self._crossing = (first * last < 0).tocoo().col.tolist()
        else:
            self.matrix = stored.matrix[rows]
        self.counts = np.bincount(self.matrix.indices, minlength=len(self.variables)).astype(float)
        self.mixed(self._crossing)

    def mixed(self, variables: Iterable[int]) -> None:
        """One point has a solution with the variable and one without, so it counts half."""
        at = list(variables)
        self.counts[at] = self.counts[at].clip(0.5, len(self.along) - 0.5)

    @property
    def shares(self) -> Floats:
        return np.asarray(self.counts / len(self.along))

    def profile(self, variables: Sequence[int], parts: int) -> tuple[Floats, Floats]:
        """The mean size of each variable in at most so many equal runs of the solutions, as a share
        of its largest; and the first objective at the start of each run, and at the end.
        """
        count = len(self.along)
        runs = np.arange(count) * min(parts, count) // count
        own = abs(self.matrix[:, list(variables)]).tocoo()
        sums, largest = np.zeros((len(variables), runs[-1] + 1)), np.full(len(variables), ZERO)
        np.add.at(sums, (own.col, runs[own.row]), own.data)
        np.maximum.at(largest, own.col, own.data)
        starts = np.searchsorted(runs, np.arange(runs[-1] + 2)).clip(max=count - 1)
        return sums / np.bincount(runs) / largest[:, None], self.along[starts]

    def varying(self, most: int) -> list[int]:
        """Those whose use is most divided, from the ones that come first along the front."""
        shares = self.shares
        used = np.flatnonzero(shares)
        kept = used[np.abs(shares[used] - 0.5).argsort(kind="stable")[:most]]
        sizes, _ = self.profile(kept.tolist(), _STRIP)
        centres = sizes @ np.arange(sizes.shape[1]) / np.maximum(sizes.sum(axis=1), ZERO)
        return [int(j) for j in kept[np.lexsort([kept, centres.round(6), shares[kept] < 1])]]


@dataclass(frozen=True)
class Decisions:
    """What `decisions` returns. Printing it gives the text of the command."""

    always: list[str]
    never: list[str]
    sometimes: dict[str, float]
    """For each other variable, the share of the points at which it is not zero."""
    unproven: list[str]
    """With the model: those that are always or never used as far as is known, without a proof."""
    notes: list[str] = field(repr=False)
    _usage: Usage = field(repr=False)

    def chart(self, title: str | None = None) -> "alt.TopLevelMixin":
        """An Altair chart of the variables along the front."""
        chart: alt.TopLevelMixin = part("charts.usage:draw")(self._usage, title)
        return chart

    def export(self, path: PathLike, *, title: str | None = None) -> None:
        """Write the chart as .png, .svg or .pdf."""
        part("exports.picture:write")(lambda: self.chart(title), as_path(path))

    def __str__(self) -> str:
        lines = [*self._lines(), *labelled(self.notes, self._usage.result.warnings)]
        return "\n".join(map(for_terminal, lines))

    def _lines(self) -> Iterator[str]:
        usage = self._usage
        yield f"decisions in {usage.subject}"
        index = {name: j for j, name in enumerate(usage.variables)}
        always = [name + self._extent(index[name]) for name in self.always[:_SHOWN_VARIABLES]]
        yield from _listed("always", always, len(self.always))
        yield from _listed("never", self.never, len(self.never))
        yield from _listed("unproven", self.unproven, len(self.unproven)) if self.unproven else ()
        kept = usage.varying(_SHOWN_VARIABLES)
        if not (kept := [j for j in kept if usage.variables[j] in self.sometimes]):
            yield "sometimes (0)"
            return
        sizes, along = usage.profile(kept, _STRIP)
        yield (
            f"sometimes ({len(self.sometimes):,}), along {usage.listing.names[0]} "
            f"from {shown(along[0], 6)} to {shown(along[-1], 6)}:"
        )
        shades = np.ceil(sizes * (len(_SHADES) - 1) - ZERO).astype(int)
        yield from table(
            [
                (usage.variables[j], _percent(usage.shares[j]), "".join(_SHADES[at] for at in row))
                for j, row in zip(kept, shades, strict=True)
            ]
        )
        if len(kept) < len(self.sometimes):
            yield f"  and {len(self.sometimes) - len(kept):,} more, which --json lists"

    def _extent(self, j: int) -> str:
        values = self._usage.matrix[:, [j]].data
        extent = " to ".join(
            dict.fromkeys(shown(float(z), 6) for z in (values.min(), values.max()))
        )
        return "" if extent == "1" else f" = {extent}"


def _listed(label: str, names: Sequence[str], count: int) -> list[str]:
    more = f" and {count - _SHOWN_VARIABLES:,} more" * (count > _SHOWN_VARIABLES)
    text = f"{label} ({count:,}){': ' * bool(count)}{', '.join(names[:_SHOWN_VARIABLES])}{more}"
    return textwrap.wrap(
        text, _WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _percent(share: float) -> str:
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"


def stored_decisions(result: Result, limits: Iterable[str]) -> Decisions:
    usage = Usage(result, limits, None)
    notes = [
        *caveats(result, usage.listing),
        "this holds for the one stored solution of each point; --model proves it for all",
        *["the result names only variables that it uses; --model adds the rest"]
        * (not usage.is_all),
    ]
    return _sorted_out(usage, [], notes)


def proven_decisions(
    result: Result,
    limits: Sequence[str],
    problem: Problem,
    inquiry: Inquiry,
    completed: Callable[[Sequence[str], float], Result | None],
) -> Decisions:
    """`completed` searches for the whole front within limits, for at most so many seconds."""
    require_own_model(result, problem)
    usage, notes, deadline = Usage(result, limits, problem), [], inquiry.deadline
    signs = usage.listing.signs
    bad = [each for each in usage.limits if each.is_upper == (signs[each.objective] > 0)]
    bad += result.scope.limits
    reason = "only a complete front shows which solutions are efficient"
    if not _lists_all(result):
        seconds = deadline.remaining() / 2
        whole = completed([f"{b.name}{b.relation[0]}={b.value}" for b in bad], seconds)
        if whole and _lists_all(whole):
            usage = Usage(whole, limits, problem)
            notes.append("the result does not list all points, so they were searched for")
        else:
            reason += ", and the search did not give one"
    rows = [_row(limit, usage.variables.index(limit.name), problem) for limit in usage.on_variables]
    claims = {j: bool(share) for j, share in enumerate(usage.shares.tolist()) if share in (0, 1)}
    continuous = np.array([not variable.integer for variable in problem.variables])
    sizes = np.abs(usage.matrix.data[continuous[usage.matrix.indices]])
    proof = Proof(
        replace(problem, rows=[*problem.rows, *rows]),
        Inquiry(inquiry.solver, Deadline(0.8 * deadline.remaining())),
        claims,
        float(np.median(sizes)) if len(sizes) else 1.0,
    )
    worst: Worst = [None] * len(problem.objectives)
    if _lists_all(usage.result):
        pieces = _pieces(usage, problem)
        worst = pieces.worst(np.arange(len(pieces.ends)))
        reason = proof.inquiry.pursue(lambda: proof.on(pieces)) or ""
    else:
        values = {each.name: each.value for each in bad}
        worst = [values.get(objective.name) for objective in problem.objectives]
    if proof.open and not (proof.inquiry.deadline.signal or deadline.signal):
        proof = replace(proof, inquiry=inquiry, proven={*proof.proven}, broken={*proof.broken})
        inquiry.pursue(lambda: proof.within(worst))
    unproven, broken = list(proof.open), [*proof.broken]
    usage.mixed(broken)
    notes += caveats(usage.result, usage.listing)
    notes.append("always and never are proven for all efficient solutions within the limits")
    if broken:
        notes.append(
            f"solutions that are not stored move {counted(len(broken), 'variable')} to sometimes"
        )
    if unproven:
        notes.append(
            f"the proof is unfinished for {counted(len(unproven), 'variable')}, as {reason}"
        )
    return _sorted_out(usage, unproven, notes)


def _lists_all(result: Result) -> bool:
    return result.status == "complete" and result.kind.verb == "solve"


def _sorted_out(usage: Usage, unproven: Sequence[int], notes: list[str]) -> Decisions:
    shares = dict(zip(usage.variables, usage.shares.tolist(), strict=True))
    names = [usage.variables[j] for j in unproven]
    for name in names:
        del shares[name]
    return Decisions(
        [name for name, share in shares.items() if share == 1],
        [name for name, share in shares.items() if share == 0],
        {name: share for name, share in shares.items() if 0 < share < 1},
        names,
        notes,
        usage,
    )


def _row(limit: Limit, j: int, problem: Problem) -> Row:
    side, sign = limit.value, 1 if limit.is_upper else -1
    if limit.is_strict and problem.variables[j].integer:
        side = sign * (math.ceil(sign * side) - 1)
    elif limit.is_strict:
        side -= sign * Fraction(max(absolute(side), 1), 10**6)
    return Row(Polynomial({j: sign}), upper=sign * side)


def _pieces(usage: Usage, problem: Problem) -> Pieces:
    """Another solution may meet the limits on variables where the stored one does not."""
    listing, allowed = usage.listing, within(usage.listing, usage.limits)
    room, signs = ties(usage.result, listing, problem), listing.signs.astype(int).tolist()
    ends = np.stack([allowed.values] * 2, axis=1)
    if isinstance(allowed, Stretches):
        places = allowed.places
        inner = (places > 0) & (places < 1) & (np.minimum(places, 1 - places) < 10 * ZERO)
        places = np.where(inner, places.clip(_OFF_OPEN_END, 1 - _OFF_OPEN_END), places)
        ends = np.stack(np.split(replace(allowed, places=places).values, 2), axis=1)

    def exactly(rows: NDArray[Any], k: int) -> Number:
        losses = (ends[rows, :, k] * signs[k]).max(axis=1)
        if isinstance(allowed, Stretches):
            return printed(losses.max())
        tied = allowed.rows[rows[losses == losses.max()]]
        texts = listing.texts[:, k].gather(tied).unique()
        return max(Fraction(text) * int(signs[k]) for text in texts)

    return Pieces(
        ends, lambda rows: [s * (exactly(rows, k) + room[k]) for k, s in enumerate(signs)]
    )
