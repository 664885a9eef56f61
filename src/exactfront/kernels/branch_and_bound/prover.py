"""The tree as a prover: it walks given zones once, and gives each decision as a step."""

from collections.abc import Iterator

import numpy as np

from exactfront.kernels.base import MULTIPLIER_ROOM, Array, zones
from exactfront.kernels.base.program import Program
from exactfront.kernels.branch_and_bound import nodes, trace, walk
from exactfront.kernels.branch_and_bound.explorer import Explorer
from exactfront.kernels.branch_and_bound.spelling import spell

_TRACE_WORDS = 2**18
_STRETCH_WORK = 10**8
_FIRST_MULTIPLIER = 2**17
"""About the largest at first, for a short text. A node gets longer ones if need be."""
_NUMBER_BYTES = 21


class Prover(Explorer):
    def __init__(self, program: Program, corners: Array, stop: bytearray) -> None:
        super().__init__(program, stop)
        words = _TRACE_WORDS + trace.spare_words(self._matrix)
        self.counts = np.zeros(nodes.COUNTS + words, np.int64)
        self._work = self._work._replace(counts=self.counts)
        self.counts[nodes.TRACE_ROOM] = _TRACE_WORDS
        room = _FIRST_MULTIPLIER * self._matrix.sizes.max()
        self.counts[nodes.FIRST_ROOM] = min(room, MULTIPLIER_ROOM)
        self.load(corners, corners[:0], 0, len(corners))
        self._zones.counts[zones.POINT_ROOM] = 1
        self.open_zones = len(corners)
        self.solution: Array | None = None
        """One that lies in a zone, which ends the proof."""

    def lines(self, row_numbers: Array, zeros: Array) -> Iterator[bytes]:
        """The text from within the root's line on. It is whole only if no zone stays open.

        `row_numbers` gives the certificate's number of each row of the program, and `zeros` how
        many digits were cut from each objective.
        """
        program, counts, (_, m, p) = self.program, self.counts, self._matrix[:3]
        places = program.free, program.lowest[program.free], program.offsets, row_numbers, zeros
        text = np.empty(len(counts) * (_NUMBER_BYTES + zeros.max() + p), np.uint8)
        ending, last = walk.BUSY, ord("]")
        while ending == walk.BUSY and not self._work.stop[0]:
            counts[nodes.TRACED] = 0
            ending, is_open = self._walk(np.zeros(p, np.int64), 2**62, _STRETCH_WORK)
            if self._zones.counts[zones.POINTS]:
                self.solution = program.lowest.copy()
                self.solution[program.free] += self._solutions[0]
                return
            if ending == walk.TOO_DEEP:
                raise MemoryError
            self.open_zones, text[0] = int(is_open.sum()), last
            end = spell(counts[nodes.COUNTS :][: counts[nodes.TRACED]], m, *places, text)
            last = text[end - 1]
            yield text[1:end].tobytes()
