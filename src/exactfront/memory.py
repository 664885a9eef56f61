"""How much memory the process may use, and telling that it has run out."""

import contextlib
import errno
import functools
import math
import os
import re
import resource
from collections.abc import Iterator
from pathlib import Path

from exactfront.errors import InputError, NotStarted, Stopped

is_spent = False
"""Set for a process that is to write what another had proven when it ran out."""

_LARGEST_LIBRARY = 2**28
"""With less left, a failed import or thread can lead to an error of any kind."""
_WORDS = re.compile(r"bad_alloc|MemoryError|out of memory|(in|not )sufficient memory", re.I)
_UNRELATED = (
    *(InputError, NotStarted, Stopped, KeyboardInterrupt, SystemExit),
    *(ModuleNotFoundError, FileNotFoundError, PermissionError),
)
# For each limit on a process: how a shell sets it, and the line of /proc that it applies to.
_ULIMITS = {
    resource.RLIMIT_AS: ("ulimit -v", "VmSize"),
    resource.RLIMIT_DATA: ("ulimit -d", "VmData"),
}


def ulimits() -> dict[int, int]:
    """Those that are set, in bytes. Beyond one, native code often aborts."""
    limits = {kind: resource.getrlimit(kind)[0] for kind in _ULIMITS}
    return {kind: limit for kind, limit in limits.items() if limit != resource.RLIM_INFINITY}


@functools.cache
def physical_limit() -> int:
    """That of the machine, or of the container or the cluster's job."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for controllers, group in re.findall(r":(memory|):/(.*)", _text("/proc/self/cgroup")):
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        for level in (Path(group), *Path(group).parents):
            with contextlib.suppress(ValueError):
                limits.append(int(_text(Path("/sys/fs/cgroup", controllers, level, name))))
    return min(limits)


def headroom() -> int:
    """The bytes that are left under the tightest limit."""
    used = _usage()
    return min([*_left(used), physical_limit() - used.get("RssAnon", 0)])


def reason() -> str:
    """As a clause that names the limit."""
    limits = [(limit, f" ({_ULIMITS[kind][0]})") for kind, limit in ulimits().items()]
    limit, source = min(limits, default=(physical_limit(), ""))
    return f"memory ran out under a limit of {limit / 2**20:,.0f} MB{source}"


def has_run_out(error: BaseException) -> bool:
    """Whether that is behind an error. Libraries wrap or reword it, or fail only later."""
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, MemoryError) or getattr(cause, "errno", None) == errno.ENOMEM:
            return True
        cause = cause.__cause__ or cause.__context__
    if isinstance(error, _UNRELATED):
        return False
    used = _usage()
    least = min(_left(used | {"VmSize": used.get("VmPeak", 0)}), default=math.inf)
    return least < _LARGEST_LIBRARY or bool(_WORDS.search(str(error)))


@contextlib.contextmanager
def named() -> Iterator[None]:
    """Raise every form of running out as a `MemoryError` that names the limit."""
    try:
        yield
    except BaseException as error:  # A panic in Polars is no `Exception`.
        if has_run_out(error):
            raise MemoryError(reason()) from error
        raise


def _left(used: dict[str, int]) -> list[int]:
    return [limit - used.get(_ULIMITS[kind][1], 0) for kind, limit in ulimits().items()]


def _usage() -> dict[str, int]:
    lines = re.findall(r"(\w+):\s*(\d+) kB", _text("/proc/self/status"))
    return {name: int(size) * 1024 for name, size in lines}


def _text(path: Path | str) -> str:
    try:
        return Path(path).read_bytes().decode(errors="replace")
    except OSError:
        return ""
