"""Annotations that pydantic understands, but that do not import it. A run with plain values never needs it."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

SIGNS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}


@dataclass(frozen=True)
class Limits:
    """Bounds on a number, as for `pydantic.Field`. Pydantic iterates over this object to get its own."""

    __is_annotated_types_grouped_metadata__: ClassVar[Literal[True]] = True

    ge: float | None = None
    gt: float | None = None
    le: float | None = None
    lt: float | None = None
    allow_inf_nan: bool = True

    def __iter__(self) -> Iterator[Any]:
        from pydantic import Field

        finite: dict[str, Any] = {} if self.allow_inf_nan else {"allow_inf_nan": False}
        return iter(Field(ge=self.ge, gt=self.gt, le=self.le, lt=self.lt, **finite).metadata)

    def hold_for(self, value: float) -> bool:
        """Whether a finite `value` is within them."""
        bounds = ((key, getattr(self, key)) for key in SIGNS)
        is_finite = isinstance(value, int) or math.isfinite(value)
        return is_finite and all(bound is None or getattr(operator, key)(value, bound) for key, bound in bounds)


@dataclass(frozen=True)
class CheckedText:
    """A value that a run file gives as text, and that `check` validates in the place of its type."""

    __is_annotated_types_grouped_metadata__: ClassVar[Literal[True]] = True

    check: Callable[[Any], Any]
    description: str

    def __iter__(self) -> Iterator[Any]:
        from pydantic import PlainValidator

        yield PlainValidator(self.check, json_schema_input_type=str)
