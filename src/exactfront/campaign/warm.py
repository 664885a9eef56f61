"""Forking local jobs from a process that has already imported what they need.

Starting Python, NumPy, Polars and a kernel takes longer than many a run. There is one server for
each kind of job, so that no job holds the memory of a library that it does not use.
"""

import contextlib
import functools
import gc
import importlib
import inspect
import os
import signal
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from exactfront.campaign import jobs, work
from exactfront.campaign.receipts import Step
from exactfront.families import FAMILIES, generator
from exactfront.fingerprint import package_version
from exactfront.search.registry import kernel_named

_IMPORTS = {
    "generate": ["campaign.families", "formats.mof"],
    "scale": ["formats.mof", "model.scaling"],
    "solve": ["runs.run", "results.writers.front"],
}
"""By the kind of server."""
_RULES: dict[str, tuple[str, jobs.Work]] = {
    "generate": ("generate", work.generate),
    "scale": ("scale", work.scale),
    # The runs of a kernel then find their server started.
    "compile": ("solve", work.compile_kernel),
    "solve": ("solve", work.solve),
}
"""The kind of server and the work, by the name of a step's rule and of its script."""
_OTHER_ENVIRONMENTS = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")
# Snakemake sets these for a script.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

_lock = threading.Lock()


def in_place_of(script: Callable[..., None]) -> Callable[..., None]:
    """Takes Snakemake's function for the directive `script:`, and leaves all other jobs to it."""

    def run(*arguments: Any, **keywords: Any) -> None:
        given = inspect.signature(script).bind(*arguments, **keywords).arguments
        step = getattr(given.get("params"), "step", None)
        rule = step.rule if isinstance(step, Step) else None
        ours = rule in _RULES and given.get("path") == f"../scripts/{rule}.py"
        plain = not any(map(given.get, _OTHER_ENVIRONMENTS))
        if not (ours and plain and _served(jobs.Order.of(**given))):
            script(*arguments, **keywords)

    return run


def _served(order: jobs.Order) -> bool:
    """False if the job was not begun. Raises if it failed, as its script would."""
    own, other = socket.socketpair()
    with Connection(own.detach()) as connection:
        try:
            with other, _lock:
                server = _server(_RULES[order.step.rule][0], _subject(order.step), order.threads)
                socket.send_fds(server, [b"j"], [other.fileno()])
            connection.recv()
        except (OSError, EOFError):
            return False
        try:
            connection.send(order)
            code = connection.recv()
        except (OSError, EOFError):
            code, cause = 1, "its job ended abruptly; the next attempt continues from here"
            jobs.tell_cause(f"{order.step.folder}: {cause}", str(order.log))
    if code:
        raise subprocess.CalledProcessError(code, f"{order.step.rule} in {order.step.folder}")
    return True


def _subject(step: Step) -> str:
    """The family or the kernel, if it is one of ours. A user's code is loaded by each job."""
    if step.rule == "generate":
        return step.arguments["family"] if step.arguments["family"] in FAMILIES else ""
    return next((n.arguments["kernel"] for n in (step, *step.needs) if n.rule == "compile"), "")


@functools.cache
def _server(rule: str, subject: str, threads: int) -> socket.socket:
    """It ends when this process does, as that closes the socket."""
    own, other = socket.socketpair()
    with other:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(other.fileno()), rule, subject],
            stdin=subprocess.DEVNULL,
            pass_fds=[other.fileno()],
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads)),
        )
    threading.Thread(target=process.wait, daemon=True).start()
    return own


def _serve(requests: socket.socket, rule: str, subject: str) -> None:
    # Snakemake and the jobs hear Ctrl-C for themselves.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    loaded = False
    while descriptors := socket.recv_fds(requests, 1, 1)[1]:
        if not loaded:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            # Whatever fails here fails again in the job, which reports it.
            with contextlib.suppress(Exception):
                loaded = _load(rule, subject)
            gc.freeze()  # Or each job would copy the pages that its collections look at.
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        if os.fork() == 0:
            requests.close()
            _carry_out(Connection(descriptors[0]))
        os.close(descriptors[0])


def _load(rule: str, subject: str) -> bool:
    """False as long as the kernel is not compiled."""
    for name in _IMPORTS[rule]:
        importlib.import_module(f"exactfront.{name}")
    if subject and rule == "generate":
        generator(subject)
    elif subject:
        from exactfront.runs.compilation import is_ready

        package_version("numba")  # Every run records it, and looking it up is slow.
        return is_ready(kernel_named(subject))
    return True


def _carry_out(connection: Connection) -> NoReturn:
    code = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        connection.send("ready")
        order: jobs.Order = connection.recv()
        jobs.carry_out(_RULES[order.step.rule][1], order)
        code = 0
    except SystemExit as refusal:
        code = 2 if refusal.code else 0
    except Exception:
        traceback.print_exc()
    finally:
        with contextlib.suppress(OSError):
            sys.stderr.flush()
            connection.send(code)
        os._exit(code)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), *sys.argv[2:4])
