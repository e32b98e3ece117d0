"""Sorting inside kernels that do not allocate."""

from glcip.kernels.arrays import Array
from glcip.kernels.jit import subroutine


@subroutine
def sort_by_key(keys: Array, values: Array, count: int) -> None:
    """Shell sort of the first `count` pairs, which is insertion sort when they are few."""
    stride = 1
    while stride * 9 < count:
        stride = 3 * stride + 1
    while stride:
        for at in range(stride, count):
            key, value = keys[at], values[at]
            while at >= stride and keys[at - stride] > key:
                keys[at], values[at] = keys[at - stride], values[at - stride]
                at -= stride
            keys[at], values[at] = key, value
        stride //= 3
