"""What a user can ask of one run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from exactfront.errors import InputError
from exactfront.model.lazy import LazyFunction
from exactfront.planning.plan import Request

_MAX_THREADS = 1024
_MAX_SEED = 2_000_000_000


@dataclass(frozen=True, kw_only=True)
class Settings(Request):
    threads: int = 1
    time_limit: float | None = None
    """Seconds for this attempt, with reading and preparing the model."""
    total_time_limit: float | None = None
    """Seconds for the search alone, in this attempt and all earlier ones together."""
    seed: int = 0
    campaign: Mapping[str, Any] = field(default_factory=dict)
    """What a campaign adds to `run.json`."""
    quiet: bool = False
    """Do not announce that a kernel is being compiled."""
    lazy: LazyFunction | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.threads <= _MAX_THREADS:
            raise InputError(f"threads must be from 1 to {_MAX_THREADS}, not {self.threads}")
        if not 0 <= self.seed <= _MAX_SEED:
            raise InputError(f"the seed must be from 0 to {_MAX_SEED}, not {self.seed}")
        for limit in (self.time_limit, self.total_time_limit):
            if limit is not None and not limit >= 0:
                raise InputError(f"the time limit must be 0 seconds or more, not {limit}")
