"""The files of a result folder, and what their rows and columns are."""

RECORD = "run.json"
FRONT = "front.csv"
BOUNDS = "bounds.csv"
INCUMBENTS = "incumbents.csv"
SEGMENTS = "segments.csv"
EXPLORED = "explored.csv"
VERTICES = "vertices.csv"
FACETS = "facets.csv"
SOLUTIONS = "solutions.parquet"
LAZY_ROWS = "lazy_rows.json"
CHECKPOINT = "checkpoint.journal"
EARLIER = "earlier-"
"""With a number, a folder that holds what a later run would have overwritten."""

END_COLUMNS, CLOSED_COLUMNS = (0, 1, 2, 3), (4, 5)
"""Of `SEGMENTS` and `EXPLORED`: two objectives at each end, then whether each end is attained."""
