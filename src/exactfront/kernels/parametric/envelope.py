"""The least height that known solutions have at each position. Its pieces are the tree's zones."""

import math

from exactfront.kernels.base.compiled import borrowing, expanded, inlined
from exactfront.kernels.parametric.arrays import PIECES, Envelope


@inlined
def _piece_at(envelope: Envelope, position: float) -> int:
    """At a cut, the piece that begins there."""
    low, high = 0, envelope.counts[PIECES] - 1
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if envelope.cuts[middle] <= position else (low, middle - 1)
    return low


@inlined
def _on_edge(envelope: Envelope, near: int, far: int, position: float) -> float:
    positions, heights = envelope.positions, envelope.heights
    share = (position - positions[near]) / (positions[far] - positions[near])
    height: float = heights[near] + share * (heights[far] - heights[near])
    return height


@inlined
def _on_piece(envelope: Envelope, piece: int, position: float) -> float:
    return _on_edge(envelope, envelope.nears[piece], envelope.fars[piece], position)


@inlined
def _root(start: float, stop: float, before: float, after: float) -> float:
    """Of a line that has these values at the two positions, the second of them positive."""
    return start + (stop - start) * before / (before - after) if before < 0 else start


@borrowing
def height_at(envelope: Envelope, position: float) -> float:
    return _on_piece(envelope, _piece_at(envelope, position), position)


@borrowing
def first_above(envelope: Envelope, position: float, height: float, slope: float) -> float:
    """Where the envelope first exceeds a line from this point on; infinite if it never does."""
    for piece in range(_piece_at(envelope, position), envelope.counts[PIECES]):
        start, stop = max(envelope.cuts[piece], position), envelope.cuts[piece + 1]
        after = _on_piece(envelope, piece, stop) - height - slope * (stop - position)
        if after > 0:
            before = _on_piece(envelope, piece, start) - height - slope * (start - position)
            return _root(start, stop, before, after)
    return math.inf


@borrowing
def most_above(envelope: Envelope, position: float, height: float, slope: float) -> float:
    """By how much the envelope exceeds a line from this point on."""
    first = _piece_at(envelope, position)
    most = _on_piece(envelope, first, position) - height
    for piece in range(first, envelope.counts[PIECES]):
        stop = envelope.cuts[piece + 1]
        most = max(most, _on_piece(envelope, piece, stop) - height - slope * (stop - position))
    return most


@borrowing
def lower(envelope: Envelope, near: int, far: int, precision: float) -> bool:
    """Put in an edge that starts under the envelope, up to where they meet. Tells if they do."""
    start = at = envelope.positions[near]
    end, piece, met = envelope.positions[far], _piece_at(envelope, start), False
    forwards = end > start
    if not forwards and envelope.cuts[piece] == start:
        piece -= 1
    while at != end and not met:
        to = min(envelope.cuts[piece + 1], end) if forwards else max(envelope.cuts[piece], end)
        after = _on_edge(envelope, near, far, to) - _on_piece(envelope, piece, to)
        if after > precision:
            before = _on_edge(envelope, near, far, at) - _on_piece(envelope, piece, at)
            to = _root(at, to, before, after)
        at, piece, met = to, piece + (1 if forwards else -1), after >= -precision
    if at != start:
        _replace(envelope, min(start, at), max(start, at), near, far)
    return met


@expanded
def _replace(envelope: Envelope, start: float, stop: float, near: int, far: int) -> None:
    """This adds at most two pieces."""
    cuts, nears, fars = envelope.cuts, envelope.nears, envelope.fars
    first, last = _piece_at(envelope, start), _piece_at(envelope, stop)
    new, rest = first + (cuts[first] < start), last + (cuts[last + 1] <= stop)
    by, pieces = new + 1 - rest, envelope.counts[PIECES]
    for k in range(pieces + 1 - rest if by else 0):
        i = pieces - k if by > 0 else rest + k
        cuts[i + by], nears[i + by], fars[i + by] = cuts[i], nears[i], fars[i]
    cuts[new], cuts[new + 1], nears[new], fars[new] = start, stop, near, far
    envelope.counts[PIECES] += by
