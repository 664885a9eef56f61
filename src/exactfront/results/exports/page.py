"""One HTML file on which a reader narrows the front and compares solutions, without a network."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactfront._version import __version__
from exactfront.formats import collector_paused
from exactfront.pages import templates
from exactfront.results import band
from exactfront.results.exports import introduction
from exactfront.results.exports.sample import sample
from exactfront.results.exports.wide import Solutions
from exactfront.results.listing import Listing, caveats, input_warnings
from exactfront.results.names import row_noun
from exactfront.results.result import Result
from exactfront.results.shopping import Market

# These keep the file small enough for an email.
MAX_POINTS, _MAX_NONZEROS, _LEAST_POINTS = 20_000, 10**6, 20


@collector_paused()
def render(
    result: Result, suffix: str, title: str | None = None, *, back: str | None = None
) -> tuple[bytes, list[str]]:
    """`back` is the address of a campaign's report that links to this page."""
    record, listing, solutions = result.record, Listing.of(result), Solutions(result)
    noun, ends = row_noun(record["files"]), listing.rows_each
    room = _MAX_NONZEROS * len(listing) // max(len(solutions.values), 1)
    rows, corners = sample(listing, min(max(room, _LEAST_POINTS), MAX_POINTS))
    points = (ends * rows[:, None] + np.arange(ends)).ravel()
    is_whole, notes = result.status == "complete" and not len(corners), []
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
    data = {
        "noun": noun,
        "rows": rows.tolist(),
        "whole": is_whole,
        "corners": corners.tolist(),
        "bounds": band.bounds(result).tolist(),
        "band": band.strips(result).tolist(),
        **_data(result, listing, solutions, points),
    }
    page = (
        templates(__package__)
        .get_template("page.html")
        .render(
            title=title or result._title or introduction.title(result),
            opening=introduction.opening(result, listing, is_whole=is_whole),
            notes=[*caveats(record, listing), *notes],
            warnings=input_warnings(record),
            model=Path(record["model"]).name,
            summary=result._summary(),
            back=back,
            version=__version__,
            data=data,
        )
    )
    return page.encode(errors="replace"), notes


def _has_too_many_digits(listing: Listing, points: NDArray[np.intp]) -> bool:
    columns = zip(listing.texts[points], listing.values[points].T, strict=True)
    return any(texts.n_unique() > len(np.unique(values)) for texts, values in columns)


def _data(
    result: Result, listing: Listing, solutions: Solutions, points: NDArray[np.intp]
) -> dict[str, Any]:
    """Names are never keys, since JavaScript gives some keys a meaning."""
    market = Market.of(result.record)
    return {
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
