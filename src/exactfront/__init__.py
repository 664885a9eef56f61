"""Complete Pareto fronts of multi-objective integer programs.

The names in `__all__` are the public interface. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING

from exactfront._version import __version__
from exactfront.errors import InputError, InputWarning, WrongResult

__all__ = [
    "Expression",
    "InputError",
    "InputWarning",
    "Model",
    "Result",
    "Subproblems",
    "Verdict",
    "WrongResult",
    "__version__",
    "algorithm",
    "alternatives",
    "certify",
    "compare",
    "convert",
    "decisions",
    "generate",
    "hull",
    "init",
    "lexicographic",
    "load",
    "load_solution",
    "run",
    "select",
    "solve",
    "verify",
]

if TYPE_CHECKING:
    from exactfront.algorithms.own.interface import Subproblems, algorithm
    from exactfront.api.adoption import load_solution
    from exactfront.api.expression import Expression
    from exactfront.api.model import Model
    from exactfront.api.questions import alternatives, compare, decisions
    from exactfront.api.verbs import (
        certify,
        convert,
        generate,
        hull,
        lexicographic,
        select,
        solve,
        verify,
    )
    from exactfront.campaign.launch import init, run
    from exactfront.results.result import Result, load
    from exactfront.verification.verdict import Verdict
else:
    _HOMES = {
        "Expression": "api.expression",
        "Model": "api.model",
        "Result": "results.result",
        "load": "results.result",
        "Subproblems": "algorithms.own.interface",
        "algorithm": "algorithms.own.interface",
        **dict.fromkeys(["alternatives", "compare", "decisions"], "api.questions"),
        "load_solution": "api.adoption",
        "init": "campaign.launch",
        "run": "campaign.launch",
        "Verdict": "verification.verdict",
    }

    def __getattr__(name: str) -> object:
        """Import on first use, which keeps the command line and the Snakefile quick."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES.get(name, 'api.verbs')}"), name)

    def __dir__() -> list[str]:
        return __all__
