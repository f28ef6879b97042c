"""Four floats that are operated on at once, for use inside compiled functions.

The loops over a triangle are short, and the compiler's own vectorisation spends most of each on
setting up and on remainders. LLVM maps these operations to whatever the processor has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 4

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)
_INDICES = ir.VectorType(_INDEX, WIDTH)


class _Lanes(types.Type):
    pass


_lanes = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Return array.flat[index : index + 4], for contiguous float64. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _lanes(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Set array.flat[index : index + 4], for contiguous float64. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _lanes), generate


@intrinsic
def broadcast(typing: Any, value: Any) -> Any:
    """Return four copies of a number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], _INDEX(0))
        return builder.shuffle_vector(first, first, _INDICES([0] * WIDTH))

    return _lanes(types.float64), generate


@intrinsic
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(*arguments[:2], flags=["contract"])
        return builder.fadd(product, arguments[2], flags=["contract"])

    return _lanes(_lanes, _lanes, _lanes), generate


@intrinsic
def totals(typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Return the sum of the lanes of each of the four arguments."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def fold(pair: Any, left: list[int], right: list[int]) -> Any:
            halves = (builder.shuffle_vector(*pair, _INDICES(lanes)) for lanes in (left, right))
            return builder.fadd(*halves)

        pairs = [fold(pair, [0, 4, 2, 6], [1, 5, 3, 7]) for pair in (arguments[:2], arguments[2:])]
        return fold(pairs, [0, 1, 4, 5], [2, 3, 6, 7])

    return _lanes(_lanes, _lanes, _lanes, _lanes), generate
