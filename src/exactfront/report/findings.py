"""What a campaign was and found, in the few figures and sentences that open its page."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from exactfront.report import CHECKED
from exactfront.report.measures import FAMILY, IS_EXACT, IS_FINISHED, IS_SOLVED
from exactfront.report.wording import duration, some
from exactfront.wording import counted

_RESULTS = {"solve": "points and segments on their fronts", "hull": "vertices of their hulls"}


class Agreement(NamedTuple):
    runs: int
    instances: int
    alone: int
    """Instances with a single complete run."""


def opening(runs: pl.DataFrame) -> str:
    if runs.is_empty():
        return "This campaign has no runs."
    contenders, families, solvers = (
        runs.select(column).to_series().drop_nulls().unique(maintain_order=True).to_list()
        for column in ("contender", FAMILY, "solver")
    )
    limits = runs["time_limit"].drop_nulls().unique().sort()
    terms = [f"the solver{'s' * (len(solvers) > 1)} {some(solvers)}"] if solvers else []
    if runs["time_limit"].n_unique() > 1:
        terms.append("several time limits")
    else:
        terms.append(f"a time limit of {duration(limits[0])}" if len(limits) else "no time limit")
    return (
        f"This campaign runs {some(contenders)} on "
        f"{counted(runs['instance'].n_unique(), 'instance')} of {some(families)}, "
        f"with {' and '.join(terms)}."
    )


def headline(runs: pl.DataFrame) -> Iterator[tuple[str, str]]:
    """Figures, each with what it counts."""
    exact = runs.filter(IS_EXACT)
    solved, total = runs.filter(IS_SOLVED)["instance"].n_unique(), runs["instance"].n_unique()
    roughly = solved - exact["instance"].n_unique()
    meaning = "instances solved" + f", {roughly:,} of them approximately" * bool(roughly)
    yield f"{solved:,} of {total:,}", meaning
    yield f"{len(runs.filter(IS_FINISHED)):,} of {len(runs):,}", "runs finished"
    if asked := runs["certificate"].count():
        checked = len(runs.filter(certificate=CHECKED))
        yield f"{checked:,} of {asked:,}", "results proven by a checked certificate"
    for verb, meaning in _RESULTS.items():
        sizes = exact.filter(verb=verb).sort("question").unique("instance", keep="first")["points"]
        if sizes.sum():
            yield f"{sizes.sum():,}", meaning
    yield duration(float(runs["wall_seconds"].sum())), "of search in all"


def agreement(runs: pl.DataFrame) -> Agreement:
    agreeing = runs.filter(agreement="agrees")["instance"]
    alone = set(runs.filter(agreement="alone")["instance"]).difference(agreeing)
    return Agreement(len(agreeing), agreeing.n_unique(), len(alone))
