"""Limits on variables, which the stored solutions are held against."""

import json
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactfront.errors import InputError
from exactfront.model.numbers import format_number
from exactfront.results.listing import Listing
from exactfront.results.names import SOLUTIONS
from exactfront.results.picking.limits import Limit, parse_limit
from exactfront.results.reading import Floats
from exactfront.results.shopping import Market
from exactfront.wording import unknown

if TYPE_CHECKING:
    from exactfront.results.result import Result

ZERO = 1e-9
"""A continuous value up to this is what a solver has left of 0."""

STORED_ONLY = (
    "limits on variables see one stored solution for each point; "
    "a row in the model finds the best under them"
)

_PARTS = re.compile(r"(.+?)(<=|>=|=<|=>|==?|[<>≤≥])([^<>=≤≥]+)", re.DOTALL)


class VariableLimit(Limit):
    """Its `objective` has no meaning."""

    column: Floats
    """The variable's value in each stored solution."""

    is_equation = False
    """Then it is one of a pair, which read the same."""

    def __str__(self) -> str:
        return (
            f"{self.name} = {format_number(self.value)}" if self.is_equation else super().__str__()
        )

    def admitted(self, listing: Any) -> NDArray[np.bool_]:
        return np.asarray(self.admits(self.column))


def spelt(limits: Iterable[Limit]) -> str:
    return " and ".join(dict.fromkeys(map(str, limits)))


def column_of(limit: Limit, listing: Listing) -> Floats:
    return limit.column if isinstance(limit, VariableLimit) else listing.values[:, limit.objective]


def model_variables(result: "Result") -> list[str]:
    """All names, in the model's order. The files of earlier releases have none."""
    if not result.has(SOLUTIONS):
        return []
    with result.file(SOLUTIONS).open("rb") as file:
        names: list[str] = json.loads(pl.read_parquet_metadata(file).get("variables", "[]"))
    return names


def parse_limits(
    result: "Result", listing: Listing, texts: Iterable[str], known: Iterable[str] = ()
) -> tuple[list[Limit], list[VariableLimit]]:
    """Those on objectives, and those on variables, which may also be equations.

    A name that both have means the objective. `known` are the variables, if the model is at hand.
    """
    own: list[Limit] = []
    others: list[VariableLimit] = []
    for text in texts:
        match = _PARTS.fullmatch(text) if isinstance(text, str) else None
        if not match or {match[1], match[1].strip()}.intersection(listing.names):
            limit = parse_limit(text, listing.names, in_percent=bool(Market.of(result.record)))
            own.append(limit._replace(is_noisy=listing.noisy[limit.objective]))
            continue
        table = pl.scan_parquet(result.file(SOLUTIONS), glob=False)
        names = list(known) or model_variables(result)
        names = names or table.select("variable").unique().collect().to_series().to_list()
        name = match[1] if match[1] in names else match[1].strip()
        if name not in names:
            many = unknown("objective", name, [*listing.names, *names])
            few = unknown("objective", name, listing.names)
            raise InputError(many if "did you mean" in many else f"{few}, and no variable either")
        points, values = table.filter(variable=name).select("point", "value").collect()
        column = np.zeros(len(listing))
        column[points.to_numpy()] = np.where(values.abs() > ZERO, values, 0)
        is_equation = set(match[2]) == {"="}
        for relation in ("<=", ">=") if is_equation else (match[2],):
            limit = parse_limit(f"{name}{relation}{match[3]}", [name], in_percent=False)
            others.append(
                VariableLimit(-1, name, limit.relation, limit.value, values.dtype.is_float())
            )
            others[-1].column, others[-1].is_equation = column, is_equation
    return own, others
