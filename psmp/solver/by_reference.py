"""Lets compiled functions share a named tuple of arrays through one pointer.

Numba passes a tuple by value, seven words for each array, which takes longer than most of a kernel's functions do.
`by_reference(state)` reads like the tuple itself: `state.tanks[3]`. Its arrays must be flat and contiguous. They have
no length, and an index is never checked or counted from the end.
"""

import operator
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global, signature
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, models, overload, register_model

T = TypeVar("T")


def by_reference(arrays: T) -> T:
    """The reference is valid until the compiled function that made it returns."""
    return arrays


class _Reference(types.Type):
    def __init__(self, arrays: Any) -> None:
        self.fields = {name: _Rows(array.dtype) for name, array in zip(arrays.fields, arrays.types, strict=True)}
        super().__init__(f"Reference({arrays.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return tuple(self.fields.items())


class _Rows(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Rows({dtype})")


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t.as_pointer())


@register_model(_Rows)
class _RowsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Rows) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_data_type().as_pointer())


@intrinsic
def _list_addresses(_: Any, arrays: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        addresses = cgutils.alloca_once(builder, cgutils.voidptr_t, size=len(arrays))
        for at, kind in enumerate(arrays.types):
            data = context.make_array(kind)(context, builder, builder.extract_value(arguments[0], at)).data
            builder.store(builder.bitcast(data, cgutils.voidptr_t), cgutils.gep(builder, addresses, at))
        return addresses

    return _Reference(arrays)(arrays), generate


@overload(by_reference, inline="always")
def _compile_by_reference(arrays):
    """It is inlined, so that the addresses lie in the caller's own frame."""
    return lambda arrays: _list_addresses(arrays)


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
class _GetRowType(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        rows = arguments[0]
        return signature(rows.dtype, rows, types.intp) if isinstance(rows, _Rows) else None


@infer_global(operator.setitem)
class _SetRowType(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        rows = arguments[0]
        return signature(types.none, rows, types.intp, rows.dtype) if isinstance(rows, _Rows) else None


@lower_builtin(operator.getitem, _Rows, types.Integer)
def _get_row(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    rows, at = arguments
    return context.unpack_value(builder, call.return_type, builder.gep(rows, [at]))


@lower_builtin(operator.setitem, _Rows, types.Integer, types.Any)
def _set_row(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    rows, at, value = arguments
    context.pack_value(builder, call.args[2], value, builder.gep(rows, [at]))
    return context.get_dummy_value()
