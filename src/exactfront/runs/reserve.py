"""Ending the search of a large front early enough to write it within the time limit."""

import json
import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from exactfront.deadline import Deadline
from exactfront.results.writers import Rendered
from exactfront.search.points import Points
from exactfront.search.protocol import Front, Search

SMALL_SIZE = 2**21
"""Such a front is written in a moment. A point counts as much as 200 non-zeros."""
_POINT_SIZE = 200
_SAMPLE_SHARE = 1 / 16
_WHOLE_OVER_RENDERING = 1.5
"""The checkpoint, the disk and the summary take time as well."""
_SECONDS_LATE = 0.5


class Reserve:
    """The time for writing is measured on a sample, whenever the front has doubled."""

    def __init__(
        self, deadline: Deadline, render: Callable[[Front], Rendered], *, may_skip: bool
    ) -> None:
        """`may_skip` says that an earlier result can stay if there is no time for a new one."""
        self._render, self._may_skip = render, may_skip
        self._deadline, self._limit = deadline, deadline.remaining()
        self._end = time.monotonic() + self._limit
        self._batches = self._size = self._measured_size = 0
        self._rate = 0.0

    @property
    def seconds(self) -> float:
        return self._rate * self._size

    def follow(self, search: Search, batches: Sequence[Points]) -> None:
        """Call it between steps."""
        self._size += sum(b.nonzeros + _POINT_SIZE * len(b) for b in batches[self._batches :])
        self._batches = len(batches)
        if self._size > max(SMALL_SIZE, 2 * self._measured_size):
            share = max(SMALL_SIZE / 2 / self._size, _SAMPLE_SHARE)
            self._rate = self._writing_seconds(search, Points.join(batches), share) / self._size
            self._measured_size = self._size

    def stop_if_due(self) -> None:
        """It never takes more than half of the time from the search."""
        early = min(self.seconds - _SECONDS_LATE, self._limit / 2)
        if time.monotonic() > self._end - early and (self.is_enough() or not self._may_skip):
            self._deadline.shorten(0)

    def is_enough(self) -> bool:
        """Whether half of the time limit would do for writing."""
        return self.seconds <= max(self._limit / 2 + _SECONDS_LATE, 1)

    def _writing_seconds(self, search: Search, points: Points, share: float) -> float:
        """The sample is of neighbours, since similar solutions are quicker to write."""
        first, count = int(len(points) * (1 - share) / 2), math.ceil(len(points) * share)
        sample = points.take(np.argsort(points.values[:, 0])[first : first + count])
        boxes = search.open_boxes()[:: round(1 / share)]
        import moocore  # noqa: F401  (Rendering would import it while the clock runs.)

        began = time.monotonic()
        json.dumps(self._render(Front(sample, boxes)).facts, indent=2)
        return _WHOLE_OVER_RENDERING * (time.monotonic() - began) / share
