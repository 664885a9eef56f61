"""What a page says first, to a reader who knows neither the model nor the terms of the field."""

from exactfront.results.listing import Listing
from exactfront.results.names import EXPLORED, SEGMENTS, VERTICES
from exactfront.results.result import Result
from exactfront.results.shopping import Market
from exactfront.results.wording import joined, shown

_NAMED_OBJECTIVES = 4


def title(result: Result) -> str:
    if market := Market.of(result.record):
        return f"Portfolios for a budget of {shown(float(market.budget), 15)}"
    names = [each["name"] for each in result.axes]
    if len(names) == 1:
        return f"The best {names[0]}"
    between = joined(names) if len(names) <= _NAMED_OBJECTIVES else f"{len(names)} objectives"
    return f"Trade-offs between {between}"


def opening(result: Result, listing: Listing, *, is_whole: bool) -> str:
    """What the marks of the picture are. `is_whole` says that it has all of a complete result."""
    record, count = result.record, len(listing.names)
    mark = "point of the lines" if result.has(SEGMENTS) else "dot" if count in (2, 3) else "line"
    if result.has(EXPLORED):
        return f"The {mark} is the trade-off with the best {record['function']} that was found."
    if "levels" in record:
        return f"The {mark} is the solution that was chosen by putting the objectives in order."
    marks = f"Each {mark} is a {'portfolio' if Market.of(record) else 'solution'}"
    if result.status == "approximate":
        band = ", which lie in the shaded band" * (count == 2)
        return f"{marks}. Together they stand for all the best trade-offs{band}."
    if result.status != "heuristic" and record.get("tolerance", 0) == 0:
        both = f"both {joined(listing.names)}" if count == 2 else "every objective"
        marks += f" that no other beats in {both}"
    together = " Together they are all the best trade-offs." * is_whole * (not result.has(VERTICES))
    has_open_end = listing.closed is not None and not listing.closed.all()
    return f"{marks}.{together}{' A hollow end is not one of them.' * has_open_end}"
