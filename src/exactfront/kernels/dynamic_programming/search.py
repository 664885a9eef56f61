"""Dynamic programming with labels, for any number of linear objectives."""

from dataclasses import dataclass
from typing import Any

from exactfront.kernels.dynamic_programming.fit import Structure, is_promising, structure_of
from exactfront.reductions.scaling import ScaledModel
from exactfront.search.context import Context
from exactfront.search.options import option
from exactfront.search.protocol import Search, State


@dataclass(frozen=True)
class Options:
    memory: int = option(2000, "The megabytes for labels, beyond which the solver takes over.")

    def __post_init__(self) -> None:
        if self.memory < 1:
            raise ValueError("option 'memory' must be at least 1")


class DynamicProgramming(Search):
    """Stands for three searches, which import Numba and are therefore loaded late."""

    Options = Options
    state_version = 2

    @classmethod
    def fit(cls, model: ScaledModel, options: Any) -> Structure:
        structure = structure_of(model)
        _ = structure.network or structure.parts or structure.layers  # Each may refuse the model.
        return structure

    @classmethod
    def automatic(cls, model: ScaledModel) -> dict[str, Any] | None:
        return {} if is_promising(model) else None

    @classmethod
    def create(cls, context: Context, options: Any, state: State | None = None) -> Search:
        from exactfront.kernels.dynamic_programming.layer_search import LayerSearch
        from exactfront.kernels.dynamic_programming.path_search import PathSearch
        from exactfront.kernels.dynamic_programming.switch_search import SwitchSearch

        fitted = cls.fit_in(context, options)
        search = PathSearch if fitted.network else SwitchSearch if fitted.parts else LayerSearch
        return search(context, options, state)

    @classmethod
    def prepare(cls) -> None:
        from exactfront.kernels.dynamic_programming.warm_up import warm_up

        warm_up()
