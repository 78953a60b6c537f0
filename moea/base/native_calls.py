"""Calling code by its address from a kernel, so that the kernel is compiled once for whatever it is given to call."""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

_MATRIX: Any = types.float64[:, ::1]
_FILL: Any = types.boolean(_MATRIX, _MATRIX, _MATRIX, types.int64[::1])


def address_of_fill(fill: Any) -> int:
    """The address of a kernel `fill(X, F, G, integers) -> bool`, which is compiled or loaded if it has not been."""
    fill.compile(_FILL)
    compiled = fill.overloads[_FILL.args]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _typed_fill(typing: Any, address: Any, X: Any, F: Any, G: Any, integers: Any) -> Any:
    """The answer of the kernel at that address, or False if it raised an exception."""

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = context.call_conv.get_function_type(_FILL.return_type, _FILL.args)
        callee = builder.inttoptr(values[0], kind.as_pointer())
        status, answer = context.call_conv.call_function(builder, callee, _FILL.return_type, _FILL.args, values[1:])
        return builder.select(status.is_error, answer.type(0), answer)

    return types.boolean(types.int64, *_FILL.args), lowered


def _c_function(result: Any) -> Any:
    def typed(typing: Any, address: Any, argument: Any) -> Any:
        def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kind = ir.FunctionType(context.get_value_type(result), [values[1].type])
            return builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])

        return result(types.intp, types.intp), lowered

    return intrinsic(typed)


call_fill: Any = intrinsic(_typed_fill)
# Each calls a C function of one pointer-sized argument.
call_for_float = _c_function(types.float64)
call_for_int = _c_function(types.intp)
