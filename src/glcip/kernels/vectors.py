"""SIMD types for kernels: a single float in each lane, a mask in each, and a choice of lanes."""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from glcip.kernels.simd import operation, register

WIDTH = 32
# Stands for infinity, and can still be added to and multiplied by 0.
HUGE = 1e30

# Casts for kernels. An unsigned index spares the test for a negative one, in the innermost loops.
signed: Any = np.int64
unsigned: Any = np.uint64

Floats: TypeAlias = Any
Masks: TypeAlias = Any

_FLOATS_IR, _MASKS_IR = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)
_FLOATS, _MASKS = register("floats", _FLOATS_IR), register("masks", _MASKS_IR)
_LANES = register("lanes", ir.VectorType(ir.IntType(1), WIDTH))
_FLOAT, _MASK, _INT = types.float32, types.int32, types.int64


def _place(builder: Any, data: Any, at: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(data, [at]), kind.as_pointer())


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    order = ir.VectorType(ir.IntType(32), len(lanes))(lanes)
    return builder.shuffle_vector(vector, vector, order)


def _repeated(builder: Any, value: Any, kind: Any) -> Any:
    vector = builder.insert_element(kind(ir.Undefined), value, ir.IntType(32)(0))
    return _shuffled(builder, vector, [0] * WIDTH)


def _smaller(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _folded(builder: Any, vector: Any, combine: Any) -> Any:
    """Combine the halves, down to one lane. The order is fixed, so every processor agrees."""
    while half := vector.type.count // 2:
        vector = combine(
            _shuffled(builder, vector, list(range(half))),
            _shuffled(builder, vector, list(range(half, 2 * half))),
        )
    return builder.extract_element(vector, ir.IntType(32)(0))


def _as_bits(builder: Any, lanes: Any) -> Any:
    return builder.zext(builder.bitcast(lanes, ir.IntType(WIDTH)), ir.IntType(64))


@operation(_FLOATS(_FLOAT[::1], _INT))
def load(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(_place(builder, data, at, _FLOATS_IR), align=4)


@operation(_MASKS(_MASK[::1], _INT))
def load_masks(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(_place(builder, data, at, _MASKS_IR), align=4)


@operation(types.none(_FLOAT[::1], _INT, _FLOATS))
def store(builder: Any, data: Any, at: Any, values: Any) -> None:
    builder.store(values, _place(builder, data, at, _FLOATS_IR), align=4)


@operation(_FLOATS(_FLOAT))
def every(builder: Any, value: Any) -> Any:
    return _repeated(builder, value, _FLOATS_IR)


@operation(_FLOATS(_FLOATS, _FLOATS))
def plus(builder: Any, one: Any, other: Any) -> Any:
    return builder.fadd(one, other)


@operation(_FLOATS(_FLOATS, _FLOATS))
def minus(builder: Any, one: Any, other: Any) -> Any:
    return builder.fsub(one, other)


@operation(_FLOATS(_FLOATS, _FLOATS))
def times(builder: Any, one: Any, other: Any) -> Any:
    return builder.fmul(one, other)


@operation(_FLOATS(_FLOATS))
def positive(builder: Any, values: Any) -> Any:
    zero = _FLOATS_IR(None)
    return builder.select(builder.fcmp_ordered(">", values, zero), values, zero)


@operation(_FLOATS(_LANES, _FLOATS, _FLOATS))
def where(builder: Any, lanes: Any, inside: Any, outside: Any) -> Any:
    return builder.select(lanes, inside, outside)


@operation(_FLOATS(_LANES, _FLOATS, _FLOAT))
def plus_where(builder: Any, lanes: Any, values: Any, amount: Any) -> Any:
    more = builder.fadd(values, _repeated(builder, amount, _FLOATS_IR))
    return builder.select(lanes, more, values)


@operation(_LANES(_FLOATS, _FLOATS))
def less(builder: Any, one: Any, other: Any) -> Any:
    return builder.fcmp_ordered("<", one, other)


@operation(_LANES(_MASKS, _MASK))
def avoiding(builder: Any, masks: Any, mask: Any) -> Any:
    """The lanes whose masks have no bit of `mask`."""
    common = builder.and_(masks, _repeated(builder, mask, _MASKS_IR))
    return builder.icmp_signed("==", common, _MASKS_IR(None))


@operation(_LANES(_MASKS, _MASK))
def matching(builder: Any, masks: Any, mask: Any) -> Any:
    return builder.icmp_signed("==", masks, _repeated(builder, mask, _MASKS_IR))


@operation(_LANES(_MASK))
def leading(builder: Any, count: Any) -> Any:
    """The first `count` lanes."""
    counting = _MASKS_IR(list(range(WIDTH)))
    return builder.icmp_signed("<", counting, _repeated(builder, count, _MASKS_IR))


@operation(_INT(_LANES))
def count_of(builder: Any, lanes: Any) -> Any:
    return builder.ctpop(_as_bits(builder, lanes))


@operation(_FLOAT(_FLOATS))
def total(builder: Any, values: Any) -> Any:
    return _folded(builder, values, builder.fadd)


@operation(_FLOAT(_FLOATS))
def least(builder: Any, values: Any) -> Any:
    return _folded(builder, values, lambda one, other: _smaller(builder, one, other))


@operation(_INT(_FLOATS, _FLOAT))
def lane_of(builder: Any, values: Any, value: Any) -> Any:
    """The first lane that holds the value, or else the last lane."""
    equal = builder.fcmp_ordered("==", values, _repeated(builder, value, _FLOATS_IR))
    bits = builder.or_(_as_bits(builder, equal), ir.IntType(64)(1 << WIDTH - 1))
    return builder.cttz(bits, cgutils.true_bit)
