"""Bare pointers, and loops over rows of floats that take four at a time.

A tableau's rows are short, so the checks around an array access or an automatically vectorised
loop would cost more than the sums. Each function's own body says what its compiled form does, and
is what runs from Python.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from exactfront.kernels.base import Array

Pointer = Array
"""In compiled code, only an address."""

_Fields = TypeVar("_Fields")

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ZEROS = ir.Constant(_VECTOR, [0.0] * LANES)
_FAST = ("contract", "nnan", "nsz")


def pointer(array: Pointer, offset: int) -> Pointer:
    return array.reshape(-1)[offset:]


def pointers(fields: _Fields) -> _Fields:
    """A named tuple with a pointer in the place of each array."""
    return fields


def copy_words(target: Pointer, source: Pointer, count: int) -> None:
    target[:count] = source[:count]


def add_multiple(target: Pointer, source: Pointer, factor: float, blocks: int) -> None:
    target[: LANES * blocks] += factor * source[: LANES * blocks]


def squared_norm(row: Pointer, blocks: int) -> float:
    return float(row[: LANES * blocks] @ row[: LANES * blocks])


def extreme_products(row: Pointer, weights: Pointer, blocks: int) -> tuple[float, float]:
    """The least and the largest of zero and the products."""
    products = row[: LANES * blocks] * weights[: LANES * blocks]
    return np.min(products, initial=0.0), np.max(products, initial=0.0)


def _compiled(function: Any, count: int, result: Callable[..., Any]) -> Callable[[Any], Any]:
    """Declare the type of a function's result, and return the decorator for its machine code."""
    typers = {
        1: lambda a: result(a),
        2: lambda a, b: result(a),
        3: lambda a, b, c: result(a),
        4: lambda a, b, c, d: result(a),
    }
    type_callable(function)(lambda context: typers[count])
    decorator: Callable[[Any], Any] = lower_builtin(function, *[types.Any] * count)
    return decorator


def _bare(kind: Any) -> Any:
    """The type with a pointer for each array."""
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types(list(map(_bare, kind)), kind.instance_class)
    return types.CPointer(kind.dtype) if isinstance(kind, types.Array) else kind


def _address(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    is_array = isinstance(kind, types.Array)
    return context.make_array(kind)(context, builder, value).data if is_array else value


@_compiled(pointer, 2, _bare)
def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(_address(context, builder, signature.args[0], arguments[0]), arguments[1:])


@_compiled(pointers, 1, _bare)
def _pointers(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    fields = zip(signature.args[0], cgutils.unpack_tuple(builder, arguments[0]), strict=True)
    addresses = [_address(context, builder, *field) for field in fields]
    return context.make_tuple(builder, signature.return_type, addresses)


@_compiled(copy_words, 3, lambda target: types.none)
def _copy_words(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    cgutils.raw_memcpy(builder, *arguments, 8)
    return context.get_dummy_value()


@_compiled(add_multiple, 4, lambda target: types.none)
def _add_multiple(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    target, source, factor, blocks = arguments
    factors = _ZEROS
    for lane in range(LANES):
        factors = builder.insert_element(factors, factor, cgutils.int32_t(lane))
    with cgutils.for_range(builder, blocks) as loop:
        product = builder.fmul(factors, _load(builder, source, loop.index), flags=_FAST)
        total = builder.fadd(_load(builder, target, loop.index), product, flags=_FAST)
        builder.store(total, _block(builder, target, loop.index), align=8)
    return context.get_dummy_value()


@_compiled(squared_norm, 2, lambda row: types.float64)
def _squared_norm(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row, blocks = arguments
    sums = cgutils.alloca_once_value(builder, _ZEROS)
    with cgutils.for_range(builder, blocks) as loop:
        block = _load(builder, row, loop.index)
        square = builder.fmul(block, block, flags=_FAST)
        builder.store(builder.fadd(builder.load(sums), square, flags=_FAST), sums)
    return _fold(builder, builder.load(sums), builder.fadd)


@_compiled(extreme_products, 3, lambda row: types.UniTuple(types.float64, 2))
def _extreme_products(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    def chooser(relation: str) -> Callable[[Any, Any], Any]:
        return lambda a, b: builder.select(builder.fcmp_ordered(relation, a, b), a, b)

    row, weights, blocks = arguments
    ends = [(cgutils.alloca_once_value(builder, _ZEROS), chooser(relation)) for relation in "<>"]
    with cgutils.for_range(builder, blocks) as loop:
        product = builder.fmul(_load(builder, row, loop.index), _load(builder, weights, loop.index))
        for end, choose in ends:
            builder.store(choose(product, builder.load(end)), end)
    results = [_fold(builder, builder.load(end), choose) for end, choose in ends]
    return context.make_tuple(builder, signature.return_type, results)


def _block(builder: Any, address: Any, index: Any) -> Any:
    first = builder.gep(address, [builder.mul(index, index.type(LANES))])
    return builder.bitcast(first, _VECTOR.as_pointer())


def _load(builder: Any, address: Any, index: Any) -> Any:
    return builder.load(_block(builder, address, index), align=8, typ=_VECTOR)


def _fold(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    a, b, c, d = (builder.extract_element(vector, cgutils.int32_t(lane)) for lane in range(LANES))
    return combine(combine(a, b), combine(c, d))
