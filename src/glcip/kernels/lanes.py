"""Two SIMD types for the dense kernel: a byte for each of 128 nodes, and a set of them."""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from glcip.kernels.arrays import Array
from glcip.kernels.simd import operation, register

LANES = 128
_BYTES_IR, _SET_IR = ir.VectorType(ir.IntType(8), LANES), ir.IntType(LANES)
_INT_IR = ir.IntType(64)

Bytes: TypeAlias = Any
NodeSet: TypeAlias = Any

_BYTES, _SET = register("node_bytes", _BYTES_IR), register("node_set", _SET_IR)
_INT = types.int64
_BYTE_ROWS, _SET_ROWS = types.uint8[:, ::1], types.uint64[:, ::1]


def byte_rows(rows: int) -> Array:
    """Zeroed rows of bytes that start on cache lines."""
    raw = np.zeros(rows * LANES + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][: rows * LANES].reshape(rows, LANES)


def set_rows(rows: int) -> Array:
    return np.zeros((rows, LANES // 64), np.uint64)


def as_set_row(members: Array) -> Array:
    """The set of nodes at which a boolean array is true."""
    padded = np.zeros(LANES, bool)
    padded[: len(members)] = members
    return np.packbits(padded, bitorder="little").view(np.uint64)


def _row(builder: Any, data: Any, row: Any, kind: Any) -> Any:
    return builder.gep(builder.bitcast(data, kind.as_pointer()), [row])


@operation(_BYTES(_BYTE_ROWS, _INT))
def load_bytes(builder: Any, rows: Any, row: Any) -> Any:
    return builder.load(_row(builder, rows, row, _BYTES_IR), align=1)


@operation(types.none(_BYTE_ROWS, _INT, _BYTES))
def store_bytes(builder: Any, rows: Any, row: Any, value: Any) -> None:
    builder.store(value, _row(builder, rows, row, _BYTES_IR), align=1)


@operation(_SET(_SET_ROWS, _INT))
def load_set(builder: Any, rows: Any, row: Any) -> Any:
    return builder.load(_row(builder, rows, row, _SET_IR), align=8)


@operation(types.none(_SET_ROWS, _INT, _SET))
def store_set(builder: Any, rows: Any, row: Any, value: Any) -> None:
    builder.store(value, _row(builder, rows, row, _SET_IR), align=8)


@operation(_BYTES(_BYTES, _BYTES))
def reduced(builder: Any, values: Any, amounts: Any) -> Any:
    """Each value less its amount, but not below zero."""
    kind = ir.FunctionType(_BYTES_IR, [_BYTES_IR, _BYTES_IR])
    subtract = cgutils.get_or_insert_function(builder.module, kind, f"llvm.usub.sat.v{LANES}i8")
    return builder.call(subtract, [values, amounts])


@operation(_SET(_BYTES, _BYTES))
def at_most(builder: Any, values: Any, limits: Any) -> Any:
    return builder.bitcast(builder.icmp_unsigned("<=", values, limits), _SET_IR)


@operation(_SET(_BYTES))
def at_zero(builder: Any, values: Any) -> Any:
    return builder.bitcast(builder.icmp_unsigned("==", values, _BYTES_IR(None)), _SET_IR)


@operation(_SET(_SET, _SET))
def both(builder: Any, one: Any, other: Any) -> Any:
    return builder.and_(one, other)


@operation(_SET(_SET, _SET))
def either(builder: Any, one: Any, other: Any) -> Any:
    return builder.or_(one, other)


@operation(_SET(_SET, _SET))
def without(builder: Any, one: Any, other: Any) -> Any:
    return builder.and_(one, builder.not_(other))


@operation(types.boolean(_SET))
def has_any(builder: Any, nodes: Any) -> Any:
    return builder.icmp_unsigned("!=", nodes, _SET_IR(0))


@operation(_INT(_SET))
def size(builder: Any, nodes: Any) -> Any:
    return builder.trunc(builder.ctpop(nodes), _INT_IR)


@operation(_INT(_SET))
def first(builder: Any, nodes: Any) -> Any:
    """The lowest node of a set that is not empty."""
    return builder.trunc(builder.cttz(nodes, cgutils.true_bit), _INT_IR)


@operation(_SET(_SET))
def rest(builder: Any, nodes: Any) -> Any:
    """The set less its lowest node."""
    return builder.and_(nodes, builder.sub(nodes, _SET_IR(1)))


@operation(_SET(_SET, types.boolean))
def only_if(builder: Any, nodes: Any, condition: Any) -> Any:
    return builder.and_(nodes, builder.sext(condition, _SET_IR))
