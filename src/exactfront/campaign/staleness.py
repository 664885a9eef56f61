"""How a step's record stands against its key, and what has changed."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from exactfront.campaign import records
from exactfront.campaign.records import Record
from exactfront.campaign.sources import content_mark
from exactfront.campaign.steps import (
    CODE,
    FROM_EARLIER_STEPS,
    SOLVER_VERSION,
    Key,
    Step,
)

CODE_FOLDER = ".code"
"""In the results folder: the hashes of the files behind each version of the code that has run."""

_SHOWN_FILES = 3
_ABSENT = {"merge": "a shard is missing", "certify": "its run is to be done anew"}
_WHOSE_CODE = {"generate": "the generator's code", "scale": "the code that reads the model"}


class Standing(NamedTuple):
    key: Key
    """As it should be, without what earlier steps find out."""
    record: Record | None
    changes: list[str]
    """What makes the record stale."""
    again: str | None = None
    """Why the step is due although its record is not stale."""

    @property
    def due(self) -> bool:
        return bool(self.record is None or self.changes or self.again)


class Standings:
    """Each step is looked at once, so that the plan holds still while its jobs run."""

    def __init__(self, results: Path, cores: int = 1) -> None:
        """A run that had fewer threads than it asked for is stale if `cores` now give it more."""
        self._results, self._cores = results, cores
        self._standings: dict[Step, Standing] = {}
        self._mark = functools.cache(content_mark)
        self._code_parts = functools.cache(records.read_json)

    def __getitem__(self, step: Step) -> Standing:
        if (standing := self._standings.get(step)) is None:
            standing = self._standings[step] = self._standing(step)
        return standing

    def whole_key(self, step: Step) -> Key | None:
        """None while an earlier step is due."""
        earlier = [self[need] for need in step.needs]
        if any(each.due for each in earlier):
            return None
        return self[step].key | step.key_from([each.record or {} for each in earlier])

    def threads(self, step: Step) -> int:
        """Those that its job gets."""
        return int(min(step.settings.get("threads", 1), self._cores))

    def _standing(self, step: Step) -> Standing:
        key, record = step.own_key(self._mark), records.read(step.output)
        if record is None:
            return Standing(key, None, [])
        earlier, stored = [self[need] for need in step.needs], records.stored_key(record, step)
        if waiting := [each for each in earlier if each.due]:
            # What they will find is not known yet.
            unknown = {*FROM_EARLIER_STEPS, *step.files}
            wanted = {name: value for name, value in key.items() if name not in unknown}
            stored = {name: value for name, value in stored.items() if name not in unknown}
        else:
            wanted = key | step.key_from([each.record or {} for each in earlier])
        changes = [] if stored == wanted else list(self._differences(stored, wanted, step))
        had, can_have = record.get("threads"), self.threads(step)
        if had and had < can_have and step.rule != "merge" and not changes:
            changes.append(f"threads that it can have: {had} → {can_have}")
        if damage := records.damage(step.folder, record):
            changes.append(damage)
        again = records.why_again(record, step)
        absent = _ABSENT.get(step.rule, "its model is to be read anew")
        for each in waiting:
            changes += each.changes if each.record else [absent]
            again = again or each.again
        return Standing(key, record, list(dict.fromkeys(changes)), again)

    def _differences(self, stored: Key, wanted: Key, step: Step) -> Iterator[str]:
        names = [name for name in wanted | stored if stored.get(name) != wanted.get(name)]
        for name in names:
            if name == CODE:
                files = self._changed_code(stored.get(CODE), step)
                whose = _WHOSE_CODE.get(step.rule, "the code")
                if files:
                    yield f"{whose} has changed in {files}"
                elif not {SOLVER_VERSION, "algorithm", "command", "format"} & {*names}:
                    yield f"{whose} has changed"
            elif name in FROM_EARLIER_STEPS or name in step.files:
                yield f"the {name} has changed"
            else:
                yield f"{name}: {stored.get(name, 'default')} → {wanted.get(name, 'default')}"

    def _changed_code(self, stored: str | None, step: Step) -> str:
        before, now = self._code_parts(code_file(self._results, stored)), step.code.parts
        files = sorted(name for name in before.keys() & now.keys() if before[name] != now[name])
        more = len(files) - _SHOWN_FILES
        return ", ".join(files[:_SHOWN_FILES]) + (f" and {more} more" if more > 0 else "")


def code_file(results: Path, version: str | None) -> Path:
    return results / CODE_FOLDER / f"{version}.json"
