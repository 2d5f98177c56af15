"""Compiled kernels against the same code run as plain Python."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import by_reference, inline_kernel, kernel, native


@by_reference
class Inner(NamedTuple):
    table: np.ndarray
    factor: float


@by_reference
class Outer(NamedTuple):
    inner: Inner
    rows: np.ndarray


@inline_kernel
def scale(inner, row, column):
    inner.table[row, column] *= inner.factor
    return inner.table[row, column]


@kernel
def last_of(outer):
    return outer.rows[-1]


@kernel
def scale_all(outer):
    total = scale(outer.inner, last_of(outer), 0)
    for row in outer.rows:
        total += scale(outer.inner, row, 1)
    return total


def test_a_tuple_that_is_handed_on_by_reference_is_read_anew_at_each_call():
    for factor in (2.0, 5.0):
        plain, compiled = (Outer(Inner(np.arange(6.0).reshape(3, 2), factor), np.int32([0, 0, 2])) for _ in range(2))
        assert native(scale_all)(compiled) == scale_all(plain) == 10 * factor + factor**2
        assert compiled.inner.table.tolist() == plain.inner.table.tolist()
