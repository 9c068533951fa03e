"""Lanes are sixteen whole numbers of 32 bits that are worked on at once.

In Python they are a small array. In compiled code they are one value, which LLVM puts into whatever vector registers
the processor has.
"""

# Numba's extension interface is only partly typed, and differently in each release.
# mypy: disable-error-code="import-untyped, no-untyped-call"

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import infer_global, make_concrete_template
from numba.extending import lower_builtin, models, register_model
from numpy.typing import NDArray

WIDTH = 16
Int32s = NDArray[np.int32]
Lanes = Int32s


def aligned_zeros(count: int) -> Int32s:
    """Return room for so many lanes. It begins on a cache line, where they load fastest."""
    room = np.zeros((count + 1) * WIDTH, np.int32)
    first = -room.ctypes.data // room.itemsize % WIDTH
    return room[first : first + count * WIDTH]


def load(array: Int32s, index: int) -> Lanes:
    """Read lanes from an array. The index counts in steps of WIDTH."""
    return array[index * WIDTH : (index + 1) * WIDTH].copy()


def store(array: Int32s, index: int, lanes: Lanes) -> None:
    array[index * WIDTH : (index + 1) * WIDTH] = lanes


def broadcast(number: int) -> Lanes:
    """Return lanes that all hold one number."""
    return np.full(WIDTH, number, np.int32)


def plus(a: Lanes, b: Lanes) -> Lanes:
    return a + b


def minus(a: Lanes, b: Lanes) -> Lanes:
    return a - b


def maximum(a: Lanes, b: Lanes) -> Lanes:
    return np.maximum(a, b)


def if_less(a: Lanes, b: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(a < b, then, otherwise)


# The rest teaches Numba the type, and the machine instructions that take the place of each function above.


class _LanesType(types.Type):
    """Numba's type for lanes."""


_LANES: Any = _LanesType("Lanes")
_ARRAY = types.int32[::1]
_NUMBER = ir.IntType(32)
_VECTOR = ir.VectorType(_NUMBER, WIDTH)
_BYTES_ALIGNED = 4


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _LanesType) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _compiles(function: Callable[..., Any], signature: Any) -> Callable[[Callable[..., Any]], None]:
    """Return a decorator for the code that emits a function's instructions, given LLVM's builder and the arguments."""

    def register(emit: Callable[..., Any]) -> None:
        def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            if signature.args[0] == _ARRAY:  # `emit` gets the address of the array's first lanes
                data = context.make_array(_ARRAY)(context, builder, arguments[0]).data
                arguments = [builder.bitcast(data, _VECTOR.as_pointer()), *arguments[1:]]
            result = emit(builder, *arguments)
            return context.get_dummy_value() if result is None else result

        infer_global(function, types.Function(make_concrete_template(function.__name__, function, [signature])))
        lower_builtin(function, *signature.args)(lower)

    return register


@_compiles(load, _LANES(_ARRAY, types.intp))
def _emit_load(builder: Any, address: Any, index: Any) -> Any:
    return builder.load(builder.gep(address, [index]), align=_BYTES_ALIGNED)


@_compiles(store, types.none(_ARRAY, types.intp, _LANES))
def _emit_store(builder: Any, address: Any, index: Any, lanes: Any) -> None:
    builder.store(lanes, builder.gep(address, [index]), align=_BYTES_ALIGNED)


@_compiles(broadcast, _LANES(types.int32))
def _emit_broadcast(builder: Any, number: Any) -> Any:
    in_first_lane = builder.insert_element(_VECTOR(ir.Undefined), number, _NUMBER(0))
    return builder.shuffle_vector(in_first_lane, in_first_lane, _VECTOR(None))


@_compiles(plus, _LANES(_LANES, _LANES))
def _emit_plus(builder: Any, a: Any, b: Any) -> Any:
    return builder.add(a, b)


@_compiles(minus, _LANES(_LANES, _LANES))
def _emit_minus(builder: Any, a: Any, b: Any) -> Any:
    return builder.sub(a, b)


@_compiles(maximum, _LANES(_LANES, _LANES))
def _emit_maximum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed("<", a, b), b, a)


@_compiles(if_less, _LANES(_LANES, _LANES, _LANES, _LANES))
def _emit_if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.icmp_signed("<", a, b), then, otherwise)
