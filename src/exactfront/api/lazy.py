"""A user's function for lazy rows: what it may return, and whether it is still the same."""

import hashlib
import pickle
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from exactfront.api.expression import Constraint, Expression
from exactfront.api.model import Model
from exactfront.errors import InputError
from exactfront.files import shortened
from exactfront.model.lazy import LazyFunction
from exactfront.model.numbers import Value
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Row

_WANTED = "return a list of constraints that the solution breaks, or [] to accept it"


def lazy_function(function: Callable[..., Any], model: object) -> LazyFunction:
    if not callable(function):
        raise InputError(f"lazy takes a function of a solution, not {function!r:.60}")
    if not isinstance(model, Model):
        raise InputError(
            "lazy needs a Model, in whose variables the function states its constraints; "
            "call Model.read or Model.adopt first"
        )
    before = repr(model)

    def rows_for(solution: dict[str, Value]) -> list[Row]:
        try:
            returned = function(solution)
            is_list = isinstance(returned, Iterable) and not isinstance(returned, str | Mapping)
            items = list(_flattened(returned))
        except Exception as error:
            raise InputError(_blame(error)) from error
        if repr(model) != before:
            raise InputError(f"the lazy function changed the model; let it {_WANTED}")
        if not (is_list or isinstance(returned, Constraint)):
            raise InputError(f"the lazy function returned {returned!r:.60}; let it {_WANTED}")
        return [row for item in items if (row := _row(item, model))]

    return LazyFunction(rows_for, lambda: _digest(function))


def _flattened(given: object) -> Iterator[object]:
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        for item in given.flat if isinstance(given, np.ndarray) else given:
            yield from _flattened(item)
    else:
        yield given


def _row(item: object, model: Model) -> Row:
    if isinstance(item, bool | np.bool_):
        # A sum over no variables compares as a number.
        return Row(Polynomial(), lower=int(not item))
    if not isinstance(item, Constraint):
        raise InputError(f"the lazy function returned {item!r:.60} in its list; let it {_WANTED}")
    if item.owner not in (model, None):
        raise InputError("the lazy function returned a constraint of another model")
    return item.row


def _blame(error: Exception) -> str:
    frames = traceback.walk_tb(error.__traceback__)
    own = [(f.f_code.co_filename, line) for f, line in frames if _is_users(f.f_globals)]
    place = f" in {shortened(Path(own[-1][0]))}, line {own[-1][1]}" if own else ""
    return f"the lazy function failed{place}: {type(error).__name__}: {error}"


def _is_users(module: Mapping[str, Any]) -> bool:
    """Given the globals of a module, whether it is no installed library."""
    package = str(module.get("__name__")).partition(".")[0]
    installed = {"site-packages", "dist-packages"} & {*Path(module.get("__file__") or "").parts}
    return not installed and package not in (*sys.stdlib_module_names, "exactfront")


def _digest(function: object) -> str | None:
    digest = hashlib.sha256()
    try:
        _Content(SimpleNamespace(write=digest.update)).dump(function)
    except Exception:  # It holds a lock, a file or the like.
        return None
    return digest.hexdigest()


class _Content(pickle.Pickler):
    """Writes out the user's code and all that it refers to, where a pickle would only name it."""

    def reducer_override(self, thing: Any) -> Any:
        content: object
        if isinstance(thing, Model):
            content = None
        elif isinstance(thing, Expression):
            content = repr(thing.function())
        elif isinstance(thing, CodeType):
            content = thing.co_code, thing.co_consts, thing.co_names
        elif isinstance(thing, FunctionType) and _is_users(thing.__globals__):
            used = {name: thing.__globals__.get(name) for name in _names_in(thing.__code__)}
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            defaults = thing.__defaults__, thing.__kwdefaults__
            content = thing.__code__, used, cells, defaults, vars(thing)
        elif isinstance(thing, ModuleType):
            content = _members(thing) if _is_users(vars(thing)) else thing.__name__
        elif isinstance(thing, type) and _is_users(vars(sys.modules[thing.__module__])):
            content = _members(thing), thing.__bases__
        else:
            return NotImplemented
        # As a state, the content may refer to the thing itself.
        return list, (), (content,)


def _members(holder: object) -> dict[str, object]:
    own = vars(holder).items()
    return {name: each for name, each in own if name[:2] != "__" or name == "__call__"}


def _names_in(code: CodeType) -> list[str]:
    inner = (
        name for each in code.co_consts if isinstance(each, CodeType) for name in _names_in(each)
    )
    return sorted({*code.co_names, *inner})
