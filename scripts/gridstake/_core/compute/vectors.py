"""Arithmetic on WIDTH numbers at once, for use inside kernels.

numba vectorises only long, simple loops, and a battery's hour is neither. A vector here is one LLVM
value, kept in whatever registers the processor has. It takes + - * / with another or with a float.
Nothing is fused or reordered, so each lane gets just what scalar code would.

A row is a vector of ROW numbers, for kernels that only accumulate. Its one sum, `add_scaled`, is fused.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from gridstake._core.arrays import Floats

WIDTH, ROW = 8, 16
_DOUBLES, _ROW_DOUBLES = (ir.VectorType(ir.DoubleType(), width) for width in (WIDTH, ROW))


def _numba_type(name: str, doubles: Any) -> Any:
    kind = type(name, (types.Type,), {})
    register_model(kind)(lambda manager, instance: models.PrimitiveModel(manager, instance, doubles))
    return kind(name)


_VECTOR, _ROW = _numba_type("Vector", _DOUBLES), _numba_type("Row", _ROW_DOUBLES)


def vectors(*shape: int, width: int = WIDTH) -> Floats:
    """Zeros of shape (*shape, width), placed so that no vector straddles two cache lines."""
    spare = np.zeros(math.prod(shape) * width + WIDTH)
    skip = -spare.ctypes.data % (8 * WIDTH) // 8
    return spare[skip : skip - WIDTH].reshape(*shape, width)


def packed(*columns: Floats, spare: int = 0) -> Floats:
    """Columns of equal length in blocks, each with a vector of every column and then `spare` more."""
    blocks = vectors(math.ceil(len(columns[0]) / WIDTH), len(columns) + spare)
    for index, column in enumerate(columns):
        blocks[:, index] = np.append(column, np.zeros(-len(column) % WIDTH)).reshape(-1, WIDTH)
    return blocks


def _widened(builder: Any, value: Any, doubles: Any = _DOUBLES) -> Any:
    if value.type == doubles:
        return value
    first = builder.insert_element(ir.Constant(doubles, None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), doubles.count), None))


def _define(function: Callable[..., Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    pairs = [(_VECTOR, _VECTOR), (_VECTOR, types.float64), (types.float64, _VECTOR)]
    type_callable(function)(lambda _: lambda left, right: _VECTOR if (left, right) in pairs else None)
    for pair in pairs:
        lower_builtin(function, *pair)(
            lambda _, builder, __, both: emit(builder, *(_widened(builder, x) for x in both))
        )


def least(left: Any, right: Any) -> Any:
    return np.minimum(left, right)


def most(left: Any, right: Any) -> Any:
    return np.maximum(left, right)


def above(left: Any, right: Any) -> Any:
    """1 where `left` is the greater, and 0 elsewhere."""
    return 1.0 * (left > right)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
_define(least, lambda builder, left, right: builder.select(builder.fcmp_ordered("<", left, right), left, right))
_define(most, lambda builder, left, right: builder.select(builder.fcmp_ordered(">", left, right), left, right))
_define(above, lambda builder, left, right: builder.uitofp(builder.fcmp_ordered(">", left, right), _DOUBLES))


def _place(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Where `array[block, field]` is, in a contiguous array of vectors."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = builder.add(builder.mul(arguments[1], builder.extract_value(array.shape, 1)), arguments[2])
    return builder.gep(builder.bitcast(array.data, _DOUBLES.as_pointer()), [index])


@intrinsic  # type: ignore[untyped-decorator]
def get(_: Any, array: Any, block: Any, field: Any) -> Any:
    """`array[block, field]`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_place(context, builder, signature, arguments), align=8)

    return _VECTOR(array, types.intp, types.intp), emit


@intrinsic  # type: ignore[untyped-decorator]
def put(_: Any, array: Any, block: Any, field: Any, value: Any) -> Any:
    """`array[block, field] = value`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _place(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, types.intp, _VECTOR), emit


@intrinsic  # type: ignore[untyped-decorator]
def add(_: Any, array: Any, block: Any, field: Any, value: Any) -> Any:
    """`array[block, field] += value`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place = _place(context, builder, signature, arguments)
        builder.store(builder.fadd(builder.load(place, align=8), arguments[3]), place, align=8)

    return types.void(array, types.intp, types.intp, _VECTOR), emit


@intrinsic  # type: ignore[untyped-decorator]
def all_equal(_: Any, left: Any, right: Any) -> Any:
    """`(left == right).all()`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        same = builder.fcmp_ordered("==", *(_widened(builder, value) for value in arguments))
        return builder.icmp_signed("==", builder.bitcast(same, ir.IntType(WIDTH)), ir.IntType(WIDTH)(-1))

    return types.boolean(left, right), emit


@intrinsic  # type: ignore[untyped-decorator]
def total(_: Any, vector: Any) -> Any:
    """`vector.sum()`, by halves."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (value,) = arguments
        while half := value.type.count // 2:
            places = ir.VectorType(ir.IntType(32), half)
            low, high = (builder.shuffle_vector(value, value, places(list(range(i, i + half)))) for i in (0, half))
            value = builder.fadd(low, high)
        return builder.extract_element(value, ir.IntType(32)(0))

    return types.float64(_VECTOR), emit


def _row_place(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Where `array[row]` is, in a contiguous array of rows."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _ROW_DOUBLES.as_pointer()), [arguments[1]])


@intrinsic  # type: ignore[untyped-decorator]
def get_row(_: Any, array: Any, row: Any) -> Any:
    """`array[row]`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_place(context, builder, signature, arguments), align=8)

    return _ROW(array, types.intp), emit


@intrinsic  # type: ignore[untyped-decorator]
def clear_row(_: Any, array: Any, row: Any) -> Any:
    """`array[row] = 0`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(ir.Constant(_ROW_DOUBLES, None), _row_place(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp), emit


@intrinsic  # type: ignore[untyped-decorator]
def add_scaled(_: Any, array: Any, row: Any, value: Any, scale: Any) -> Any:
    """`array[row] += value * scale`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place = _row_place(context, builder, signature, arguments)
        product = builder.fmul(arguments[2], _widened(builder, arguments[3], _ROW_DOUBLES), flags=["contract"])
        builder.store(builder.fadd(builder.load(place, align=8), product, flags=["contract"]), place, align=8)

    return types.void(array, types.intp, _ROW, types.float64), emit
