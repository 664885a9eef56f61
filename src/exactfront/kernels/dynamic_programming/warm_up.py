"""Tiny models that pass through all compiled code, so that it is compiled or loaded."""

from types import SimpleNamespace
from typing import Any, cast

import numpy as np

from exactfront.kernels.dynamic_programming.items import Items, Side
from exactfront.kernels.dynamic_programming.layer_bounds import BoundSets
from exactfront.kernels.dynamic_programming.layer_shifts import Layers
from exactfront.kernels.dynamic_programming.layer_sweep import Sweep
from exactfront.kernels.dynamic_programming.path_labels import Paths
from exactfront.kernels.dynamic_programming.path_network import Network
from exactfront.kernels.dynamic_programming.switch_parts import Parts
from exactfront.kernels.dynamic_programming.switch_tree import SwitchTree
from exactfront.search.context import Context

_MEMORY = 2**20


def warm_up() -> None:
    each, ones = np.arange(4), np.ones(4, np.int64)
    side, costs = Side(each, ones, 2), -np.column_stack([each + 1, 4 - each])
    # What compiled code does not see is left out.
    nothing = cast(Any, None)
    layers, context = Layers.of(Items(nothing, each, ones, costs, [side]), each), Context(nothing)
    sweep, bounds = Sweep(layers, context, _MEMORY), BoundSets(layers, side, context, _MEMORY)
    bounds.know(layers.ranges()[None])
    while not sweep.finished:
        sweep.advance()
        bounds.prune(sweep)
        bounds.narrow(sweep, 1)
    parts = Parts(each[:1], np.ones((1, 2, 1), np.int64), each[:2], ones[:1, None], each[:1], [])
    SwitchTree(parts, context, _MEMORY).step()
    program = cast(Any, SimpleNamespace(costs=ones[:1, None]))
    Paths(Network(program, 2, 0, 1, each[:1], ones[:1]), context.deadline, _MEMORY).advance()
