"""Compiling the kernels that other kernels call. This module imports numba, so only `native` may load it.

Left to itself, numba compiles a callee anew for each kind of caller and of integer, optimises it together with all that
it calls, and makes machine code of it that nothing runs. Here it is translated once, and the kernel at the top, which
takes it in, does the rest.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numba import njit, types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonTypeInference
from numba.extending import models, register_model


def register(callee: Callable[..., Any], **options: object) -> None:
    compiled = njit(callee, pipeline_class=_Compiler, no_cpython_wrapper=True, **options)
    vars(callee).update(_numba_type_=_Callee(compiled), compiled=compiled)  # the type holds it only weakly


class _Callee(types.Dispatcher):
    def get_call_type(self, context: Any, arguments: tuple, named: dict) -> Any:
        general = (types.int64 if each == types.int32 else types.unliteral(each) for each in arguments)
        return super().get_call_type(context, tuple(general), named)


register_model(_Callee)(models.OpaqueModel)


class _Compiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "callee"), *others)

    def define_pipelines(self) -> list[Any]:
        (passes,) = super().define_pipelines()
        passes.add_pass_after(_UnsignedIndices, NopythonTypeInference)
        passes.finalize()
        return [passes]


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    """Leaves out the test for an index that counts from the end, which takes a seventh of a search's time."""

    _name = "unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, call in list(state.calltypes.items()):
            is_indexing = isinstance(node, ir.SetItem) or getattr(node, "op", "") == "getitem"
            if is_indexing and isinstance(call.args[0], types.Array):
                del state.calltypes[node]
                state.calltypes[node] = call.replace(args=(call.args[0], _unsigned(call.args[1]), *call.args[2:]))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.Tuple([_unsigned(each) for each in index])
    return types.uintp if isinstance(index, types.Integer) else index


class _LinkedOnly(JITCodeLibrary):
    #: numba tells machine code where its Python objects are. There is no such code, and a kernel uses no objects.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
