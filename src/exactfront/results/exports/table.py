"""The wide table as CSV."""

import io

import numpy as np
import polars as pl

from exactfront.results.exports.wide import Solutions
from exactfront.results.listing import Listing
from exactfront.results.result import Result
from exactfront.spreadsheet import header_line


def render(result: Result, suffix: str, title: str | None) -> tuple[bytes, list[str]]:
    listing, solutions = Listing.of(result), Solutions(result)
    objectives, ends = _objectives(listing), segment_columns(listing)
    stream = io.BytesIO()
    # By this mark, Excel recognises UTF-8.
    header = header_line([*listing.names, *solutions.variables, *ends.columns])
    stream.write(header.encode("ascii" if header.isascii() else "utf-8-sig", errors="replace"))
    whole, values = np.ones(len(solutions.variables), bool), solutions.values
    if values.dtype.kind == "f":
        whole[solutions.columns[(values % 1 != 0) | (np.abs(values) >= 2**63)]] = False
    for rows, block in solutions.blocks(len(listing)):
        variables = (
            pl.Series(column.astype(np.int64) if is_whole else column)
            for column, is_whole in zip(block.T, whole, strict=True)
        )
        columns = [*objectives[rows], *variables, *ends[rows]]
        frame = pl.DataFrame({str(at): column for at, column in enumerate(columns)})
        frame.write_csv(stream, include_header=False)
    return stream.getvalue(), ["a .csv file has no place for a title"] if title else []


def segment_columns(listing: Listing) -> pl.DataFrame:
    """A frontier has a row for each end of a segment, and these columns tell which."""
    if listing.closed is None:
        return pl.DataFrame()
    return pl.DataFrame({"segment": np.arange(len(listing)) // 2, "closed": listing.closed})


def _objectives(listing: Listing) -> pl.DataFrame:
    """With all their digits, but without ratios, which a spreadsheet would take for dates."""
    return pl.DataFrame(
        pl.Series(texts.name, values) if texts.str.contains("/", literal=True).any() else texts
        for texts, values in zip(listing.texts, listing.values.T, strict=True)
    )
