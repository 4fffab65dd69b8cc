"""A short row of floats that a kernel holds in SIMD registers, and its arithmetic.

numba vectorises only an innermost loop, so a running sum over many windows would go through memory
at every weight. LLVM's own vectors stay in registers, on any processor. Each lane is computed in
exact IEEE arithmetic. These functions exist only inside kernels, and check no bounds.
"""

from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic, models, register_model

#: Floats in a row.
WIDTH = 16
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    """numba's name for the row."""


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _Lanes("Lanes")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _VECTOR.as_pointer())


def _is_flat(array: Any) -> bool:
    return bool(array.dtype == types.float64 and array.ndim == 1 and array.layout == "C")


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """The row that begins at ``array[start]``."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_LANES(array, types.intp), build) if _is_flat(array) else None


@intrinsic
def store(_: Any, array: Any, start: Any, row: Any) -> Any:
    """Write `row` from ``array[start]`` on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return (types.void(array, types.intp, _LANES), build) if _is_flat(array) else None


@intrinsic
def full(_: Any, value: Any) -> Any:
    """The row with `value` in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _LANES(types.float64), build


@intrinsic
def add_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    """``total + left * right``, rounded twice, so that every processor agrees."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(arguments[0], builder.fmul(*arguments[1:]))

    return _LANES(_LANES, _LANES, _LANES), build


def _choice(comparison: str) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, *arguments), *arguments)

    return _LANES(_LANES, _LANES), build


@intrinsic
def higher(_: Any, left: Any, right: Any) -> Any:
    """The higher of two rows in each lane. Neither may hold NaN."""
    return _choice(">")


@intrinsic
def lower(_: Any, left: Any, right: Any) -> Any:
    """The lower of two rows in each lane. Neither may hold NaN."""
    return _choice("<")
