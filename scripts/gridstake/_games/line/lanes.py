"""Two vector operations on rows of BATCH numbers, for use inside kernels.

numba vectorises only long loops, and leaves a loop over one row as scalar code. These hand LLVM
the whole row as one value, which it keeps in whatever vector registers the processor has.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from gridstake._core.arrays import Floats
from gridstake._games.line.jobs import BATCH

_VECTOR = ir.VectorType(ir.DoubleType(), BATCH)
_CACHE_LINE = 64


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_LANES = _Lanes("Lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def lane_rows(rows: int) -> Floats:
    """Zeros of shape (rows, BATCH), placed so that no vector straddles two cache lines."""
    spare = np.zeros(rows * BATCH + _CACHE_LINE // 8)
    skip = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[skip : skip + rows * BATCH].reshape(rows, BATCH)


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, array: Any, row: Any) -> Any:
    """`load(array, row)` is `array[row]`, held in registers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature.args[0], *arguments), align=8)

    return _LANES(array, row), emit


@intrinsic  # type: ignore[untyped-decorator]
def add_scaled(_: Any, array: Any, row: Any, lanes: Any, scale: Any) -> Any:
    """`add_scaled(array, row, lanes, scale)` is `array[row] += lanes * scale`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature.args[0], *arguments[:2])
        first = builder.insert_element(ir.Constant(_VECTOR, None), arguments[3], ir.IntType(32)(0))
        scales = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), BATCH), None))
        product = builder.fmul(arguments[2], scales, flags=["contract"])
        builder.store(builder.fadd(builder.load(address, align=8), product, flags=["contract"]), address, align=8)

    return types.void(array, row, lanes, types.float64), emit
