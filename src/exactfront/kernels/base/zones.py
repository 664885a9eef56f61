"""Local upper bounds in compiled code: some zones, and how a new point splits them.

This is the update without redundant zones of Klamroth, Lacour and Vanderpooten (see
`search/zones.py`). A zone is only its upper corner. The points that define it are looked up by
value, in one hash table for each objective.
"""

from typing import NamedTuple

import numpy as np

from exactfront.kernels.base.compiled import borrowing, entry_point, inlined
from exactfront.kernels.base.vectors import Pointer, copy_words, pointer, pointers

# The words of `Zones.counts`.
ZONES, LEAVES, POINTS, ZONE_ROOM, POINT_ROOM, BUCKETS = range(6)

_FAR = 2**62


class Zones(NamedTuple):
    counts: Pointer
    corners: Pointer
    children: Pointer
    """The first child of each zone and the end of them, or −1 for a leaf."""
    leaves: Pointer
    points: Pointer
    buckets: Pointer
    links: Pointer
    bottom: Pointer
    """No solution is below this in any objective."""
    scratch: Pointer

    @classmethod
    def empty(cls, bottom: Pointer, zones: int, points: int) -> "Zones":
        """With room for so many zones, split ones included, and so many points."""
        p, points = len(bottom), points + 1
        return cls(
            np.zeros(6, np.int64),
            np.empty((zones, p), np.int64),
            np.empty((zones, 2), np.int64),
            np.empty(zones, np.int64),
            np.empty((points, p), np.int64),
            np.empty(4 * p * points, np.int64),
            np.empty(p * points, np.int64),
            bottom,
            np.empty(zones + 2 * p, np.int64),
        )

    def reset(self, corners: Pointer, points: int) -> None:
        """To these zones and no point, with hash tables that suit about so many points."""
        (count, p), buckets = corners.shape, 2 << points.bit_length()
        self.counts[:] = count, count, 0, len(self.leaves), 0, buckets
        self.corners[:count], self.leaves[:count] = corners, np.arange(count)
        self.children[:count] = self.buckets[: p * buckets] = -1


def local_upper_bounds(
    points: Pointer, bottom: Pointer, top: Pointer, most: int, stopped: Pointer
) -> Pointer | None:
    """The corners of the zones that nondominated points leave of a box, with all ends included.

    None if there are more than `most`, or if `stopped` is set meanwhile.
    """
    rising, room = points[np.argsort(points[:, -1], kind="stable")], len(points) + len(top)
    while room < len(top) * most and not stopped[0]:
        room *= 4
        zones = Zones.empty(bottom, room, len(points))
        zones.reset(top[None], len(points))
        if _split_by_rising(zones, rising, stopped):
            leaves = np.flatnonzero(zones.children[: zones.counts[ZONES], 0] < 0)
            return zones.corners[leaves] if len(leaves) <= most else None
    return None


@inlined
def _is_within(point: Pointer, corner: Pointer, p: int, margin: int) -> bool:
    k = 0
    while k < p and point[k] <= corner[k] + margin:
        k += 1
    return k == p


@inlined
def _bucket(zones: Zones, k: int, value: int) -> int:
    size = zones.counts[BUCKETS]
    return int(k * size + ((value ^ (value >> 11) ^ (value >> 23)) & (size - 1)))


@borrowing
def add_point(zones: Zones, p: int, splitting: bool) -> int:
    """Take in the point behind the others, unless it is to split zones and lies in none.

    Returns the number of zones that it split, or −1 if there is no room for their children.
    """
    counts, index = zones.counts, zones.counts[POINTS]
    point, hits = pointer(zones.points, index * p), 0
    for at in range(counts[LEAVES] - 1 if splitting else -1, -1, -1):
        zone = zones.leaves[at]
        if _is_within(point, pointer(zones.corners, zone * p), p, 0):
            hits += 1
            last = counts[LEAVES] - hits
            zones.leaves[at], zones.leaves[last] = zones.leaves[last], zone
    if counts[ZONES] + hits * (p + 1) > counts[ZONE_ROOM]:
        return -1
    first_child = counts[ZONES]
    counts[LEAVES] -= hits
    for at in range(counts[LEAVES], counts[LEAVES] + hits):
        _split(zones, zones.leaves[at], point, p)
    for child in range(first_child, counts[ZONES]):
        zones.leaves[counts[LEAVES]] = child
        counts[LEAVES] += 1
    if hits or not splitting:
        for k in range(p):
            bucket = _bucket(zones, k, point[k])
            zones.links[index * p + k], zones.buckets[bucket] = zones.buckets[bucket], index
        counts[POINTS] += 1
    return hits


@inlined
def _split(zones: Zones, zone: int, point: Pointer, p: int) -> None:
    """A child is kept if each of its other sides still touches a point that defined it."""
    corner = pointer(zones.corners, zone * p)
    limits, least = zones.scratch, pointer(zones.scratch, p)
    copy_words(limits, zones.bottom, p)
    for k in range(p):
        for j in range(p):
            least[j] = _FAR
        corner[k] += 1
        index = zones.buckets[_bucket(zones, k, corner[k])]
        while index >= 0:
            other = pointer(zones.points, index * p)
            if other[k] == corner[k] and _is_within(other, corner, p, 0):
                for j in range(p):
                    least[j] = min(least[j], other[j])
            index = zones.links[index * p + k]
        corner[k] -= 1
        for j in range(p):
            if j != k and least[j] < _FAR:
                limits[j] = max(limits[j], least[j])
    child = zones.children[2 * zone] = zones.counts[ZONES]
    for j in range(p):
        if point[j] > limits[j]:
            copy_words(pointer(zones.corners, child * p), corner, p)
            zones.corners[child * p + j] = point[j] - 1
            zones.children[2 * child] = -1
            child += 1
    zones.children[2 * zone + 1] = zones.counts[ZONES] = child


@borrowing
def descend(zones: Zones, live: Pointer, count: int) -> int:
    """Replace the zones in a list by the leaves below them, and return its new length."""
    at = 0
    while at < count:
        first, end = zones.children[2 * live[at]], zones.children[2 * live[at] + 1]
        if first < 0:
            at += 1
        else:
            count -= 1
            live[at] = live[count]
            for child in range(first, end):
                live[count] = child
                count += 1
    return count


@entry_point
def take_in(arrays: Zones, points: Pointer, top: Pointer, known: int, most_leaves: int) -> int:
    """Split the zones, which lie below `top` and reflect `known` points, by the further ones.

    Returns how many points they then reflect, which is not all if they became too many.
    """
    zones, p = pointers(arrays), len(top)
    for index in range(len(points)):
        point = pointer(points, index * p)
        if _is_within(point, pointer(top, 0), p, 1):
            if index >= known and zones.counts[LEAVES] > most_leaves:
                return index
            copy_words(pointer(zones.points, zones.counts[POINTS] * p), point, p)
            # A point that lies in no zone may still define one.
            for attempt in range(int(index < known), 2):
                hits = add_point(zones, p, attempt == 0)
                if hits < 0:
                    return index
                if hits:
                    break
    return len(points)


@entry_point
def _split_by_rising(arrays: Zones, points: Pointer, stopped: Pointer) -> bool:
    """As the last objective rises, a zone that ends below it is final, and leaves the list."""
    zones, p = pointers(arrays), points.shape[1]
    for index in range(len(points)):
        point, count = pointer(points, index * p), 0
        for at in range(zones.counts[LEAVES]):
            zone = zones.leaves[count] = zones.leaves[at]
            count += zones.corners[zone * p + p - 1] >= point[p - 1]
        zones.counts[LEAVES] = count
        copy_words(pointer(zones.points, zones.counts[POINTS] * p), point, p)
        # A literal True would have the function compiled a second time.
        if stopped[0] or add_point(zones, p, index >= 0) < 0:
            return False
    return True


@entry_point
def mark_within(points: Pointer, corners: Pointer, top: Pointer, marks: Pointer) -> None:
    """Mark the points that are nowhere above some corner. `top` is nowhere below any."""
    p = len(top)
    for index in range(len(points)):
        point = pointer(points, index * p)
        if not marks[index] and _is_within(point, pointer(top, 0), p, 0):
            for at in range(len(corners)):
                if _is_within(point, pointer(corners, at * p), p, 0):
                    marks[index] = True
                    break
