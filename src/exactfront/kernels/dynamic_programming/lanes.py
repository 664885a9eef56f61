"""Comparing many keys in one instruction. LLVM fits the vectors to the processor at hand."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 32

_KEY, _LANE = ir.IntType(16), ir.IntType(32)
_VECTOR = ir.VectorType(_KEY, LANES)


@intrinsic  # type: ignore[untyped-decorator]
def lanes_within(_: Any, nodes: Any, node: Any, key: Any, size: Any) -> Any:
    """A bit for each lane of a node whose `size` keys are all at most those in `key`.

    A node is `size` vectors of int16 in the flat array `nodes`. No key may be negative.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors, keys = (
            context.make_array(signature.args[at])(context, builder, arguments[at]).data
            for at in (0, 2)
        )
        first = builder.mul(arguments[1], arguments[3])
        vectors = builder.gep(builder.bitcast(vectors, _VECTOR.as_pointer()), [first])
        signs = cgutils.alloca_once_value(builder, _VECTOR(None))
        with cgutils.for_range(builder, arguments[3]) as loop:
            own = builder.load(builder.gep(keys, [loop.index]))
            own = builder.insert_element(_VECTOR(None), own, _LANE(0))
            own = builder.shuffle_vector(own, own, ir.VectorType(_LANE, LANES)(None))
            room = builder.sub(own, builder.load(builder.gep(vectors, [loop.index]), align=2))
            builder.store(builder.or_(builder.load(signs), room), signs)
        within = builder.icmp_signed(">=", builder.load(signs), _VECTOR(None))
        return builder.zext(builder.bitcast(within, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(nodes, types.int64, key, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def first_lane(_: Any, lanes: Any) -> Any:
    """The index of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(types.int64), generate
