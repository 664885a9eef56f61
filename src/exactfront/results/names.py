"""The files of a result folder, and what their rows and columns are."""

from collections.abc import Container

RECORD = "run.json"
FRONT = "front.csv"
BOUNDS = "bounds.csv"
INCUMBENTS = "incumbents.csv"
SEGMENTS = "segments.csv"
EXPLORED = "explored.csv"
VERTICES = "vertices.csv"
FACETS = "facets.csv"
SOLUTIONS = "solutions.parquet"
CHECKPOINT = "checkpoint.journal"
EARLIER = "earlier-"
"""With a number, a folder that holds what a later run would have overwritten."""

END_COLUMNS, CLOSED_COLUMNS = (0, 1, 2, 3), (4, 5)
"""Of `SEGMENTS` and `EXPLORED`: two objectives at each end, then whether each end is attained."""

_NOUNS = {FRONT: "point", SEGMENTS: "segment", VERTICES: "extreme point"}


def main_table(files: Container[str]) -> str:
    """The file whose rows `points` in the record counts."""
    return next((name for name in _NOUNS if name in files), SOLUTIONS)


def row_noun(files: Container[str]) -> str:
    return _NOUNS.get(main_table(files), "point")
