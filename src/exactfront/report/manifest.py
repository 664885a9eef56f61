"""A campaign's list of runs, and the table that `aggregate` made of it."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from exactfront.results.result import Result

RUNS = "runs.parquet"


@dataclass(frozen=True)
class Manifest:
    title: str
    studies: list[str]
    entries: list[dict[str, Any]]
    root: Path
    sets: dict[str, dict[str, Any]] = field(default_factory=dict)
    """As the config gives them: `files`, or a `family` with `parameters`, `grid` and `count`."""

    @classmethod
    def read(cls, path: Path) -> "Manifest":
        # A file's name need not be valid Unicode, and neither a table nor a page can hold that.
        text = json.dumps(json.loads(path.read_bytes()), ensure_ascii=False)
        content = json.loads(text.encode(errors="replace"))
        sets = content.get("sets", {})
        return cls(content["title"], content["studies"], content["runs"], path.parent, sets)

    def result(self, folder: str) -> Result:
        return Result(self.root / folder)


def read_runs(out: Path) -> pl.DataFrame:
    return pl.read_parquet(out / RUNS, glob=False)
