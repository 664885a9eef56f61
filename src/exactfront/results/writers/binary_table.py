"""`solutions.parquet` for many long binary solutions that differ little from one to the next.

A knapsack of 7,500 items gains 40 million rows of that table in a second of search, which is more
than a general writer can encode. Here the work grows with the differences instead: the `variable`
column is a Snappy stream that copies each solution from the one before.

The field numbers are those of parquet.thrift in apache/parquet-format, and the stream follows
format_description.txt in google/snappy.
"""

import json
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from exactfront.search.points import Array

LEAST_ROWS = 2**19
GROUP_ROWS = 2**22

_MAGIC = b"PAR1"
_INT64, _DOUBLE, _TEXT = 2, 5, 6
_PLAIN, _RLE, _DICTIONARY = 0, 3, 8
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_UNCOMPRESSED, _SNAPPY = 0, 1
_LONGEST_COPY = 64
_ROWS_PER_CHANGE = 20

_Struct = dict[int, Any]
_Page = tuple[bytes, int]
"""As it is stored, and its size when uncompressed."""


class _Long(int):
    """Thrift's i64, where other integers are i32."""


def pays(bits: Array, rows: int) -> bool:
    """Judged by a sample of neighbours."""
    if rows < LEAST_ROWS or len(bits) < 2:
        return False
    step = len(bits) // 1000 + 1
    changes = np.bitwise_count(bits[:-1:step] ^ bits[1::step]).sum(axis=1).mean()
    return bool(_ROWS_PER_CHANGE * changes * len(bits) < rows)


def parquet(bits: Array, counts: Array, names: Sequence[str], *, whole: bool) -> bytes:
    """`bits` has a packed row for each point, and `counts` the ones in each row."""
    kinds = {"point": _INT64, "variable": _TEXT, "value": _INT64 if whole else _DOUBLE}
    one = np.ones(1, "<i8" if whole else "<f8").tobytes()
    texts = b"".join(len(text).to_bytes(4, "little") + text for text in map(str.encode, names))
    dictionary = _varint(len(texts)) + _literal(texts), len(texts)
    starts = np.r_[0, np.cumsum(counts)]
    cuts = np.searchsorted(starts, [*range(0, starts[-1], GROUP_ROWS), starts[-1]])
    parts, size, groups = [_MAGIC], len(_MAGIC), []
    for first, end in pairwise(np.unique(cuts).tolist()):
        rows = int(starts[end] - starts[first])
        chunks: list[_Struct] = []
        points = np.arange(first, end, dtype="<i8").tobytes()
        columns = [
            (_UNCOMPRESSED, end - first, (points, len(points)), _runs(counts[first:end].tolist())),
            (_SNAPPY, len(names), dictionary, _indices(bits[first:end], rows)),
            (_UNCOMPRESSED, 1, (one, len(one)), _runs([rows])),
        ]
        for (name, kind), (codec, distinct, *pages) in zip(kinds.items(), columns, strict=True):
            words, data = pages
            words = _page(_DICTIONARY_PAGE, words, {7: {1: distinct, 2: _PLAIN}})
            data = _page(_DATA_PAGE, data, {5: {1: rows, 2: _DICTIONARY, 3: _RLE, 4: _RLE}})
            stored = len(words[0]) + len(data[0])
            numbers = {5: rows, 6: words[1] + data[1], 7: stored, 9: size + len(words[0]), 11: size}
            facts = {1: kind, 2: [_PLAIN, _DICTIONARY], 3: [name], 4: codec}
            chunks.append({2: _Long(0), 3: facts | {k: _Long(n) for k, n in numbers.items()}})
            parts += [words[0], data[0]]
            size += stored
        groups.append({1: chunks, 2: _Long(sum(chunk[3][6] for chunk in chunks)), 3: _Long(rows)})
    schema: list[_Struct] = [{4: "schema", 5: len(kinds)}]
    for name, kind in kinds.items():
        schema.append({1: kind, 3: 0, 4: name} | ({6: 0, 10: {1: {}}} if kind == _TEXT else {}))
    own = {5: [{1: "variables", 2: json.dumps(list(names))}], 6: "exactfront"}
    footer = _thrift({1: 1, 2: schema, 3: _Long(starts[-1]), 4: groups, **own})[1]
    return b"".join([*parts, footer, len(footer).to_bytes(4, "little"), _MAGIC])


def _runs(lengths: Sequence[int]) -> _Page:
    """The indices 0, 1, 2 and so on, each repeated so often."""
    width = len(lengths).bit_length()
    size = -(-width // 8)
    runs = (_varint(2 * n) + at.to_bytes(size, "little") for at, n in enumerate(lengths) if n)
    page = bytes([width]) + b"".join(runs)
    return page, len(page)


def _indices(bits: Array, rows: int) -> _Page:
    """The places of all ones, row after row.

    With the rows end to end, each bit that differs from the one above is a change. Between two
    changes the indices repeat those of the row above, at a distance that only changes alter.
    """
    padded = np.pad(bits, [(1, 0), (0, -bits.shape[1] % 8)])
    words, width = padded.view(">u8"), 8 * padded.shape[1]
    own, differing = words[1:].ravel(), (words[1:] ^ words[:-1]).ravel()
    changed = np.flatnonzero(differing != 0)
    which, bit = np.divmod(
        np.flatnonzero(np.unpackbits(differing[changed].astype(">u8").view(np.uint8))), 64
    )
    word = changed[which]
    head = own[word] >> (63 - bit).astype(np.uint64)
    added = (head & 1).astype(np.int64)
    ones = np.bitwise_count(own)
    after = np.cumsum(ones, dtype=np.int64)[word] - ones[word] + np.bitwise_count(head)
    size = 2 if width < 2**15 else 4
    copied = size * (np.r_[(after - added)[1:], rows] - after)
    full, rest = np.divmod(copied, _LONGEST_COPY)
    # A change gives the new index, if there is one, then the longest copies, then a shorter one.
    elements = np.empty((len(word), 3), [("tag", "u1"), ("word", f"<u{size}")])
    copy = 2 if size == 2 else 3
    elements["tag"][:, :2] = (size - 1) << 2, (_LONGEST_COPY - 1) << 2 | copy
    elements["tag"][:, 2] = (rest - 1) << 2 | copy
    elements["word"][:, 0] = (64 * word + bit) % width
    elements["word"][:, 1:] = size * np.cumsum(2 * added - 1)[:, None]
    times = np.column_stack([added, full, rest > 0]).ravel()
    stream = np.repeat(elements.ravel().view(f"V{size + 1}"), times).tobytes()
    opening, padding = bytes([8 * size]) + _varint(-(-rows // 8) * 2 + 1), bytes(-rows % 8 * size)
    total = len(opening) + size * rows + len(padding)
    return b"".join([_varint(total), _literal(opening), stream, _literal(padding)]), total


def _literal(content: bytes) -> bytes:
    return bytes([63 << 2]) + (len(content) - 1).to_bytes(4, "little") + content if content else b""


def _page(kind: int, page: _Page, facts: _Struct) -> _Page:
    content, size = page
    header = _thrift({1: kind, 2: size, 3: len(content), **facts})[1]
    return header + content, len(header) + size


def _thrift(value: Any) -> tuple[int, bytes]:
    """The type and the bytes of a value in the compact protocol."""
    if isinstance(value, int):
        return 6 if isinstance(value, _Long) else 5, _varint(2 * value)
    if isinstance(value, str):
        return 8, _varint(len(value)) + value.encode()
    if isinstance(value, list):
        kinds, items = zip(*map(_thrift, value), strict=True)
        size = _varint(len(items)) if len(items) >= 15 else b""
        return 9, bytes([min(len(items), 15) << 4 | kinds[0]]) + size + b"".join(items)
    fields = []
    for before, number in pairwise([0, *sorted(value)]):
        kind, content = _thrift(value[number])
        fields.append(bytes([(number - before) << 4 | kind]) + content)
    return 12, b"".join(fields) + b"\0"


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
