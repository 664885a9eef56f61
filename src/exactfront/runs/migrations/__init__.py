"""All that exists only to open what earlier releases have stored of a run.

To change what a method's `state` means, raise its `state_version`, write a function of the old
state and the model in this folder, and name it in `STATES`. It may return None if it cannot help.
Without one, a front keeps its proven points, and any other result starts again.
"""

from collections.abc import Callable
from typing import Any

from exactfront.planning.choice import Choice
from exactfront.reductions.scaling import ScaledModel
from exactfront.runs.migrations import enclosure, text_arrays
from exactfront.search.protocol import State

NEWER_METHODS = {
    "constraint-programming",
    "race",
    "quadratic-branch-and-bound",
    "parametric",
    "front-first",
    "dynamic-programming",
    "cores",
    "branch-and-bound",
    "quadratic-kernel",
}
"""`auto` did not always take these, and a run that names no plan may be from before.

The last is newer only for models with few holdings."""


def _without_step_sizes(state: State, model: ScaledModel) -> State:
    """They only save time."""
    tasks = [{key: task[key] for key in task.keys() - {"pace"}} for task in state["tasks"]]
    return {**state, "tasks": tasks}


STATES: dict[tuple[str, str, int], Callable[[State, ScaledModel], State | None]] = {
    ("solve", "enclosure", 1): enclosure.with_arrays,
    ("solve", "quadratic-kernel", 1): _without_step_sizes,
    ("solve", "branch-and-bound", 1): text_arrays.of_branch_and_bound,
    ("solve", "dynamic-programming", 1): text_arrays.of_dynamic_programming,
}
"""By verb, method and version: the conversion of a state to the next version."""


def migrated(state: State, version: int, method: Choice, model: ScaledModel) -> State | None:
    """A stored state in its method's present version, if that can be done."""
    if version > method.search.state_version:
        return None
    if method.fallback in state:  # The method has given up, so the state is not its own.
        return state
    converted: State | None = state
    for old in range(version, method.search.state_version):
        convert = STATES.get((method.algorithm.verb, method.name, old))
        converted = convert(converted, model) if convert and converted is not None else None
    return converted


def may_be_earlier_choice(passed: Choice, stored_plan: dict[str, Any] | None) -> bool:
    """Whether `auto` can have begun a stored run with a later method than this one."""
    if stored_plan is None:
        return passed.name in NEWER_METHODS
    return bool(stored_plan["automatic"]) and stored_plan["method"] != passed.name
