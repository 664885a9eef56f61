"""Calls to vl-convert, which a process of its own makes.

Its JavaScript engine aborts the whole process if it cannot reserve its address space, and holds
Python's lock while it works.
"""

import resource
from typing import Any, Self

from exactfront.processes import Child, Ended

_RESERVED_GB = 70


class NotRendered(Exception):
    """The message says why."""


class Renderer:
    """One process serves all calls, and a call that ends it leaves the next one a new process."""

    def __init__(self) -> None:
        self._child: Child | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._child:
            self._child.close()

    def call(self, function: str, *arguments: Any, **keywords: Any) -> Any:
        """What this function of vl-convert returns."""
        try:
            self._child = self._child or Child.spawned(_convert)
            answer, refusal = self._child.call(function, arguments, keywords)
        except OSError as error:
            raise NotRendered(f"vl-convert cannot be started: {error.strerror}") from None
        except Ended as ended:
            self._child = None
            raise NotRendered(_why_it_ended(str(ended))) from None
        if refusal:
            raise NotRendered(f"vl-convert failed: {refusal}")
        return answer


def _why_it_ended(cause: str) -> str:
    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit == resource.RLIM_INFINITY or limit > _RESERVED_GB * 2**30:
        return f"vl-convert ended abruptly ({cause})"
    return (
        f"vl-convert cannot run within `ulimit -v {limit // 1024}`, as it reserves about "
        f"{_RESERVED_GB} GB of address space; draw on a machine without that limit"
    )


def _convert(function: str, arguments: Any, keywords: Any) -> tuple[Any, str | None]:
    import vl_convert

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        return getattr(vl_convert, function)(*arguments, **keywords), None
    except (ValueError, RuntimeError) as error:
        return None, " ".join(str(error).splitlines()[:2]).strip()
