"""An algorithm's own options: a frozen dataclass whose fields are made with `option`."""

import contextlib
import dataclasses
from collections.abc import Mapping
from typing import Any

from exactfront.errors import InputError
from exactfront.wording import unknown as unknown


@dataclasses.dataclass(frozen=True)
class NoOptions:
    pass


def option(default: Any, description: str, *, omissible: bool = False) -> Any:
    """An `omissible` one is no part of a run's identity while it is None."""
    metadata = {"description": description, "omissible": omissible}
    return dataclasses.field(default=default, metadata=metadata)


def stopping_option(default: Any, description: str) -> Any:
    """An option that says only when to stop, so that a checkpoint serves any value of it."""
    return dataclasses.field(
        default=default, metadata={"description": description, "stopping": True}
    )


def stopping_option_names(schema: type) -> list[str]:
    return [field.name for field in dataclasses.fields(schema) if field.metadata.get("stopping")]


def option_names(schema: type) -> list[str]:
    return [field.name for field in dataclasses.fields(schema)]


def parse_options(schema: type, given: Mapping[str, Any]) -> Any:
    """Fill `schema` from the text of a command line or the values of a config file."""
    if not given:
        return schema()
    # A float stands for the decimal that it prints as.
    values = {k.replace("-", "_"): repr(v) if type(v) is float else v for k, v in given.items()}
    for name in values.keys() - option_names(schema):
        raise InputError(unknown("option", name, option_names(schema)))
    kinds = {field.name: field.type for field in dataclasses.fields(schema)}
    if all(type(v) is int and kinds[k] in (int, int | None) for k, v in values.items()):
        # Importing pydantic takes longer than many a run, and it still words any refusal.
        with contextlib.suppress(TypeError, ValueError):
            return schema(**values)
    import pydantic

    try:
        return pydantic.TypeAdapter(schema).validate_python(values)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        place = f"option {first['loc'][0]!r} is {first['input']!r}: " if first["loc"] else ""
        raise InputError(place + first["msg"].removeprefix("Value error, ")) from None
    except (TypeError, ZeroDivisionError) as error:
        raise InputError(f"an option is not a number: {error}") from None
