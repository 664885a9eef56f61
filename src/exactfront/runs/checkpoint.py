"""The checkpoint: a journal of proven points and open work, which only grows at its end.

Each record is a length, a CRC-32, a line of JSON, and then `.npy` arrays: those of the state, and
four for each table that the line names. The first table holds the points proven since the record
before. The last whole record holds the open work, so a torn file loses only its tail.
"""

import io
import json
import os
import struct
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from exactfront.files import reporting_write_errors, write_atomically
from exactfront.reductions.scaling import ScaledModel
from exactfront.results.names import CHECKPOINT
from exactfront.results.writers.solutions import restored
from exactfront.search.points import Array, Points
from exactfront.search.protocol import State

FORMAT_VERSION = 3
"""The arrays of format 1 were never packed, and the states of format 2 held none."""
_ARRAY = "__array__"

_FRAME = struct.Struct("<QI")
_SPARE_BYTES = 2**20


@dataclass
class Saved:
    fingerprint: str
    state: State | None = None
    totals: dict[str, float] = field(default_factory=dict)
    """Seconds and counts over all attempts."""
    batches: list[Points] = field(default_factory=list)
    plan: dict[str, Any] | None = None
    form: str | None = None
    """How the model was scaled. Checkpoints from before there was a presolve have none."""
    layout: str | None = None
    """A hash of the variables and units in which the state and the points are written."""
    version: int = 1
    """Of the method's state."""
    incumbents: list[list[list[float]]] = field(default_factory=list)
    """Feasible solutions that are not proven, each as pairs of a variable and its value."""
    stated: list[Points] = field(default_factory=list)
    """As loaded: the batches in the stated variables, where those are others than the search's."""
    carried: Points = field(default_factory=lambda: Points.of([]))
    """Proven points, in the stated variables, from a state that could not be continued."""
    successor: str | None = None
    """The method that has taken over since."""
    lazy: dict[str, Any] | None = None
    """The lazy rows so far, as `Rounds.stored` gives them."""


_HEADER = [each.name for each in fields(Saved) if each.name not in ("batches", "stated", "carried")]


class Checkpoint:
    def __init__(self, folder: Path) -> None:
        self.path = folder / CHECKPOINT
        self._written_batches = 0
        self._stated: list[Points] = []
        self._size = self._rewrite_at = 0

    def load(self) -> Saved | None:
        """Whatever is intact, of whichever run; the caller compares the fingerprint."""
        header, parts = None, defaultdict[str, list[Points]](list)
        for header, tables in self._records():  # noqa: B007
            for name, points in tables.items():
                parts[name] += [points] if len(points) else []
        if header is None:
            return None
        saved = Saved(**{key: header[key] for key in _HEADER if key in header})
        carried = Points.join(parts["carried"])
        return replace(saved, batches=parts["batches"], stated=parts["stated"], carried=carried)

    def save(self, saved: Saved, model: ScaledModel) -> None:
        if not self._written_batches:
            self._stated, self._written_batches = list(saved.stated), len(saved.stated)
        if len(saved.batches) < self._written_batches:  # The search was rolled back.
            self._rewrite_at = 0
        new = {"batches": Points.join(saved.batches[self._written_batches :])}
        if (stated := restored(model, new["batches"])) is not new["batches"]:
            new["stated"] = stated.packed()
            self._stated.append(new["stated"])
        self._written_batches = len(saved.batches)
        # The first save of an attempt drops any torn tail, and later ones the outdated states.
        if self._size >= self._rewrite_at:
            del new, stated
            tables = {"batches": Points.join(saved.batches), "carried": saved.carried}
            tables |= {"stated": Points.join(self._stated)} if self._stated else {}
            record = _encode(saved, tables)
            write_atomically(self.path, record)
            self._size, self._rewrite_at = len(record), 4 * len(record) + _SPARE_BYTES
        else:
            # If this fails halfway, the next save starts the file again.
            rewrite_at, self._rewrite_at = self._rewrite_at, 0
            record = _encode(saved, new)
            with reporting_write_errors(self.path), self.path.open("ab") as file:
                file.write(record)
                file.flush()
                os.fsync(file.fileno())
            self._size, self._rewrite_at = self._size + len(record), rewrite_at

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def _records(self) -> Iterator[tuple[dict[str, Any], dict[str, Points]]]:
        try:
            file = self.path.open("rb")
        except OSError:
            return
        with file:
            size = os.fstat(file.fileno()).st_size
            while len(frame := file.read(_FRAME.size)) == _FRAME.size:
                length, checksum = _FRAME.unpack(frame)
                if not 0 < length <= size or zlib.crc32(body := file.read(length)) != checksum:
                    return
                stream = io.BytesIO(body)
                header = _read_json(stream)
                if header["format_version"] > FORMAT_VERSION:
                    return
                names = header.get("tables", ["batches"])
                tables = (Points(*(np.load(stream) for _ in range(4))).packed() for _ in names)
                yield header, dict(zip(names, tables, strict=True))


def as_stored(state: State, default: Callable[[object], object] | None = None) -> State:
    """What a checkpoint gives back for a state. `default` is as for `json.dumps`."""
    stream = io.BytesIO()
    _write_json(stream, state, default)
    stream.seek(0)
    return _read_json(stream)


def _write_json(
    stream: io.BytesIO, data: dict[str, Any], default: Callable[[object], object] | None = None
) -> None:
    """A line that gives only the type of each array. They follow it, in their narrowest types."""
    arrays: list[Array] = []

    def set_aside(value: object) -> object:
        if not isinstance(value, np.ndarray):
            return (default or json.JSONEncoder().default)(value)
        arrays.append(value)
        return {_ARRAY: value.dtype.str}

    stream.write(json.dumps(data, separators=(",", ":"), default=set_aside).encode() + b"\n")
    for array in arrays:
        if array.dtype.kind == "i":
            least, most = int(array.min(initial=0)), int(array.max(initial=0))
            array = array.astype(np.min_scalar_type(min(least, -most - 1) if least else most))
        np.save(stream, array, allow_pickle=False)


def _read_json(stream: io.BytesIO) -> dict[str, Any]:
    def with_arrays(value: dict[str, Any]) -> Any:
        return np.load(stream).astype(value[_ARRAY]) if _ARRAY in value else value

    line = stream.readline()
    hook = with_arrays if _ARRAY.encode() in line else None
    data: dict[str, Any] = json.loads(line, object_hook=hook)
    return data


def _encode(saved: Saved, tables: dict[str, Points]) -> bytes:
    header = {"format_version": FORMAT_VERSION, "tables": list(tables)}
    header |= {key: getattr(saved, key) for key in _HEADER}
    stream = io.BytesIO()
    _write_json(stream, header)
    for array in (array for points in tables.values() for array in points.stored()):
        np.save(stream, array, allow_pickle=False)
    body = stream.getbuffer()
    return _FRAME.pack(len(body), zlib.crc32(body)) + body
