"""The one pool of worker threads."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeVar, cast

from exactfront.search.context import Context

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
_Step = TypeVar("_Step")


def per_thread(make: Callable[[], _Result]) -> Callable[[], _Result]:
    """A function that gives each thread its own thing, which is made on first use."""
    local = threading.local()

    def own() -> _Result:
        if not hasattr(local, "made"):
            local.made = make()
        return cast(_Result, local.made)

    return own


def work_off(
    context: Context,
    finished: Callable[[], bool],
    next_job: Callable[[Sequence[_Job]], _Job | None],
    work: Callable[[_Job], _Result],
    settle: Callable[[_Job, _Result], _Step],
) -> Iterator[_Step]:
    """Yield what `settle` makes of one job after another. Only `work` runs on other threads.

    `next_job` is told the running jobs, and returns None if one of them has to end first.
    However this ends, no thread is left working, so the back ends can be closed.
    """
    if context.threads == 1:
        while not finished():
            context.deadline.check()
            if (job := next_job([])) is not None:
                yield settle(job, work(job))
        return
    running: dict[Future[_Result], _Job] = {}
    with ThreadPoolExecutor(context.threads) as pool:
        try:
            while not finished():
                context.deadline.check()
                while len(running) < context.threads:
                    if (job := next_job(list(running.values()))) is None:
                        break
                    running[pool.submit(work, job)] = job
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    if not finished():
                        yield settle(running.pop(future), future.result())
        except BaseException as error:
            if running:
                context.deadline.stop(str(error) or "another thread stopped")
            raise
