"""Two value types for kernels, held in registers: a byte for each of 128 nodes, and a set of them.

They are LLVM's portable vectors, which become whatever SIMD instructions the processor has.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from glcip.model.numbers import Array

LANES = 128
_BYTES_IR, _SET_IR = ir.VectorType(ir.IntType(8), LANES), ir.IntType(LANES)
_INT_IR = ir.IntType(64)

Bytes: TypeAlias = Any
NodeSet: TypeAlias = Any


class _Register(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


@register_model(_Register)
class _RegisterModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Register) -> None:
        super().__init__(manager, kind, _BYTES_IR if kind.name == "node_bytes" else _SET_IR)


_BYTES, _SET, _INT = _Register("node_bytes"), _Register("node_set"), types.int64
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


def _operation(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function that emits IR for its arguments callable from kernels."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(builder, *arguments)

        typers: list[Callable[..., Any]] = [
            lambda _, a: (signature, generate),
            lambda _, a, b: (signature, generate),
            lambda _, a, b, c: (signature, generate),
        ]
        typer = typers[len(signature.args) - 1]
        typer.__name__, typer.__module__ = emit.__name__, __name__
        return intrinsic(typer)

    return decorate


def _row(builder: Any, data: Any, row: Any, kind: Any) -> Any:
    return builder.gep(builder.bitcast(data, kind.as_pointer()), [row])


@_operation(_BYTES(_BYTE_ROWS, _INT))
def load_bytes(builder: Any, rows: Any, row: Any) -> Any:
    return builder.load(_row(builder, rows, row, _BYTES_IR), align=1)


@_operation(types.none(_BYTE_ROWS, _INT, _BYTES))
def store_bytes(builder: Any, rows: Any, row: Any, value: Any) -> None:
    builder.store(value, _row(builder, rows, row, _BYTES_IR), align=1)


@_operation(_SET(_SET_ROWS, _INT))
def load_set(builder: Any, rows: Any, row: Any) -> Any:
    return builder.load(_row(builder, rows, row, _SET_IR), align=8)


@_operation(types.none(_SET_ROWS, _INT, _SET))
def store_set(builder: Any, rows: Any, row: Any, value: Any) -> None:
    builder.store(value, _row(builder, rows, row, _SET_IR), align=8)


@_operation(_BYTES(_BYTES, _BYTES))
def reduced(builder: Any, values: Any, amounts: Any) -> Any:
    """Each value less its amount, but not below zero."""
    kind = ir.FunctionType(_BYTES_IR, [_BYTES_IR, _BYTES_IR])
    subtract = cgutils.get_or_insert_function(builder.module, kind, f"llvm.usub.sat.v{LANES}i8")
    return builder.call(subtract, [values, amounts])


@_operation(_SET(_BYTES, _BYTES))
def at_most(builder: Any, values: Any, limits: Any) -> Any:
    return builder.bitcast(builder.icmp_unsigned("<=", values, limits), _SET_IR)


@_operation(_SET(_BYTES))
def at_zero(builder: Any, values: Any) -> Any:
    return builder.bitcast(builder.icmp_unsigned("==", values, _BYTES_IR(None)), _SET_IR)


@_operation(_SET(_SET, _SET))
def both(builder: Any, one: Any, other: Any) -> Any:
    return builder.and_(one, other)


@_operation(_SET(_SET, _SET))
def either(builder: Any, one: Any, other: Any) -> Any:
    return builder.or_(one, other)


@_operation(_SET(_SET, _SET))
def without(builder: Any, one: Any, other: Any) -> Any:
    return builder.and_(one, builder.not_(other))


@_operation(types.boolean(_SET))
def has_any(builder: Any, nodes: Any) -> Any:
    return builder.icmp_unsigned("!=", nodes, _SET_IR(0))


@_operation(_INT(_SET))
def size(builder: Any, nodes: Any) -> Any:
    return builder.trunc(builder.ctpop(nodes), _INT_IR)


@_operation(_INT(_SET))
def first(builder: Any, nodes: Any) -> Any:
    """The lowest node of a set that is not empty."""
    return builder.trunc(builder.cttz(nodes, cgutils.true_bit), _INT_IR)


@_operation(_SET(_SET))
def rest(builder: Any, nodes: Any) -> Any:
    """The set less its lowest node."""
    return builder.and_(nodes, builder.sub(nodes, _SET_IR(1)))


@_operation(_SET(_SET, types.boolean))
def only_if(builder: Any, nodes: Any, condition: Any) -> Any:
    return builder.and_(nodes, builder.sext(condition, _SET_IR))
