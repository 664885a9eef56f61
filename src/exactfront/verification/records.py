"""The parts of `run.json` that are checked, which may have been edited like any other file."""

from pathlib import Path
from typing import Literal

import pydantic

from exactfront.errors import InputError
from exactfront.results.folder import Record, read_record
from exactfront.results.kinds import VERBS, kind_of
from exactfront.results.names import FRONT, RECORD

_Number = int | pydantic.FiniteFloat
_Point = list[_Number | None]


class _Box(pydantic.BaseModel):
    best: _Point
    worst: _Point


class _Level(pydantic.BaseModel):
    weights: dict[str, _Number]
    absolute_tolerance: _Number
    relative_tolerance: _Number


class _Lazy(pydantic.BaseModel):
    model_hash: str


class _Claims(pydantic.BaseModel):
    status: Literal["complete", "approximate", "heuristic", "infeasible", "partial", "unbounded"]
    verb: Literal[*VERBS]  # type: ignore[valid-type]
    model: str = ""
    model_hash: str
    points: int
    files: dict[str, int]
    window: tuple[pydantic.NonNegativeInt, int | None, int | None] | None = None
    limits: list[str] = []
    worth: list[str] = []
    sums: dict[str, pydantic.NonNegativeFloat] | None = None
    lazy: _Lazy | None = None
    open_region: list[_Box] | None = None
    ideal: _Point | None = None
    nadir: _Point | None = None
    form: str | None = None
    resolution: list[pydantic.NonNegativeFloat] | None = None
    floating_point: list[str] | None = None
    levels: list[_Level] | None = None
    facets: int | None = None
    relaxed: bool = False
    tolerance: pydantic.FiniteFloat | None = None
    function: str | None = None
    value: _Number | None = None
    bound: _Number | None = None
    point: tuple[_Number, _Number] | None = None
    attained: bool | None = None


def read_claims(folder: Path) -> Record:
    """With the name of the result's `kind`. It is empty for another tool's result."""
    path = folder / RECORD
    if not path.exists():
        if folder.is_dir() and not (folder / FRONT).exists():
            raise InputError(f"{folder}: the folder holds neither {RECORD} nor {FRONT}")
        return {}
    if (record := read_record(folder)) is None:
        raise InputError(f"{path}: this is not a JSON object")
    try:
        claims = _Claims.model_validate(record).model_dump()
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}: {first['loc'][0]}: {first['msg']}") from None
    if (kind := kind_of(record)).verb != claims["verb"]:
        raise InputError(f"{path}: verb: the rest of the record is that of a {kind.name} result")
    return {**claims, "kind": kind.name}
