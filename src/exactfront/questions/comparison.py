"""Results laid over each other: which is better where, and which decisions have changed."""

import string
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exactfront.errors import InputError
from exactfront.files import shortened, write_atomically
from exactfront.formats.paths import PathLike, as_path
from exactfront.questions import leads
from exactfront.questions.stored import Stored
from exactfront.report import distances, scores
from exactfront.results.kinds import part
from exactfront.results.listing import Listing
from exactfront.results.names import RECORD
from exactfront.results.picking.chosen import table
from exactfront.results.reading import Floats
from exactfront.results.result import Result
from exactfront.results.summary import caveats, labelled
from exactfront.results.wording import joined, shown
from exactfront.verification.tables import read_foreign
from exactfront.wording import counted, for_terminal

if TYPE_CHECKING:
    import altair as alt

MAX_RESULTS = 8
_EQUAL = 1e-6
"""Floats agree to this share of the range."""
_SHOWN_LEADS, _SHOWN_CHANGES = 8, 15
_COLUMNS, _LINES = 60, 14


class Side(NamedTuple):
    letter: str
    path: Path
    result: Result | None
    """None for another tool's table."""
    pieces: Floats
    """For each point or segment, its two ends, in the first result's objectives and units."""

    @property
    def label(self) -> str:
        """A temporary folder's name would say nothing."""
        if self.result and self.path.match(f"{tempfile.gettempdir()}/exactfront-*"):
            return f"{self.letter}: {self.result.record['model']}"
        return f"{self.letter}: {shortened(self.path)}"

    @property
    def noun(self) -> str:
        return self.result.kind.noun if self.result else "point"


class Lead(NamedTuple):
    winner: str
    """A for the first result, B for the second, and so on."""
    objective: str
    saves: float
    """At most so much, with no loss in another objective. Infinite where the other has no point."""
    at: dict[str, float]
    """The other's point at which it saves that."""
    span: tuple[float, float] | None
    """With two objectives, of the first: between which limits on the second it is better."""
    sense: str

    def __str__(self) -> str:
        verb = "saves" if self.sense == "min" else "gains"
        saves = f"{self.winner} {verb} up to {shown(self.saves, 5)} in {self.objective}"
        if not self.span:
            return f"{saves}, at {_spelt(self.at.items())}"
        *_, (name, at) = self.at.items()
        span = " to ".join(dict.fromkeys(shown(z, 6) for z in self.span))
        alone = f"only {self.winner} has a point"
        outcome = f"{saves}, at {shown(at, 6)}" if np.isfinite(self.saves) else alone
        return f"for a limit on {name} of {span}, {outcome}"


def _spelt(point: Iterable[tuple[str, float]]) -> str:
    return ", ".join(f"{name} {shown(z, 6)}" for name, z in point)


@dataclass(frozen=True)
class Difference:
    """Between the first result and another."""

    beats: int
    """How many points or segments of the first the other dominates."""
    beaten: int
    """How many of its own the first dominates."""
    leads: list[Lead]
    changed: dict[str, tuple[float, float]]
    """Each variable's mean over the points of both, the largest change first."""


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns. Printing it gives the text of the command."""

    differences: list[Difference]
    """One for each result after the first."""
    scores: list[dict[str, float]]
    """For each result, `epsilon` and `hypervolume` against the best points of all together."""
    notes: list[str] = field(repr=False)
    sides: list[Side] = field(repr=False)
    _own: Result = field(repr=False)

    def chart(self, title: str | None = None) -> "alt.TopLevelMixin":
        """An Altair chart of all results."""
        layers = {side.label: side.pieces for side in self.sides}
        chart: alt.TopLevelMixin = part("charts.overlay:draw")(self._own, layers, title)
        return chart

    def export(self, path: PathLike, *, title: str | None = None) -> None:
        """Write a picture (.png, .svg, .pdf) or an offline page (.html)."""
        path = as_path(path)
        if (suffix := path.suffix.lower()) not in (".html", ".png", ".svg", ".pdf"):
            raise InputError(f"{path}: the name must end in one of .html, .png, .svg, .pdf")
        if suffix != ".html":
            part("exports.picture:write")(lambda: self.chart(title), path)
            return
        own = next(side for side in self.sides if side.result is self._own)
        others = {side.label: side.pieces for side in self.sides if side is not own}
        overlay = part("exports.page:Overlay")(own.label, others, list(self._findings()))
        write_atomically(
            path, part("exports.page:render")(self._own, suffix, title, overlay=overlay)[0]
        )

    def __str__(self) -> str:
        return "\n".join(map(for_terminal, [*self._picture(), *self._findings()]))

    def _picture(self) -> Iterator[str]:
        if len(self._own.axes) < 2 or not self._own.record["points"]:
            return
        known = np.concatenate([side.pieces[..., :2] for side in self.sides])
        low, high = known.min(axis=(0, 1)), known.max(axis=(0, 1))
        grid = np.full((_LINES, _COLUMNS), " ")
        for side in self.sides:
            starts, ends = side.pieces[..., :2].transpose(1, 0, 2)
            points = np.linspace(starts, ends, _COLUMNS if side.noun == "segment" else 1).reshape(
                -1, 2
            )
            shares = (points - low) / np.where(high > low, high - low, 1)
            across, up = np.rint(shares * [_COLUMNS - 1, _LINES - 1]).astype(int).T
            grid[-1 - up, across] = np.where(grid[-1 - up, across] == " ", side.letter, "*")
        left, bottom, right, top = (f"{value:.7g}" for value in (*low, *high))
        margin, (first, second, *_) = max(len(top), len(bottom)), self._own.titles
        yield f"{'':{margin}} {second}; * is more than one result"
        for label, line in zip([top, *[""] * (_LINES - 2), bottom], grid, strict=True):
            yield f"{label:>{margin}} |{''.join(line)}".rstrip()
        yield f"{'':{margin}} +{'-' * _COLUMNS}"
        yield f"{'':{margin}}  {left}{first:^{max(_COLUMNS - len(left) - len(right), 0)}}{right}"

    def _findings(self) -> Iterator[str]:
        rows: list[tuple[str, ...]] = [("", "status", "size", "epsilon", "hypervolume")]
        for side, own in zip(self.sides, self.scores, strict=True):
            shares = (f"{own[key]:.2%}" if key in own else "" for key in ("epsilon", "hypervolume"))
            status = side.result.status if side.result else "a table"
            rows.append((side.label, status, counted(len(side.pieces), side.noun), *shares))
        yield from table(rows)
        yield "  epsilon: the share of the ranges by which it falls short of the best points of all"
        size = counted(len(self.sides[0].pieces), self.sides[0].noun)
        for side, difference in zip(self.sides[1:], self.differences, strict=True):
            yield (
                f"{side.letter} beats {difference.beats:,} of A's {size}, "
                f"and A beats {difference.beaten:,} of {side.letter}'s {len(side.pieces):,}"
            )
            largest = sorted(difference.leads, key=lambda e: (not e.span, -e.saves))[:_SHOWN_LEADS]
            kept = [lead for lead in difference.leads if lead in largest or not lead.span]
            yield from (f"  {lead}" for lead in kept)
            if more := len(difference.leads) - len(kept):
                yield f"  and {counted(more, 'smaller lead')}"
            yield from self._gaps(side)
            if changed := list(difference.changed.items()):
                yield f"  decisions that changed ({len(changed):,}), as means over the points:"
                rows = [
                    (f"  {name}", shown(a, 4), shown(b, 4))
                    for name, (a, b) in changed[:_SHOWN_CHANGES]
                ]
                yield from table([("", "A", side.letter), *rows])
        yield from labelled(self.notes, [])

    def _gaps(self, side: Side) -> Iterator[str]:
        """With many objectives, few points dominate another, so this tells more than the leads."""
        names, signs, pair = self._own.names, self._own.signs, (self.sides[0], side)
        for own, other in (
            (pair, pair[::-1]) if len(names) > 2 and all(len(s.pieces) for s in pair) else ()
        ):
            if gap := leads.widest_gap(own.pieces * signs, other.pieces * signs):
                at = _spelt(zip(names, gap[0] * signs, strict=True))
                lost = joined(
                    f"{shown(z, 5)} in {n}" for n, z in zip(names, gap[1], strict=True) if z > 0
                )
                yield f"  {own.letter} is farthest ahead at {at}"
                yield f"    there, the nearest point of {other.letter} loses {lost}"


def compare(given: Sequence[Result | Path]) -> Comparison:
    if not 2 <= len(given) <= MAX_RESULTS:
        raise InputError(f"compare takes from 2 to {MAX_RESULTS} results, not {len(given)}")
    opened = list(map(_opened, given))
    results = sorted(
        (r for r in opened if isinstance(r, Result)), key=lambda r: not r.record["points"]
    )
    if not results:
        raise InputError("one result must be a folder, which says what the objectives are")
    own, notes, sides = results[0], list[str](), list[Side]()
    for letter, each in zip(string.ascii_uppercase, opened, strict=False):
        remarks: list[str] = []
        sides.append(_side(letter, each, own, remarks))
        notes += [f"{letter}: {remark}" for remark in remarks]
    signs, room = own.signs, _room(sides)
    first, *others = sets = [side.pieces * signs for side in sides]
    sets[1:] = others = [leads.snapped(each, first, room) for each in others]
    differences = []
    for side, other in zip(sides[1:], others, strict=True):
        found, is_whole = leads.leads(first, other, room)
        notes += [f"{side.letter}: the savings are the largest in a sample of points"] * (
            not is_whole
        )
        worded = [
            Lead(
                side.letter if is_second else "A",
                own.names[k],
                float(amount),
                dict(zip(own.names, (at * signs).tolist(), strict=True)),
                span and (float(span[0] * signs[1]), float(span[1] * signs[1])),
                own.axes[k]["sense"],
            )
            for is_second, k, amount, at, span in found
        ]
        beats, beaten = (
            int(leads.beaten(a, b, room).sum()) for a, b in ((first, other), (other, first))
        )
        differences.append(
            Difference(beats, beaten, worded, _changed(sides[0].result, side.result))
        )
    return Comparison(differences, _scores(sets), notes, sides, own)


def _opened(given: Result | Path) -> Result | Path:
    if isinstance(given, Result):
        return given
    if not given.exists():
        raise InputError(f"{given}: there is no such result folder or file")
    folder = given.parent if given.name == RECORD else given
    return Result(folder) if folder.is_dir() else given


def _side(letter: str, given: Result | Path, own: Result, notes: list[str]) -> Side:
    if not isinstance(given, Result):
        points = np.array([each.floats() for each in read_foreign(given, own.names, notes)]).T
        if not len(points):
            raise InputError(f"{given}: it has no row of numbers, one for each objective")
        best = np.unique(points[leads.are_nondominated(points * own.signs)], axis=0)
        if len(best) < len(points):
            notes.append(f"{len(points) - len(best):,} repeated or dominated rows are left out")
        return Side(letter, given, None, np.stack([best, best], axis=1))
    if sorted(given.axes, key=str) != sorted(own.axes, key=str):
        ours, theirs = (
            ", ".join(f"{o['name']} ({o['sense']})" for o in r.axes) for r in (own, given)
        )
        raise InputError(
            f"{given.folder}: its objectives are {theirs}, and {own.folder} has {ours}"
        )
    listing = Listing.of(given)
    notes += [*caveats(given, listing), *given.warnings]
    values = listing.values[:, [listing.names.index(name) for name in own.names]]
    pieces = values.repeat(2 // given.kind.ends, axis=0).reshape(-1, 2, len(own.names))
    return Side(letter, given.folder, given, pieces)


def _room(sides: Sequence[Side]) -> Floats:
    """Values of ours that are exact are compared so, and a table's within half their step."""
    values = np.concatenate([side.pieces for side in sides]).reshape(-1, sides[0].pieces.shape[2])
    results = [side.result for side in sides if side.result]
    room = _EQUAL * distances.ranges(values) if len(values) else np.zeros(values.shape[1])
    own = min(results, key=lambda result: not result.record["points"])
    for k, name in enumerate(own.names):
        if not any(name in r.record.get("floating_point", ()) or r.kind.ends == 2 for r in results):
            step = (own.record.get("gamma") or [None] * len(room))[k]
            is_exact = len(results) == len(sides)
            room[k] = 0 if is_exact else min(room[k], 0.49 * float(step or np.inf))
    return room


def _scores(sets: Sequence[Floats]) -> list[dict[str, float]]:
    samples = [
        each[:, 0] if (each[:, 0] == each[:, 1]).all() else scores.samples(each.reshape(-1, 4))
        for each in sets
    ]
    best = np.vstack(samples)
    best = best[leads.are_nondominated(best)]
    found = [scores.indicators(each, best, best) for each in samples]
    # Points along a frontier measure it only to their spacing.
    rough = any(len(sample) > len(each) for sample, each in zip(samples, sets, strict=True))
    return [
        {key: round(share, 3) if rough else share for key, share in each.items()} for each in found
    ]


def _changed(first: Result | None, second: Result | None) -> dict[str, tuple[float, float]]:
    if not (first and second and first.record["points"] and second.record["points"]):
        return {}
    means, sizes = [], dict[str, float]()
    for stored in map(Stored.of, (first, second)):
        means.append(dict(zip(stored.variables, stored.matrix.mean(axis=0).tolist(), strict=True)))
        for name, size in zip(
            stored.variables, abs(stored.matrix).max(axis=0).toarray().tolist(), strict=True
        ):
            sizes[name] = max(sizes.get(name, 0), size)
    pairs = {name: (means[0].get(name, 0.0), means[1].get(name, 0.0)) for name in sizes}
    changes = {name: round(abs(b - a) / sizes[name], 9) for name, (a, b) in pairs.items() if a != b}
    return {
        name: pairs[name]
        for name in sorted(changes, key=lambda n: -changes[n])
        if changes[name] > _EQUAL
    }
