"""The generators that can be named: ours, and the user's own."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from exactfront import families, own
from exactfront.errors import InputError
from exactfront.formats.text import placed
from exactfront.model.problem import Problem
from exactfront.search.options import unknown

_keywords = functools.cache(own.keywords_of)


def own_family(family: str) -> own.Own | None:
    """None for one of ours."""
    if family in families.FAMILIES:
        return None
    if source := own.find("families", family):
        return source
    raise InputError(unknown("family", family, [*families.FAMILIES, *own.names("families")]))


def generator(family: str) -> Callable[..., Any]:
    source = own_family(family)
    return source.function() if source else families.generator(family)


def generated(family: str, parameters: Mapping[str, Any]) -> Problem:
    from exactfront.api.model import as_problem

    if (source := own_family(family)) is None:
        return families.generator(family)(**parameters)
    with source.blamed():
        model = source.function()(**parameters)
    with placed(f"{source.shown}: what it returns"):
        return as_problem(model)


def keywords(family: str) -> dict[str, Any]:
    """The generator's keywords, with their types."""
    return _keywords(generator(family))


def typed(kind: Any, value: Any) -> Any:
    """As on the command line, one value may stand for a list of one."""
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError as error:
        if error.errors()[0]["type"] != "list_type":
            raise
        return _adapter(kind).validate_python([value])


@functools.cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind, config=ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False))
