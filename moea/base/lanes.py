"""A row of numbers as one value, which a kernel keeps in vector registers.

Numba vectorises a plain loop, but then loads and stores its running values in each turn. The arithmetic is the same
for any width of the processor's registers. Without the compiler, each function is its NumPy twin.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, models, register_model

from moea.base.native_calls import INDEX, NUMBER, VECTOR, types

N_LANES = 16
N_KEY_LANES = 64

_FLOATS = ir.VectorType(ir.DoubleType(), N_LANES)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("lanes")


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


register_model(_Lanes)(_Model)
_LANES, _KEY = _Lanes(), types.int16


def _operation(twin: Callable[..., Any], result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Makes a function for kernels from one that builds its instructions. An array comes as a pointer to its data."""

    def made(build: Callable[..., Any]) -> Any:
        def typed(typing: Any, *given: Any) -> Any:
            def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                parts = [builder.extract_value(values[0], k) for k in range(len(arguments))]
                for k, kind in enumerate(arguments):
                    if isinstance(kind, types.Array):
                        parts[k] = context.make_array(kind)(context, builder, parts[k]).data
                return build(builder, *parts) or context.get_dummy_value()

            return result(types.Tuple(arguments)), lowered

        return twin if numba.config.DISABLE_JIT else intrinsic(typed)

    return made


def _at(builder: Any, data: Any, start: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(data, [start]), kind.as_pointer())


def _repeated(builder: Any, value: Any, count: int) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, count)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), count)(None))


def _as_bits(flags: Any) -> Any:
    return np.packbits(np.append(flags, np.zeros(64 - len(flags), bool)), bitorder="little").view(np.int64)[0]


@_operation(lambda values, start: values[start : start + N_LANES].copy(), _LANES, VECTOR, INDEX)
def load(builder: Any, values: Any, start: Any) -> Any:
    """The `N_LANES` values from `start` on."""
    return builder.load(_at(builder, values, start, _FLOATS), align=8)


@_operation(lambda values, start, lanes: values[start:].put(range(N_LANES), lanes), types.none, VECTOR, INDEX, _LANES)
def store(builder: Any, values: Any, start: Any, lanes: Any) -> None:
    """Overwrite the values from `start` on."""
    builder.store(lanes, _at(builder, values, start, _FLOATS), align=8)


@_operation(lambda value: np.full(N_LANES, float(value)), _LANES, NUMBER)
def repeat(builder: Any, value: Any) -> Any:
    """One value in every lane."""
    return _repeated(builder, value, N_LANES)


@_operation(np.add, _LANES, _LANES, _LANES)
def add(builder: Any, first: Any, second: Any) -> Any:
    return builder.fadd(first, second)


@_operation(np.multiply, _LANES, _LANES, _LANES)
def multiply(builder: Any, first: Any, second: Any) -> Any:
    return builder.fmul(first, second)


@_operation(lambda a, b, then, otherwise: np.where(a > b, then, otherwise), _LANES, *[_LANES] * 4)
def where_above(builder: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where `first` is above `second`."""
    return builder.select(builder.fcmp_ordered(">", first, second), then, otherwise)


@_operation(lambda first, second: _as_bits(~(first > second)), INDEX, _LANES, _LANES)
def bits_not_above(builder: Any, first: Any, second: Any) -> Any:
    """A bit for each lane, from the lowest, which is set unless `first` is above `second`."""
    flags = builder.fcmp_unordered("<=", first, second)
    return builder.zext(builder.bitcast(flags, ir.IntType(N_LANES)), ir.IntType(64))


@_operation(lambda keys, start, key: _as_bits(keys[start:][:N_KEY_LANES] <= key), INDEX, _KEY[::1], INDEX, _KEY)
def keys_at_most(builder: Any, keys: Any, start: Any, key: Any) -> Any:
    """A bit for each of the `N_KEY_LANES` keys from `start` on, which is set if that key is at most `key`."""
    own = builder.load(_at(builder, keys, start, ir.VectorType(key.type, N_KEY_LANES)), align=2)
    return builder.bitcast(builder.icmp_signed("<=", own, _repeated(builder, key, N_KEY_LANES)), ir.IntType(64))


@_operation(lambda bits: (int(bits) & -int(bits)).bit_length() - 1, INDEX, INDEX)
def trailing_zeros(builder: Any, bits: Any) -> Any:
    """The number of zeros below the lowest set bit."""
    return builder.cttz(bits, ir.IntType(1)(0))
