"""One HTML file on which a reader narrows the front and compares solutions, without a network."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactfront._version import __version__
from exactfront.formats import collector_paused
from exactfront.pages import templates
from exactfront.results.exports.wide import Solutions
from exactfront.results.listing import Listing, caveats, thinned
from exactfront.results.names import row_noun
from exactfront.results.result import Result
from exactfront.results.shopping import Market

# These keep the file small enough for an email.
MAX_POINTS, _MAX_NONZEROS, _LEAST_POINTS = 20_000, 10**6, 20


@collector_paused()
def render(result: Result, suffix: str, title: str | None = None) -> tuple[bytes, list[str]]:
    record, listing, solutions = result.record, Listing.of(result), Solutions(result)
    noun, ends = row_noun(record["files"]), 1 if listing.closed is None else 2
    room = _MAX_NONZEROS * len(listing) // max(len(solutions.values), 1)
    limit = min(max(room, _LEAST_POINTS), MAX_POINTS)
    rows = np.arange(len(listing) // ends)
    if len(listing) > limit:
        rows = np.unique(thinned(listing.values, limit // ends) // ends)
    notes = []
    if len(rows) < record["points"]:
        notes.append(
            f"the page is thinned to {len(rows):,} of {record['points']:,} {noun}s; "
            "`exactfront pick` chooses among all"
        )
    points = (ends * rows[:, None] + np.arange(ends)).ravel()
    page = (
        templates(__package__)
        .get_template("page.html")
        .render(
            title=title or Path(record["model"]).name,
            summary=result._summary(),
            notes=[*caveats(record), *notes],
            version=__version__,
            data={"noun": noun, "rows": rows.tolist(), **_data(result, listing, solutions, points)},
        )
    )
    return page.encode(errors="replace"), notes


def _data(
    result: Result, listing: Listing, solutions: Solutions, points: NDArray[np.intp]
) -> dict[str, Any]:
    """Names are never keys, since JavaScript gives some keys a meaning."""
    market = Market.of(result.record)
    return {
        "names": listing.names,
        "signs": listing.signs.tolist(),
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
