"""The content of `run.json`."""

import platform
import re
import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from exactfront._version import __version__
from exactfront.fingerprint import package_version
from exactfront.planning.choice import Choice
from exactfront.reductions.scaling import ScaledModel
from exactfront.results.writers.rounded import floating_point, resolution
from exactfront.results.writers.tables import json_number
from exactfront.runs.identity import options_as_json
from exactfront.runs.settings import Settings
from exactfront.solvers import SOLVERS

FORMAT_VERSION = 1


def request(choice: Choice, settings: Settings) -> dict[str, Any]:
    return {
        "verb": choice.algorithm.verb,
        "algorithm": choice.algorithm.name,
        "solver": settings.solver,
        "options": options_as_json(choice.options),
        "passed_over": dict(choice.passed_over),
        "threads": settings.threads,
        "seed": settings.seed,
        "window": settings.window and list(settings.window),
        **settings.campaign,
    }


def model_facts(model: ScaledModel) -> dict[str, Any]:
    portfolio = model.stated.provenance.get("portfolio")
    return {
        **({"portfolio": portfolio} if portfolio else {}),
        "model": model.source,
        "warnings": list(model.stated.provenance.get("warnings", ())),
        "model_hash": model.digest,
        "objectives": [{"name": scale.name, "sense": scale.sense} for scale in model.scales],
        "gamma": [None if s.rounding else json_number(s.gamma) for s in model.scales],
        "floating_point": floating_point(model.scales),
        **({"resolution": resolution(model.scales)} if model.denoised else {}),
    }


def environment(solver: str) -> dict[str, Any]:
    used = [name for name in (SOLVERS[solver].package, "numba", "highspy") if name in sys.modules]
    return {
        "peak_memory_mb": _peak_memory_mb(),
        "versions": {
            "exactfront": __version__,
            "python": platform.python_version(),
            **{name: package_version(name) for name in used},
        },
        "host": platform.node(),
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "format_version": FORMAT_VERSION,
    }


def _peak_memory_mb() -> int | None:
    """From Linux itself, since `getrusage` starts at the peak of the process that started us."""
    try:
        peak = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    except OSError:
        return None
    return round(int(peak[1]) / 1024) if peak else None
