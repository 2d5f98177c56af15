"""A set of places as bits, from which the first can be found without looking at the others."""

import numpy as np

from solver.jit.kernel import inline_kernel

#: In a de Bruijn sequence every run of six bits differs, so the top six of a shifted one tell the shift.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_SHIFTS = np.argsort([(_DE_BRUIJN << shift) % 2**64 >> 58 for shift in range(64)])


@inline_kernel
def first_in(words: np.ndarray, word: int) -> int:
    """The first place of a word that has one."""
    lowest = words[word] & (~words[word] + np.uint64(1))
    return 64 * word + _SHIFTS[lowest * np.uint64(_DE_BRUIJN) >> np.uint64(58)]
