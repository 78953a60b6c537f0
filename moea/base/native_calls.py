"""Calling code by its address from a kernel, so that the kernel is compiled once for whatever it is given to call."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

types: Any = numba.types
INDEX, NUMBER, FLAG = types.int64, types.float64, types.boolean
INDICES, VECTOR, MATRIX = INDEX[::1], NUMBER[::1], NUMBER[:, ::1]


class KernelType:
    """The kernels that take and give the same types.

    Attributes:
        call: In a kernel, `call(address, arguments)` calls one of them on a tuple. If it gives a flag, an exception
            comes back as False; any other is passed on.
    """

    def __init__(self, result: Any, *arguments: Any) -> None:
        self._result, self._arguments = result, arguments
        self._addresses: dict[Callable[..., Any], int] = {}  # It also keeps the machine code alive.

        def typed(typing: Any, address: Any, given: Any) -> Any:
            def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                convention = context.call_conv
                callee = builder.inttoptr(values[0], convention.get_function_type(result, arguments).as_pointer())
                unpacked = [builder.extract_value(values[1], k) for k in range(len(arguments))]
                status, answer = convention.call_function(builder, callee, result, arguments, unpacked)
                if result == types.boolean:
                    return builder.select(status.is_error, answer.type(0), answer)
                with builder.if_then(status.is_error, likely=False):
                    convention.return_status_propagate(builder, status)
                return answer

            return result(types.int64, types.Tuple(arguments)), lowered

        self.call: Any = intrinsic(typed)

    def address_of(self, function: Any) -> int:
        """Of a kernel, which is compiled or loaded if need be. It is 0 if that fails, or if Numba does not tell."""
        if function not in self._addresses:
            address = 0
            with suppress(Exception):
                function.compile(self._arguments)
                compiled = function.overloads[self._arguments]
                if types.unliteral(compiled.signature.return_type) == self._result:
                    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
            self._addresses[function] = int(address)
        return self._addresses[function]


def _c_function(result: Any, n_arguments: int) -> Any:
    def typed(typing: Any, address: Any, argument: Any) -> Any:
        def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            given = values[1 : 1 + n_arguments]
            kind = ir.FunctionType(context.get_value_type(result), [value.type for value in given])
            return builder.call(builder.inttoptr(values[0], kind.as_pointer()), given)

        return result(types.intp, types.intp), lowered

    return intrinsic(typed)


# Each calls a C function at an address. The first two pass it one pointer-sized argument, and the last passes none.
call_for_float = _c_function(types.float64, 1)
call_for_int = _c_function(types.intp, 1)
call_clock = _c_function(types.float64, 0)
