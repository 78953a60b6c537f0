"""A compiler pass that makes kernels quicker to compile, with the same results.

Numba compiles `min`, `max`, `int` and each array constructor as a function of its own, once for every set of argument
types. For small kernels that is a quarter of all the work. The pass puts a few instructions in the place of each call.
"""

import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numba.core import cgutils, ir
from numba.core import types as numba_types
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.untyped_passes import IRProcessing
from numba.extending import intrinsic
from numba.np.arrayobj import _empty_nd_impl, _parse_shape, store_item

types: Any = numba_types  # Its stubs leave out much of what is used here.
_Fill = Callable[[Any, Any, Any, Any], Any]


class ShortcutCompiler(Compiler):  # type: ignore[misc]
    """Numba's compiler, with the pass added."""

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.add_pass_after(_Shortcuts, IRProcessing)
        pipeline.finalize()
        return [pipeline]


def _are_real(*kinds: Any) -> bool:
    return all(isinstance(kind, types.Integer | types.Float | types.Boolean) for kind in kinds)


def _extreme(beats: Callable[[Any, Any], Any]) -> Any:
    def typed(typing: Any, first: Any, second: Any) -> Any:
        if not _are_real(first, second):
            return None
        kind = typing.unify_types(types.unliteral(first), types.unliteral(second))

        def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            compare = context.get_function(beats, types.boolean(kind, kind))
            return builder.select(compare(builder, values[::-1]), values[1], values[0])

        return kind(kind, kind), lowered

    return intrinsic(typed)


def _whole(typing: Any, value: Any) -> Any:
    if not _are_real(value):
        return None
    kind = types.unliteral(value) if isinstance(value, types.Integer) else types.intp
    return kind(value), lambda context, builder, signature, values: context.cast(builder, values[0], value, kind)


def _new_array(arguments: tuple[Any, ...], dtype: Any, fill: _Fill | None) -> Any:
    """The signature and the code of a constructor whose first argument is the shape."""
    shape = arguments[0]
    sizes = list(shape) if isinstance(shape, types.BaseTuple) else [shape]
    dtype = dtype.dtype if isinstance(dtype, types.DTypeSpec) else dtype
    if not sizes or not all(isinstance(size, types.Integer) and size.signed for size in sizes) or not _are_real(dtype):
        return None
    kind = types.Array(types.unliteral(dtype), len(sizes), "C")

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = _empty_nd_impl(context, builder, kind, _parse_shape(context, builder, shape, values[0]))
        if fill:
            with cgutils.for_range(builder, array.nitems) as loop:
                value = context.cast(builder, *fill(context, builder, values, loop.index), kind.dtype)
                store_item(context, builder, kind, value, builder.gep(array.data, [loop.index]))
        return array._getvalue()

    return kind(*arguments), lowered


def _constant(value: int) -> _Fill:
    return lambda context, builder, values, index: (context.get_constant(types.intp, value), types.intp)


def _constructors(function: Any, fill: _Fill | None) -> dict[tuple[Any, int], Any]:
    return {
        (function, 1): intrinsic(lambda typing, shape: _new_array((shape,), types.float64, fill)),
        (function, 2): intrinsic(lambda typing, shape, dtype: _new_array((shape, dtype), dtype, fill)),
    }


def _full(arguments: tuple[Any, ...]) -> Any:
    def fill(context: Any, builder: Any, values: Any, index: Any) -> Any:
        return values[1], arguments[1]

    return _new_array(arguments, arguments[-1], fill) if _are_real(arguments[1]) else None


def _indices(typing: Any, stop: Any) -> Any:
    if types.unliteral(stop) != types.intp:
        return None
    signature, new = _new_array((types.intp,), types.intp, lambda context, builder, values, index: (index, types.intp))

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        zero = values[0].type(0)
        return new(
            context, builder, signature, [builder.select(builder.icmp_signed(">", *values, zero), *values, zero)]
        )

    return signature, lowered


# By function and number of arguments.
_SHORTCUTS: dict[tuple[Any, int], Any] = {
    (min, 2): _extreme(operator.lt),
    (max, 2): _extreme(operator.gt),
    (int, 1): intrinsic(_whole),
    **_constructors(np.empty, None),
    **_constructors(np.zeros, _constant(0)),
    **_constructors(np.ones, _constant(1)),
    (np.full, 2): intrinsic(lambda typing, shape, value: _full((shape, value))),
    (np.full, 3): intrinsic(lambda typing, shape, value, dtype: _full((shape, value, dtype))),
    (np.arange, 1): intrinsic(_indices),
}


@register_pass(mutates_CFG=False, analysis_only=False)
class _Shortcuts(FunctionPass):  # type: ignore[misc]
    _name = "moea_shortcuts"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        for block in code.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                call = statement.value
                if isinstance(call, ir.Expr) and call.op == "call" and (shortcut := _shortcut(code, call)):
                    call.func = block.scope.make_temp(call.loc)
                    named = ir.Assign(ir.Global(shortcut.__name__, shortcut, call.loc), call.func, call.loc)
                    block.body.insert(next(k for k, own in enumerate(block.body) if own is statement), named)
        code._definitions = build_definitions(code.blocks)
        return True


def _shortcut(code: Any, call: Any) -> Any:
    with suppress(KeyError, TypeError):  # What is called has several definitions, or cannot be hashed.
        source = code.get_definition(call.func)
        if isinstance(source, ir.Expr) and source.op == "getattr":
            function = getattr(getattr(code.get_definition(source.value), "value", None), source.attr, None)
        else:
            function = source.value if isinstance(source, ir.Global) else None
        if callee := getattr(function, "as_callee", None):
            return callee
        if not call.kws and call.vararg is None:
            return _SHORTCUTS[function, len(call.args)]
    return None
