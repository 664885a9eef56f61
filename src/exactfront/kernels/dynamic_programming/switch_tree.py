"""Branch and bound over the switches. Where all are set, the front is the sum of the parts'."""

from itertools import pairwise

import numpy as np

from exactfront.kernels.dynamic_programming.label_search import OutOfRoom
from exactfront.kernels.dynamic_programming.reach import Reach
from exactfront.kernels.dynamic_programming.sums import Completions
from exactfront.kernels.dynamic_programming.switch_ascent import OFF, ON, UNDECIDED, ascend
from exactfront.kernels.dynamic_programming.switch_parts import Parts
from exactfront.search.context import Context
from exactfront.search.points import Array, nondominated
from exactfront.search.protocol import State

_COPIES = 6
"""Of the labels, while they are filtered."""


class SwitchTree:
    """If a method raises `Stopped` or `OutOfRoom`, the nodes still cover all that is not found."""

    def __init__(
        self, parts: Parts, context: Context, memory: int, top: Array | None = None
    ) -> None:
        """`top` limits the objectives, counted like the costs."""
        self._parts, self._memory = parts, memory // 2
        self._reach = Reach(parts.ranges(), context, memory // 4, top)
        count, objectives = len(parts.starts) - 1, parts.costs.shape[1]
        self.nodes = [np.r_[np.full(len(parts.switches), UNDECIDED), ON]]
        self.values = np.empty((0, objectives), np.int64)
        """Of the best points so far, counted like the costs."""
        self.choices = np.empty((0, len(parts.switches) + count), np.int16)
        self._owners = np.repeat(np.arange(count), np.diff(parts.starts))
        self._sums = self._reach.sums(parts.costs)
        rising = np.array([np.lexsort((sums, self._owners)) for sums in self._sums.T])
        self._ladders = (
            np.ascontiguousarray(np.take_along_axis(self._sums.T, rising, axis=1)),
            parts.needs.astype(np.int32)[rising],
            parts.starts,
            self._reach.sums(parts.switch_costs),
        )
        self._scratch = np.empty((2, len(parts.costs)), np.int64), np.empty((4, count), np.int64)

    def step(self) -> None:
        """Work off the last node."""
        settings, width = self.nodes[-1].copy(), self._sums.shape[1]
        bounds, slacks = np.empty(width, np.int64), np.empty((width, len(settings)), np.int64)
        children = []
        if ascend(*self._ladders, settings, bounds, slacks, *self._scratch):
            undecided = np.flatnonzero(settings == UNDECIDED)
            # The last switch is on already, so it stands for the node itself.
            *useful, alive = self._hopeful(bounds + slacks.T[[*undecided, -1]])
            settings[undecided] = np.where(useful, UNDECIDED, OFF)
            if alive and any(useful):
                undecided = undecided[useful]
                switch = undecided[(slacks[:, undecided] == 0).sum(axis=0).argmax()]
                children = [settings, settings.copy()]
                children[0][switch], children[1][switch] = OFF, ON
            elif alive:
                self.sum_up(settings)
        self.nodes[-1:] = children

    def sum_up(self, settings: Array) -> None:
        """Add the front for these settings, as far as it is new."""
        parts, setting = self._parts, settings[:-1]
        allowed = np.flatnonzero(settings[parts.needs] == ON)
        ends = np.searchsorted(allowed, parts.starts)
        if not np.diff(ends).all():
            return
        offered = (allowed[start:end] for start, end in pairwise(ends.tolist()))
        menus = [options[nondominated(parts.costs[options])] for options in offered]
        picks = np.array([menu[0] for menu in menus])
        open_ = [part for part, menu in enumerate(menus) if len(menu) > 1]
        least = np.minimum.reduceat(self._sums[allowed], ends[:-1])[open_]
        to_come = np.array(least[::-1].cumsum(axis=0)[::-1] - least, np.int32, order="C")
        start = parts.switch_costs[np.arange(len(setting)), setting].sum(axis=0)
        labels = (start + parts.costs[np.delete(picks, open_)].sum(axis=0))[None]
        origins, used = [], 0
        for layer, part in enumerate(open_):
            costs = parts.costs[menus[part]]
            if used + _COPIES * len(costs) * labels.nbytes > self._memory:
                raise OutOfRoom
            labels = (costs[:, None] + labels).reshape(-1, labels.shape[1])
            kept = nondominated(labels)
            unloaded = np.column_stack([labels[kept], 0 * kept])
            kept = kept[self._reach.hopeful(unloaded, Completions(to_come[layer : layer + 1]))]
            if not len(kept):
                return
            origins.append((kept, len(labels) // len(costs)))
            labels, used = labels[kept], used + kept.nbytes
        choices = np.tile(
            np.r_[setting, picks - parts.starts[:-1]].astype(np.int16), (len(labels), 1)
        )
        rows = np.arange(len(labels))
        for part, (kept, count) in zip(reversed(open_), reversed(origins), strict=True):
            option, rows = np.divmod(kept[rows], count)
            choices[:, len(setting) + part] = menus[part][option] - parts.starts[part]
        self._add(labels, choices)

    def stored(self) -> State:
        return {"nodes": np.array(self.nodes), "values": self.values, "choices": self.choices}

    def restore(self, stored: State) -> None:
        self.nodes = list(stored["nodes"].reshape(-1, len(self._parts.switches) + 1))
        choices = stored["choices"].astype(np.int16).reshape(-1, self.choices.shape[1])
        self._add(stored["values"].reshape(-1, self.values.shape[1]), choices)

    def _add(self, values: Array, choices: Array) -> None:
        """Keep the feasible points that no other dominates."""
        known, values = len(self.values), np.vstack([self.values, values])
        kept = nondominated(values)
        if (kept >= known).any():
            self.values, self.choices = values[kept], np.vstack([self.choices, choices])[kept]
            self._reach.know(self.values, ties=False)

    def _hopeful(self, bounds: Array) -> list[bool]:
        """For each row of least sums. A label of 0 with a load of -i picks row i."""
        labels = np.zeros((len(bounds), self.values.shape[1] + 1), np.int64)
        labels[:, -1] = -np.arange(len(bounds))
        table = np.array(bounds, np.int32, order="C")
        hopeful: list[bool] = self._reach.hopeful(labels, Completions(table)).tolist()
        return hopeful
