"""A reference lets compiled functions share a named tuple of arrays through one pointer.

Numba passes a tuple by value, seven words for each array, which takes longer than most of a kernel's functions do.
`by_reference(state)` reads like the tuple itself: `state.tanks[3]`. Its arrays must be flat and contiguous. They have
no length, and an index is never checked or counted from the end.
"""

# Numba's extension interface is only partly typed, and differently in each release.
# mypy: disable-error-code="call-arg, misc, no-untyped-call, no-untyped-def, override, untyped-decorator"

import operator
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global, signature
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, models, overload, register_model

T = TypeVar("T")


def by_reference(arrays: T) -> T:
    """Return a reference that is valid until the calling compiled function returns. In Python it is the tuple."""
    return arrays


class _Reference(types.Type):
    """Numba's type for the reference, which points to a list of the arrays' addresses."""

    def __init__(self, arrays: Any) -> None:
        self.fields = {name: _Pointer(array.dtype) for name, array in zip(arrays.fields, arrays.types, strict=True)}
        super().__init__(f"Reference({arrays.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return tuple(self.fields.items())


class _Pointer(types.Type):
    """Numba's type for one array of the reference: the address of its first item."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Pointer({dtype})")


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _Reference) -> None:
        super().__init__(manager, numba_type, cgutils.voidptr_t.as_pointer())


@register_model(_Pointer)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _Pointer) -> None:
        super().__init__(manager, numba_type, manager.lookup(numba_type.dtype).get_data_type().as_pointer())


@intrinsic
def _list_addresses(_: Any, arrays: Any) -> Any:
    """Write the address of each array into a list on the stack, and return the list as a reference."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        addresses = cgutils.alloca_once(builder, cgutils.voidptr_t, size=len(arrays))
        for index, numba_type in enumerate(arrays.types):
            data = context.make_array(numba_type)(context, builder, builder.extract_value(arguments[0], index)).data
            builder.store(builder.bitcast(data, cgutils.voidptr_t), cgutils.gep(builder, addresses, index))
        return addresses

    return _Reference(arrays)(arrays), generate


@overload(by_reference, inline="always")
def _compile_by_reference(arrays):
    """Compile `by_reference` inline, so that the list of addresses lies in the caller's own stack frame."""
    return lambda arrays: _list_addresses(arrays)


# The rest teaches Numba to type and to compile `reference.field`, `pointer[index]` and `pointer[index] = value`.


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.fields.get(name)


@lower_getattr_generic(_Reference)
def _get_field(context: Any, builder: Any, reference: _Reference, addresses: Any, name: str) -> Any:
    address = builder.load(cgutils.gep(builder, addresses, list(reference.fields).index(name)))
    return builder.bitcast(address, context.get_value_type(reference.fields[name]))


@infer_global(operator.getitem)
class _GetItemType(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        pointer = arguments[0]
        return signature(pointer.dtype, pointer, types.intp) if isinstance(pointer, _Pointer) else None


@infer_global(operator.setitem)
class _SetItemType(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        pointer = arguments[0]
        return signature(types.none, pointer, types.intp, pointer.dtype) if isinstance(pointer, _Pointer) else None


@lower_builtin(operator.getitem, _Pointer, types.Integer)
def _get_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    pointer, index = arguments
    return context.unpack_value(builder, call.return_type, builder.gep(pointer, [index]))


@lower_builtin(operator.setitem, _Pointer, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    pointer, index, value = arguments
    context.pack_value(builder, call.args[2], value, builder.gep(pointer, [index]))
    return context.get_dummy_value()
