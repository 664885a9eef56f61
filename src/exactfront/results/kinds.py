"""Every kind of result, with all that sets it apart. Importing this imports none of its parts."""

import pkgutil
from collections.abc import Mapping
from typing import Any, NamedTuple

from exactfront.results.names import BOUNDS, EXPLORED, FACETS, FRONT, SEGMENTS, VERTICES


class Kind(NamedTuple):
    name: str
    """Also the `kind` of its answer, and the module of `writers` that turns that into files."""
    verb: str
    tables: tuple[str, ...]
    """Its files besides the record, the solutions and a stopped run's incumbents, main first."""
    key: str | None = None
    """The key of `run.json` that tells it from a front, which has the same main table."""
    noun: str = "point"
    """What `points` in `run.json` counts."""
    ends: int = 1
    """How many stored solutions belong to each of those."""
    chart: str = "charts.front:draw"
    breakdown: str | None = None
    """The function that gives the terminal's lines above the status."""
    remarks: str | None = None
    """The function that gives those below it."""
    choice: str | None = None
    """If the run has picked its one point, which that is. `run.json` fills in the braces."""
    caveat: str | None = None
    """What to know before picking from it, even if it is complete."""

    @property
    def table(self) -> str:
        return self.tables[0]


_ROWS = [
    Kind("approximation", "solve", (FRONT, BOUNDS), key="tolerance", remarks="summary:guarantee"),
    Kind(
        "lexicographic",
        "lexicographic",
        (FRONT,),
        key="levels",
        breakdown="summary:levels",
        choice="the solution that was chosen by putting the objectives in order",
    ),
    Kind("front", "solve", (FRONT,)),
    Kind("frontier", "solve", (SEGMENTS,), noun="segment", ends=2, chart="charts.frontier:draw"),
    Kind(
        "hull",
        "hull",
        (VERTICES, FACETS),
        noun="extreme point",
        chart="charts.hull:draw",
        remarks="summary:relaxation",
        caveat="a hull lists only the points that weighted sums reach; `solve` finds those between",
    ),
    Kind(
        "selection",
        "select",
        (EXPLORED,),
        chart="charts.frontier:draw_selection",
        remarks="summary:best_value",
        choice="the trade-off with the best {function} that was found",
    ),
]
KINDS = {kind.name: kind for kind in _ROWS}
VERBS = ("solve", *dict.fromkeys(sorted(kind.verb for kind in _ROWS if kind.verb != "solve")))
"""Those that search, and write a result."""


def kind_of(record: Mapping[str, Any]) -> Kind:
    """The first that fits `run.json`. Without tables, as when it is unbounded, the verb tells."""
    listed = [kind for kind in _ROWS if kind.table in record.get("files", ())]
    alike = listed or [kind for kind in _ROWS if kind.verb == record.get("verb")]
    return next((kind for kind in alike if not kind.key or kind.key in record), KINDS["front"])


def part(location: str) -> Any:
    """The function at `module:name` below this package."""
    return pkgutil.resolve_name(f"{__package__}.{location}")
