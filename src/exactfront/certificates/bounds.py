"""Finite bounds for the variables, with the steps by which a checker derives them."""

from typing import Any

from exactfront.errors import UnsupportedError
from exactfront.kernels.base.ranges import bounding_multipliers
from exactfront.model.bounds import are_crossed, inequalities
from exactfront.verification.check_certificate import Box, Model

_PASSES = 3


class BoundSteps:
    """Each step is taken by the checker's own code, and kept if it moves a bound."""

    def __init__(self, model: Model) -> None:
        self._model, self.box = model, Box(model.box.lower[:], model.box.upper[:])
        self.steps: list[list[Any]] = []
        self._sides = [
            (i, sign)
            for i, row in enumerate(model.rows)
            for sign, side in ((1, row.upper), (-1, row.lower))
            if row.switch is None and side is not None
        ]
        self._propagate()
        while (missing := self._missing()) and not self.is_empty():
            for remedy in (self._add_up_rows, self._cap):
                remedy()
                self._propagate()
            if self._missing() == missing and not self.is_empty():
                raise UnsupportedError(
                    "a certificate needs bounded variables, and no bound was found for "
                    f"{model.names[missing[0]]!r}; give it one"
                )

    def is_empty(self) -> bool:
        return any(map(are_crossed, *self.box))

    def _missing(self) -> list[int]:
        return [j for side in self.box for j, bound in enumerate(side) if bound is None]

    def _propagate(self) -> None:
        """Binaries are left to the tree, whose numbers grow with the widths of the others."""
        for _ in range(_PASSES):
            ranges = enumerate(zip(*self.box, strict=True))
            wide = {j for j, (low, high) in ranges if None in (low, high) or high - low > 1}
            count = len(self.steps)
            for i, sign in self._sides if wide else ():
                if not wide.isdisjoint(terms := self._model.rows[i].terms):
                    self._imply([i, sign], terms)
            if len(self.steps) == count:
                return

    def _imply(self, multipliers: list[int], variables: Any) -> None:
        lower, upper = self.box
        before = [(lower[j], upper[j]) for j in variables]
        self.box.imply(self._model, multipliers)
        if before != [(lower[j], upper[j]) for j in variables]:
            self.steps.append(["imply", *multipliers])

    def _add_up_rows(self) -> None:
        rows = [row for row in self._model.rows if row.switch is None]
        sides = [side for row in rows for side in inequalities(*row[:3])]
        factors = zip(self._sides, bounding_multipliers(sides, *self.box), strict=False)
        multipliers = [number for (i, sign), y in factors if y for number in (i, sign * y)]
        self._imply(multipliers, range(len(self._model.names)))

    def _cap(self) -> None:
        for sign, far in ((1, self.box.upper), (-1, self.box.lower)):
            for j in [j for j, bound in enumerate(far) if bound is None]:
                if (need := self._need(j, sign)) is not None:
                    self.box.cap(self._model, [j, sign, sign * need])
                    self.steps.append(["cap", j, sign, sign * need])

    def _need(self, j: int, sign: int) -> int | None:
        """The value of sign · x[j] beyond which no objective gains, and no row needs more."""
        if any(sign * each.terms.get(j, 0) < 0 for each in self._model.objectives):
            return None
        near = (self.box.lower if sign > 0 else self.box.upper)[j]
        needs = [] if near is None else [sign * near]
        for row in (row for row in self._model.rows if j in row.terms):
            turn, side = (1, row.lower) if sign * row.terms[j] > 0 else (-1, row.upper)
            if side is not None:
                least, unlimited = self.box.least({**row.terms, j: 0}, turn)
                if unlimited:
                    return None
                needs.append(-((least - turn * side) // abs(row.terms[j])))
        return max(needs, default=0)
