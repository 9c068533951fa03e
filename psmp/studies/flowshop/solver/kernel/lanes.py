"""Sixteen whole numbers that are worked on at once. LLVM turns them into whatever vectors the processor has."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import extending, types

WIDTH = 16
_NUMBER = ir.IntType(32)
_VECTOR = ir.VectorType(_NUMBER, WIDTH)
_numba: Any = extending


class _LanesType(types.Type):
    pass


_LANES: Any = _LanesType("Lanes")
_numba.register_model(_LanesType)(lambda manager, kind: _numba.models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [arguments[1]])


def _instruction(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda _context, builder, _signature, arguments: emit(builder, *arguments)


def _load(_: Any, array: Any, at: Any) -> Any:
    return _LANES(array, types.intp), lambda *call: call[1].load(_address(*call), align=4)


def _store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.none(array, types.intp, lanes), emit


def _spread(_: Any, number: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), value, _NUMBER(0))
        return builder.shuffle_vector(first, first, _VECTOR(None))

    return _LANES(types.int32), _instruction(emit)


def _plus(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _instruction(ir.IRBuilder.add)


def _minus(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _instruction(ir.IRBuilder.sub)


def _if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    choose = _instruction(lambda builder, a, b, *choices: builder.select(builder.icmp_signed("<", a, b), *choices))
    return _LANES(a, b, then, otherwise), choose


def _later(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _instruction(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), b, a))


# `load` and `store` take an array of int32, and count in steps of WIDTH.
load, store, spread, plus, minus, if_less, later = map(
    _numba.intrinsic, (_load, _store, _spread, _plus, _minus, _if_less, _later)
)
