"""The steps of a campaign, and the keys that define their results."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from exactfront.campaign.checksums import Signature
from exactfront.campaign.names import digest
from exactfront.campaign.sources import Download, File, content_mark
from exactfront.results.names import RECORD

Key = dict[str, Any]
"""All that defines a result, under the names that a message uses. Limits are no part of it."""

CODE, MODEL, RANGE, SHARDS = "code", "model", "range", "result of a shard"
OPTION, PARAMETER, SOLVER_VERSION = "option ", "parameter ", "the solver's version"
RESULT = "result"
FROM_EARLIER_STEPS = (MODEL, RANGE, SHARDS, RESULT)

RECORDS = {
    "generate": "instance.json",
    "scale": "scaling.json",
    "compile": "kernel.json",
    "split": "ranges.json",
    "certify": "certificate.json",
    **dict.fromkeys(["solve", "contend", "merge"], RECORD),
}
"""The output of each rule. It is always written, and says how the step ended."""


class Limits(NamedTuple):
    seconds: float | None = None
    megabytes: float | None = None

    def __str__(self) -> str:
        return f"time_limit={self.seconds} memory_limit={self.megabytes}"


NO_LIMITS = Limits()


@dataclass(frozen=True, eq=False)
class Code:
    """The version of the code behind a step."""

    digest: str
    parts: Mapping[str, str]
    """A hash for each file, to tell which one has changed."""
    signatures: Mapping[Path, Signature]
    call: tuple[Any, ...]
    """The name and the arguments of the function in `versions` that gave it."""


@dataclass(frozen=True, eq=False, slots=True)
class Step:
    rule: str
    folder: Path
    settings: Key
    """The part of the key that the config gives."""
    code: Code
    arguments: Mapping[str, Any]
    needs: tuple["Step", ...] = ()
    files: Mapping[str, File] = field(default_factory=dict)
    """Those that it reads, which count by their content."""
    limits: Limits = NO_LIMITS
    kernel: "Step | None" = None
    """Goes first, to save time, and has no bearing on the result."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """With their defaults, for `migrations` to compare."""

    @property
    def output(self) -> str:
        return f"{self.folder}/{RECORDS[self.rule]}"

    @property
    def instance(self) -> "Step":
        """Of a run or a part of one: the step that scales its model."""
        return self if self.rule == "scale" else self.needs[0].instance

    @property
    def downloads(self) -> list[str]:
        return [str(file.path) for file in self.files.values() if isinstance(file, Download)]

    def own_key(self, mark: Callable[[File], str] = content_mark) -> Key:
        """Without what earlier steps find out."""
        files = {name: mark(file) for name, file in self.files.items()}
        return {**self.settings, CODE: self.code.digest, **files}

    def key_from(self, earlier: Sequence[Mapping[str, Any]]) -> Key:
        """The rest of the key, from the records of `needs`."""
        if self.rule == "merge":
            outcomes = [[r["status"], r["files"], r.get("wall_seconds")] for r in earlier]
            return {MODEL: earlier[0].get("model_hash"), SHARDS: digest(outcomes)}
        if self.rule == "scale" or not earlier:
            return {}
        key = {MODEL: earlier[0].get("model_hash")}
        if self.rule == "certify":
            claim = ("status", "files", "tolerance", "limits", "worth")
            key[RESULT] = digest([earlier[0].get(name) for name in claim])
        if shard := self.settings.get("shard"):
            key[RANGE] = earlier[0].get("windows", [])[shard - 1 : shard]
        return key


def as_text(key: Key) -> str:
    """One spelling for a key without what earlier steps find out, as a rule's `params` need it."""
    return json.dumps({k: v for k, v in key.items() if k not in FROM_EARLIER_STEPS}, sort_keys=True)
