"""Which variables all points within some limits use, which none does, and how often the others."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from exactfront.formats.paths import PathLike, as_path
from exactfront.questions.usage import Usage
from exactfront.results.kinds import part
from exactfront.results.picking.chosen import table
from exactfront.results.picking.variables import ZERO
from exactfront.results.result import Result
from exactfront.results.summary import caveats, labelled
from exactfront.results.wording import shown
from exactfront.wording import for_terminal

if TYPE_CHECKING:
    import altair as alt

_SHOWN_VARIABLES, _STRIP, _WIDTH = 40, 40, 100
_SHADES = "·░▒▓█"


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
        usage, shares = self._usage, self._usage.shares
        yield f"decisions in {usage.subject}"
        index = {name: j for j, name in enumerate(usage.variables)}
        always = [name + self._extent(index[name]) for name in self.always[:_SHOWN_VARIABLES]]
        yield from _listed("always", always, len(self.always))
        yield from _listed("never", self.never, len(self.never))
        for share, label in ((1, "always so far, unproven"), (0, "never so far, unproven")):
            names = [name for name in self.unproven if shares[index[name]] == share]
            yield from _listed(label, names, len(names)) if names else ()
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
                (usage.variables[j], _percent(shares[j]), "".join(_SHADES[at] for at in row))
                for j, row in zip(kept, shades, strict=True)
            ]
        )
        if len(kept) < len(self.sometimes):
            yield f"  and {len(self.sometimes) - len(kept):,} more, which --json lists"

    def _extent(self, j: int) -> str:
        values = self._usage.matrix[:, [j]].data
        extent = "..".join(dict.fromkeys(shown(float(z), 6) for z in (values.min(), values.max())))
        return "" if extent == "1" else f"={extent}"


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
    return sorted_out(usage, [], notes)


def sorted_out(usage: Usage, unproven: Sequence[int], notes: list[str]) -> Decisions:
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
