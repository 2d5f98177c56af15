"""What `prefetch` compiles to. This module imports numba, so only `native` may load it."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from solver.jit.kernel import prefetch

_CACHE_LINE = 64


@intrinsic
def _prefetch(_: Any, rows: Any, row: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table = context.make_array(rows)(context, builder, arguments[0])
        element = cgutils.get_item_pointer(context, builder, rows, table, arguments[1:])
        start, word = builder.bitcast(element, cgutils.voidptr_t), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        for offset in range(0, context.get_abi_sizeof(context.get_data_type(rows.dtype)), _CACHE_LINE):
            builder.call(function, [builder.gep(start, [word(offset)]), word(1), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(rows, types.intp, types.intp), generate


@overload(prefetch, jit_options={"forceinline": True, "_nrt": False})
def _compiled(rows, row, index):  # type: ignore[no-untyped-def]  # numba wants the two signatures alike
    return lambda rows, row, index: _prefetch(rows, row, index)
