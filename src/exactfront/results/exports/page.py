"""One HTML file on which a reader narrows the front and compares solutions, without a network."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactfront._version import __version__
from exactfront.formats import collector_paused
from exactfront.pages import templates
from exactfront.results import band, summary
from exactfront.results.exports.sample import sample
from exactfront.results.exports.wide import Solutions
from exactfront.results.listing import Listing, thinned
from exactfront.results.reading import Floats
from exactfront.results.result import Result
from exactfront.results.shopping import Market
from exactfront.results.wording import joined, shown

# These keep the file small enough for an email.
MAX_POINTS, _MAX_NONZEROS, _LEAST_POINTS = 20_000, 10**6, 20
_NAMED_OBJECTIVES = 4


class Overlay(NamedTuple):
    """Other results to draw beside this one."""

    label: str
    others: Mapping[str, Floats]
    """By their labels, with two ends for each point or segment."""
    findings: Sequence[str]


@collector_paused()
def render(
    result: Result,
    suffix: str,
    title: str | None,
    *,
    back: str | None = None,
    overlay: Overlay | None = None,
) -> tuple[bytes, list[str]]:
    """`back` is the address of a campaign's report that links to this page."""
    record, listing, solutions = result.record, Listing.of(result), Solutions(result)
    noun, ends, market = result.kind.noun, result.kind.ends, Market.of(record)
    room = _MAX_NONZEROS * len(listing) // max(len(solutions.values), 1)
    rows, corners = sample(listing, ends, min(max(room, _LEAST_POINTS), MAX_POINTS))
    points = (ends * rows[:, None] + np.arange(ends)).ravel()
    is_whole, notes = result.status == "complete" and not (len(corners) or result.scope), []
    if len(corners):
        notes.append(
            f"the page is thinned to {len(rows):,} of {record['points']:,} {noun}s, and says "
            "how much better the others can be; `exactfront pick` chooses among all"
        )
    if _has_too_many_digits(listing, points):
        notes.append(
            "some values differ only beyond the 16 digits that the page tells apart; "
            "`exactfront pick` uses all digits"
        )
    others = list(overlay.others.values()) if overlay else []
    # Names are never keys, since JavaScript gives some keys a meaning.
    data = {
        "noun": noun,
        "rows": rows.tolist(),
        "whole": is_whole,
        "searched": " within the limits of the search" * bool(result.scope.limits),
        "corners": corners.tolist(),
        "bounds": band.bounds(result).tolist(),
        "band": band.strips(result).tolist(),
        "others": [
            pieces[thinned(pieces[:, 0], MAX_POINTS // len(others))].tolist() for pieces in others
        ],
        "names": listing.names,
        "signs": listing.signs.tolist(),
        "noisy": listing.noisy,
        "values": listing.values[points].tolist(),
        "closed": None if listing.closed is None else listing.closed[points].tolist(),
        "variables": solutions.variables,
        "solutions": solutions.compressed(points),
        "market": market
        and {
            "budget": float(market.budget),
            "lot": market.lot,
            "prices": [float(market.prices.get(name, 0)) for name in solutions.variables],
        },
    }
    template = templates(__package__).get_template("page.html")
    page = template.render(
        title=title or _title(result.names, market),
        opening=_opening(result, listing, "portfolio" if market else "solution", is_whole),
        notes=[*summary.caveats(result, listing), *notes],
        warnings=result.warnings,
        model=Path(record["model"]).name,
        summary=summary.headline(result),
        back=back,
        overlay=overlay,
        version=__version__,
        data=data,
    )
    return page.encode(errors="replace"), notes


def _has_too_many_digits(listing: Listing, points: NDArray[np.intp]) -> bool:
    columns = zip(listing.texts[points], listing.values[points].T, strict=True)
    return any(texts.n_unique() > len(np.unique(values)) for texts, values in columns)


def _title(names: list[str], market: Market | None) -> str:
    if market:
        return f"Portfolios for a budget of {shown(float(market.budget), 15)}"
    if len(names) == 1:
        return f"The best {names[0]}"
    between = joined(names) if len(names) <= _NAMED_OBJECTIVES else f"{len(names)} objectives"
    return f"Trade-offs between {between}"


def _opening(result: Result, listing: Listing, meaning: str, is_whole: bool) -> str:
    """What the picture's marks are, for a reader who knows neither the model nor the field."""
    kind, count = result.kind, len(listing.names)
    mark = "point of the lines" if kind.ends == 2 else "dot" if count in (2, 3) else "line"
    if kind.choice:
        return f"The {mark} is {kind.choice.format_map(result.record)}."
    marks = f"Each {mark} is a {meaning}"
    asked = f" The search was only for {result.scope.described()}." * bool(result.scope)
    if result.status == "approximate":
        band = ", which lie in the shaded band" * (count == 2 and not result.scope.worths)
        return f"{marks}. Together they stand for all the best trade-offs{band}.{asked}"
    if result.status != "heuristic" and result.record.get("tolerance", 0) == 0:
        both = f"both {joined(listing.names)}" if count == 2 else "every objective"
        marks += f" that no other beats in {both}"
    together = " Together they are all the best trade-offs." * (is_whole and not kind.caveat)
    has_open_end = listing.closed is not None and not listing.closed.all()
    return f"{marks}.{together}{asked}{' A hollow end is not one of them.' * has_open_end}"
