"""The one extra top-level key, for what MathOptFormat cannot say.

    "exactfront": {
        "format_version": 1,
        "objectives": [{"name": "return", "sense": "max"}, ...],
        "fractions": {"0.3333333333333333333333333333333333333333": "1/3"},
        "provenance": {...}
    }

An objective whose sense differs from the file's is stored negated, so that a reader that ignores
the key still solves the same problem. "fractions" gives the value behind a rounded decimal.
An objective may also have the fields of a `Preference`, as numbers or as text such as "1/3".
"""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from exactfront.errors import InputError
from exactfront.model.numbers import Number, as_number, format_number, printed
from exactfront.model.preference import Preference
from exactfront.model.problem import Objective

KEY = "exactfront"
FORMAT_VERSION = 1
OPENING = f'{{"version":{{"major":1,"minor":7}},\n"{KEY}":'
"""Of a file that we wrote."""


def label_of(objective: Objective) -> dict[str, Any]:
    stated = asdict(objective.preference) if objective.preference else {}
    numbers = {key: _as_json(number) for key, number in stated.items()}
    return {"name": objective.name, "sense": objective.sense, **numbers}


def preference_in(label: Mapping[str, Any]) -> Preference | None:
    stated = {f.name: as_number(label[f.name]) for f in fields(Preference) if f.name in label}
    if stated.get("weight", 0) < 0:
        raise InputError("a weight must not be negative here, since `sense` gives the sense")
    return Preference(**stated) if stated else None


def _as_json(number: Number) -> int | float | str:
    if -(2**53) < number < 2**53 and printed(float(number)) == as_number(float(number)) == number:
        return number if isinstance(number, int) else float(number)
    return format_number(number)
