"""The conflict of an infeasible run, in words."""

from collections.abc import Iterator

from exactfront.results.folder import Record
from exactfront.results.wording import denoised, joined, shown_as_limit

_SHOWN, _SHOWN_SIGNS = 12, 4


def conflict_lines(record: Record) -> Iterator[str]:
    if names := record.get("conflict"):
        if not record["conflict_minimal"]:
            yield "these conflict, though it could not be shown in time that each is needed:"
        elif len(names) > 1:
            yield "these conflict, and without any one of them the others can be met:"
        else:
            yield "this alone cannot be met:"
        signs = [name.removesuffix(" >= 0") for name in names if name.endswith(" >= 0")]
        if len(signs) > _SHOWN_SIGNS:
            names = [name for name in names if not name.endswith(" >= 0")]
            first, more = ", ".join(signs[:_SHOWN_SIGNS]), len(signs) - _SHOWN_SIGNS
            names.append(f"{first} and {more:,} more are each >= 0")
        yield from (f"  {name}" for name in names[:_SHOWN])
        if len(names) > _SHOWN:
            yield f"  and more; `conflict` in run.json lists all {len(record['conflict']):,}"
    senses = {each["name"]: each["sense"] for each in record["objectives"]}
    for each in record.get("nearest", ()):
        name, value = each["objective"], each["value"]
        sign, relation = (1, "<=") if senses[name] == "min" else (-1, ">=")
        # As it would be typed, and on the side on which it admits its own point.
        limit = shown_as_limit(value if isinstance(value, int) else denoised(value), sign, 10)
        kept = f"with {joined(each['keeping'])}, " if each["keeping"] else ""
        claim = "that can be met" if each["proven"] else "that was found in time"
        yield f"{kept}the nearest limit {claim} is {name} {relation} {limit.replace(',', '')}"
