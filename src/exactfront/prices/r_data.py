"""R's .rda and .rds files: data frames, matrices and xts series."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from exactfront.errors import InputError
from exactfront.prices import lines

SIGNATURES = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\x00\x00")


def read(content: bytes) -> dict[str, list[lines.Line]]:
    try:
        import rdata
    except ImportError:
        raise InputError(
            "R data needs the package rdata: pip install 'exactfront[rda]'; or save it as CSV"
        ) from None
    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: _moments(np.asarray(days) * 86400),
        "POSIXct": lambda seconds, _: _moments(seconds),
        "xts": lambda matrix, facts: matrix.assign_coords(
            {matrix.dims[0]: _moments(facts["index"])}
        ),
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            objects = rdata.conversion.convert(rdata.parser.parse_data(content), classes)
            named = objects if isinstance(objects, Mapping) else {"data": objects}
            return {str(name): _table_lines(value) for name, value in named.items()}
    except InputError:
        raise
    except Exception as error:  # rdata has no error class of its own.
        raise InputError(f"the R data is damaged or of an unknown kind ({error!r:.80})") from None


def _moments(seconds: Any) -> Any:
    return np.asarray(seconds).astype("datetime64[s]").astype(str)


def _table_lines(value: Any) -> list[lines.Line]:
    frame = value.to_pandas() if hasattr(value, "to_pandas") else value
    if not hasattr(frame, "itertuples"):
        return []
    lines.require_few_cells(frame.size)
    rows = (
        lines.Line(
            f"row {number}", [lines.spell_float(c) if isinstance(c, float) else str(c) for c in row]
        )
        for number, row in enumerate(frame.itertuples(), start=1)
    )
    return lines.tidy_lines([lines.Line("the column names", ["", *map(str, frame.columns)]), *rows])
