"""MathOptFormat's nonlinear functions: trees of operators that may share branches."""

from collections.abc import Callable, Sequence
from typing import Any

from exactfront.errors import InputError
from exactfront.limits import MAX_EXPANDED_TERMS, MAX_NESTING
from exactfront.model.nonlinear import Function, Nonlinear, apply, require_modest_numbers
from exactfront.model.numbers import Number
from exactfront.model.polynomial import Polynomial

_TOO_DEEP = f"a function is nested beyond the limit of {MAX_NESTING} levels"


class Trees:
    def __init__(
        self,
        node_list: Sequence[Any],
        index: Callable[[Any], int],
        number: Callable[[Any], Number],
        define: Callable[[str, list[Function]], Function | None],
    ) -> None:
        """`define` may give a variable that stands for an operator on its arguments."""
        self._define = define
        self._node_list = node_list
        self._index = index
        self._number = number
        self._shared: dict[int, Function] = {}

    def function(self, root: Any) -> Function:
        function = self._node(root, depth=0)
        _require_modest_tree(function)
        return function

    def _node(self, node: Any, depth: int, referred: bool = False) -> Function:
        if depth > MAX_NESTING:
            raise InputError(_TOO_DEEP)
        if isinstance(node, str):
            return Polynomial({self._index(node): 1})
        if not isinstance(node, dict):
            return Polynomial(constant=self._number(node))
        if node["type"] == "real":
            return Polynomial(constant=self._number(node["value"]))
        if node["type"] == "variable":
            return Polynomial({self._index(node["name"]): 1})
        if node["type"] == "node":
            at = node["index"]
            if not 1 <= at <= len(self._node_list):
                raise InputError(f"node {at} is not in the node_list")
            if at not in self._shared:
                # JuMP refers to every branch; only a reference to a reference counts as a level.
                self._shared[at] = self._node(self._node_list[at - 1], depth + referred, True)
            return self._shared[at]
        arguments = [self._node(argument, depth + 1) for argument in node.get("args", ())]
        name = f"{node['type']!s:.60}"
        result = self._define(name, arguments) or apply(name, arguments)
        if isinstance(result, Polynomial) and node["type"] != "*":
            require_modest_numbers(result, "a function")
        return result


def _require_modest_tree(function: Function) -> None:
    """Measure the tree as if no branch were shared, which is how it is evaluated."""
    level, size = {id(function): (function, 1)}, 0
    for _ in range(MAX_NESTING + 1):
        below: dict[int, tuple[Function, int]] = {}
        for part, copies in level.values():
            if isinstance(part, Nonlinear):
                for argument in part.arguments:
                    _, earlier = below.get(id(argument), (argument, 0))
                    below[id(argument)] = argument, earlier + copies
            else:
                size += copies * (len(part.linear) + len(part.products) or 1)
        if size > MAX_EXPANDED_TERMS:
            raise InputError(f"a function expands to more than {MAX_EXPANDED_TERMS:,} terms")
        if not below:
            return
        level = below
    raise InputError(_TOO_DEEP)
