"""What a tuple marked `by_reference` compiles to. This module imports numba, so only `native` may load it.

numba takes a tuple apart into its numbers at every call, and an array alone is seven of them. With the hundreds that a
search's state comes to, that would take most of the time to compile. A reference is one pointer.
"""

import hashlib
from typing import Any

from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)


class Reference(types.Type):
    """To a named tuple, which lies on the stack of the call from Python."""

    def __init__(self, target: Any) -> None:
        self.target = target
        digest = hashlib.sha256(target.name.encode()).hexdigest()[:16]  # the name goes into every kernel's own
        super().__init__(f"{target.instance_class.__name__}_{digest}")


def refer_to(kind: type) -> None:
    typeof_impl.register(kind)(lambda value, _: Reference(types.NamedTuple([typeof(each) for each in value], kind)))


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@unbox(Reference)
def _unbox(reference: Reference, value: Any, context: Any) -> Any:
    whole = context.unbox(reference.target, value)
    return NativeValue(cgutils.alloca_once_value(context.builder, whole.value), whole.is_error, whole.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target, strict=True)).get(name)


@lower_getattr_generic(Reference)
def _field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    return _load(builder, cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))


def _load(builder: Any, pointer: Any) -> Any:
    """Number by number, each marked as never changing, so that no store in a kernel makes it load them again."""
    kind = pointer.type.pointee
    if not hasattr(kind, "elements"):
        number = builder.load(pointer)
        number.set_metadata("invariant.load", builder.module.add_metadata([]))
        return number
    whole = kind(None)
    for index in range(len(kind.elements)):
        whole = builder.insert_value(whole, _load(builder, cgutils.gep_inbounds(builder, pointer, 0, index)), index)
    return whole
