"""Tiny models that pass through all compiled code, so that it is compiled or loaded."""

from typing import Any, cast

import numpy as np

from exactfront.kernels.dynamic_programming.bounds import BoundSets
from exactfront.kernels.dynamic_programming.fit import Items, Side
from exactfront.kernels.dynamic_programming.layers import Layers
from exactfront.kernels.dynamic_programming.network import Network
from exactfront.kernels.dynamic_programming.parts import Parts
from exactfront.kernels.dynamic_programming.setting import Paths
from exactfront.kernels.dynamic_programming.sweep import Sweep
from exactfront.kernels.dynamic_programming.switches import SwitchTree
from exactfront.search.context import Context

_MEMORY = 2**20


def warm_up() -> None:
    each, ones = np.arange(4), np.ones(4, np.int64)
    side, costs = Side(each, ones, 2), -np.column_stack([each + 1, 4 - each])
    layers = Layers.of(Items(each, ones, costs, [side], 0 * ones, costs.sum(axis=0)), each)
    context = Context(cast(Any, None))
    sweep, bounds = Sweep(layers, context, _MEMORY), BoundSets(layers, side, context, _MEMORY)
    bounds.know(layers.ranges()[None])
    while not sweep.finished:
        sweep.advance()
        bounds.prune(sweep)
        bounds.narrow(sweep, 1)
    parts = Parts(each[:1], np.ones((1, 2, 1), np.int64), each[:2], ones[:1, None], each[:1], [])
    SwitchTree(parts, context, _MEMORY).step()
    Paths(Network(2, 0, 1, each[:1], ones[:1], ones[:1, None]), context.deadline, _MEMORY).advance()
