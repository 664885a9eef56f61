"""A campaign's tables, figures and page, made from result files only."""

STUDIES = ("portfolio", "partitioner", "efficient-set", "hull")
"""The papers whose tables a campaign can ask for. Each is a module of `studies`."""

OUTSIDE = "outside"
"""In place of the algorithm, for a run of another program."""
UNVERIFIED, WRONG = "unverified", "wrong"
"""The status of such a run until it is scored, and of one that has missed or invented points."""

INDEX = "exhibits.csv"
"""The list of the files in `figures/` and `tables/`. A rule declares it in place of the folders."""
CHECKED = "checked"
"""In the column `certificate`, of a run whose proof the checker has accepted."""
