"""Limits and wishes as people type them."""

from collections.abc import Iterable, Sequence

from exactfront.errors import InputError
from exactfront.model.numbers import Number
from exactfront.planning.scope import objective_index, parse_limit, parse_number
from exactfront.reductions.limits import Limit

__all__ = ["Limit", "objective_index", "parse_limit", "parse_wish"]


def parse_wish(
    wish: str | Iterable[object], names: Sequence[str], *, in_percent: bool
) -> list[Number]:
    items = wish.split(",") if isinstance(wish, str) else wish
    values = list(items) if isinstance(items, Iterable) else [items]
    if len(values) != len(names):
        raise InputError(
            f"near takes one value for each objective ({', '.join(names)}), and has {len(values)}"
        )
    return [parse_number(value, "near", in_percent) for value in values]
