"""A trace as the JSON of a certificate. Python would take many times as long as the tree."""

import numpy as np

from exactfront.kernels.base.compiled import borrowing_entry_point, inlined
from exactfront.kernels.base.vectors import Pointer, pointer
from exactfront.kernels.branch_and_bound import trace

_OPENINGS = np.frombuffer(b'["below",\0["above",\0["divide",', np.uint8)
_OPENING_BYTES = 10
_COMMA, _MINUS, _ZERO, _OPEN, _CLOSE, _NEWLINE = b",-0[]\n"


@borrowing_entry_point
def spell(
    notes: Pointer,
    m: int,
    variables: Pointer,
    lowest: Pointer,
    offsets: Pointer,
    rows: Pointer,
    zeros: Pointer,
    buffer: Pointer,
) -> int:
    """Append notes as JSON to the buffer's first byte, and return where they end.

    A step of objective k stands for ten to the power `zeros[k]` steps in the certificate.
    """
    text, end, most_zeros = pointer(buffer, 0), 1, max(zeros)
    for at in range(0, len(notes), 3):
        kind, first, second = notes[at], notes[at + 1], notes[at + 2]
        if kind == trace.FACTOR:
            continue
        if text[end - 1] == _NEWLINE or kind != trace.LEAF:
            text[end] = _OPEN if text[end - 1] == _NEWLINE else _COMMA
            end += 1
        if kind == trace.LEAF:
            text[end], text[end + 1] = _CLOSE, _NEWLINE
            end += 2
            continue
        if kind == trace.BOUND:
            text[end], end = _OPEN, end + 1
            for k in range(len(offsets)):
                weight = 0
                for factor in range(at - 3 * first, at, 3):
                    weight += notes[factor + 2] * (notes[factor + 1] == m + k)
                end = _append(text, end, weight, most_zeros - zeros[k])
            for factor in range(at - 3 * first, at, 3):
                if notes[factor + 1] < m and notes[factor + 2]:
                    end = _append(text, end, rows[notes[factor + 1]], 0)
                    end = _append(text, end, notes[factor + 2], most_zeros)
        else:
            start = (kind - trace.BELOW) * _OPENING_BYTES
            for letter in _OPENINGS[start : start + _OPENING_BYTES]:
                text[end], end = letter, end + (letter > 0)
            if kind == trace.DIVIDE:
                end = _append(text, end, first, 0)
                end = _append(text, end, second + offsets[first], zeros[first])
            else:
                end = _append(text, end, variables[first], 0)
                end = _append(text, end, second + lowest[first], 0)
        text[end - 1] = _CLOSE
    return end


@inlined
def _append(text: Pointer, end: int, number: int, zeros: int) -> int:
    """A number, so many zeros, and a comma."""
    text[end] = _MINUS
    first = end = end + (number < 0)
    rest = abs(number)
    while rest or end == first:
        text[end], end, rest = _ZERO + rest % 10, end + 1, rest // 10
    for k in range((end - first) // 2):
        text[first + k], text[end - 1 - k] = text[end - 1 - k], text[first + k]
    for _ in range(zeros if number else 0):
        text[end], end = _ZERO, end + 1
    text[end] = _COMMA
    return end + 1
