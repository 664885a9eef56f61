"""The steps of a polyhedron in a child process, which can be killed."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from exactfront.errors import Stopped
from exactfront.processes import Child, Ended

_Item = TypeVar("_Item")


class Forked(Generic[_Item]):
    def __init__(self, function: Callable[[Any], list[_Item]], check: Callable[[], None]) -> None:
        self._child, self._check = Child.forked(function), check
        self.close = self._child.close

    def __call__(self, argument: Any) -> list[_Item]:
        try:
            return list(self._child.call(argument, check=self._check))
        except Ended as ended:
            if ended.error:
                raise RuntimeError(f"a polyhedron step failed:\n{ended.error}") from None
            raise Stopped("a polyhedron step was killed, perhaps for lack of memory") from None
