"""Rules that are written as text, such as "2 * width <= height". They are parsed, and never given to `eval`."""

import ast
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from keyword import iskeyword
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Bools, Floats
from moea.base.errors import InputError, unknown
from moea.operators.variation.domain import Domain
from moea.problems.variables import Binary, Choice, Permutation, Subset, Variable

Layout = Mapping[str, tuple[Variable | None, slice]]
"""Each name with its variable and its columns. In a box, names have no variable."""

_TEXT = r"""'[^']*'|"[^"]*\""""
_AS_TYPED = {"^": "**", "=": "==", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "×": "*", "\n": " ", "\xa0": " "}
_TYPED_SIGN = r"(?<![<>=!])=(?!=)|[\^≤≥≠−×\n\xa0]"
_CONSTANTS = {"pi": np.pi, "true": True, "false": False}
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_OF_ONE = ("abs", "sqrt", "exp", "log", "log2", "log10", "sin", "cos", "tan", "floor", "ceil")
_OF_SEVERAL = {"min": np.minimum, "max": np.maximum, "sum": np.add}
_OPPOSITE: dict[type, type] = {ast.Lt: ast.GtE, ast.Gt: ast.LtE, ast.Eq: ast.NotEq, ast.In: ast.NotIn}
_OPPOSITE |= {second: first for first, second in _OPPOSITE.items()}
# The share of the sides' size that is put down to rounding. A repair aims ten times as far inside an inequality.
_ROUNDING = 1e-13


class Gap(NamedTuple):
    """How each solution stands to one statement.

    Attributes:
        is_met: Whether the statement holds.
        distance: What a repair should bring to 0, in the statement's typical sizes. It is infinite where no number
            leads the way.
        is_equality: Whether the distance must stay 0 once it is.
    """

    is_met: Bools
    distance: Floats
    is_equality: Bools


class Expression:
    """A rule in the variables of `layout`. The solutions `probe` show whether it can be computed, and at what sizes.

    Attributes:
        columns: The columns of X that it names.
        n_statements: How many gaps it gives.
        n_equalities: How many equalities it holds, at any depth.
    """

    def __init__(self, text: str, layout: Layout, domain: Domain, probe: Floats) -> None:
        self._domain = domain
        self._sizes: dict[tuple[ast.expr, ast.expr], tuple[float, float]] = {}
        try:
            tree = _parsed(text, layout)
            self._layout = {node.id: layout[node.id] for node in _names(tree) if node.id in layout}
            self._check_names(tree, layout)
            self.columns = np.unique(np.r_[tuple(block for _, block in self._layout.values())])
            self._statements = list(_statements(tree))
            self._check_equalities()
            self.n_statements = len(self._statements)
            self.n_equalities = sum(isinstance(node, ast.Eq) for node in ast.walk(tree))
            self.gaps(probe)
        except InputError as error:
            raise InputError(f"the rule {text!r}: {error}") from None
        except (SyntaxError, ValueError, TypeError, IndexError, OverflowError, RecursionError) as error:
            raise InputError(f"the rule {text!r} cannot be read: {getattr(error, 'msg', error)}") from None

    def gaps(self, X: Floats, tolerance: float = 0.0) -> list[Gap]:
        """One for each statement that `and` joins. Continuous sides may miss by the share `tolerance`."""
        active = self._domain.active(X) if self._domain.conditions else None
        gaps = []
        with np.errstate(all="ignore"):
            for statement in self._statements:
                reading = _Reading(self._layout, self._sizes, X, active, tolerance)
                gap = reading.gap(statement, np.ones(len(X), dtype=bool), False)
                gaps.append(_either(reading.is_void, _plainly(reading.is_void), gap) if active is not None else gap)
        return gaps

    def _check_names(self, tree: ast.expr, layout: Layout) -> None:
        for node in _names(tree):
            if node.id not in layout and node.id not in _CONSTANTS:
                raise InputError(f"{unknown('variable', node.id, layout)} (an option needs quotes)")
        if not self._layout:
            raise InputError("it names no variable")
        owners = [variable for variable, _ in self._layout.values() if isinstance(variable, Choice | Subset)]
        options = [own for owner in owners for own in (owner.options if isinstance(owner, Choice) else owner._options)]
        texts = [option for option in options if isinstance(option, str)]
        for part in ast.walk(tree):
            if isinstance(part, ast.Constant) and isinstance(part.value, str) and part.value not in texts:
                raise InputError(unknown("option", part.value, texts))

    def _check_equalities(self) -> None:
        """A sum that silently held no longer when one ingredient was left out would surprise anybody."""
        for statement in self._statements:
            is_equality = isinstance(statement, ast.Compare) and isinstance(statement.ops[0], ast.Eq)
            if is_equality and not any(isinstance(node, ast.IfExp) for node in ast.walk(statement)):
                variables = [self._layout[node.id][0] for node in _names(statement) if node.id in self._layout]
                if any(own and variables[0] and own.when != variables[0].when for own in variables):
                    raise InputError(
                        "its variables are not always active together; say what an inactive one counts as, "
                        "as in a + (b if kind == 'mixed' else 0) == 1"
                    )


class _Reading:
    """One statement, computed for all rows of X. `reached` marks the rows for which Python would get to a node.

    Attributes:
        is_void: The rows that reached an inactive variable, and to which the statement therefore does not apply.
    """

    def __init__(
        self,
        layout: Layout,
        sizes: dict[tuple[ast.expr, ast.expr], tuple[float, float]],
        X: Floats,
        active: Bools | None,
        tolerance: float,
    ) -> None:
        self._layout, self._sizes, self._X, self._active, self._tolerance = layout, sizes, X, active, tolerance
        self.is_void = np.zeros(len(X), dtype=bool)
        self._n_continuous = 0

    def gap(self, node: ast.expr, reached: Bools, is_negated: bool) -> Gap:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return self.gap(operand, reached, not is_negated)
            case ast.BoolOp(operator, parts):
                needs_all = isinstance(operator, ast.And) != is_negated
                gap = self.gap(parts[0], reached, is_negated)
                for part in parts[1:]:
                    gap = _joined(gap, self.gap(part, reached & (gap.is_met == needs_all), is_negated), needs_all)
                return gap
            case ast.IfExp(test, first, second):
                holds = self.gap(test, reached, False).is_met
                return _either(
                    holds, self.gap(first, reached & holds, is_negated), self.gap(second, reached & ~holds, is_negated)
                )
            case ast.Compare(left, [sign], [right]) if type(sign) in _OPPOSITE:
                return self._compared(left, _OPPOSITE[type(sign)] if is_negated else type(sign), right, reached)
            case ast.Compare(_, [_, _, *_]):
                return self.gap(ast.BoolOp(ast.And(), list(_statements(node))), reached, is_negated)
        value = self._value(node, reached)
        if value.ndim != 1 or not set(map(type, value.tolist())) <= {bool}:
            raise InputError(f"{ast.unparse(node)} is not true or false; compare it with something")
        return _plainly(value.astype(bool) != is_negated)

    def _compared(self, left: ast.expr, sign: type, right: ast.expr, reached: Bools) -> Gap:
        if sign in (ast.In, ast.NotIn):
            return _plainly(self._is_in(left, right, reached) == (sign is ast.In))
        n_before = self._n_continuous
        a, b = self._value(left, reached), self._value(right, reached)
        if a.ndim > 1 or b.ndim > 1:
            raise InputError("a list cannot be compared; take one item, as in x[0], or its sum, min or max")
        if sign in (ast.Eq, ast.NotEq) and object in (a.dtype, b.dtype):
            return _plainly((a == b) == (sign is ast.Eq))
        a, b = _numbers(a, left), _numbers(b, right)
        excess, size = b - a if sign in (ast.Gt, ast.GtE) else a - b, np.nan_to_num(abs(a) + abs(b), posinf=0)
        if (left, right) not in self._sizes:
            seen = size[size > 0]
            self._sizes[left, right] = tuple(np.quantile(seen, [0.02, 0.5])) if len(seen) else (1.0, 1.0)
        small, typical = self._sizes[left, right]
        is_continuous = self._n_continuous > n_before
        size += np.where(a * b == 0, 100, 1) * small * is_continuous  # In a - b == 0, neither side has a size.
        rounding, allowance = _ROUNDING * size, self._tolerance * size
        if sign is ast.NotEq:
            return _plainly(abs(excess) > rounding)
        if sign is ast.Eq:
            is_met = abs(excess) <= rounding + allowance * is_continuous
            return Gap(is_met, excess / typical, np.ones(len(a), dtype=bool))
        # Steps of 0.1 and 0.2 are at most 0.3. A continuous variable can be put truly inside, so it gets no such grace.
        if sign in (ast.Lt, ast.Gt):
            is_met = excess < (allowance if is_continuous else -rounding)
        else:
            is_met = excess <= (allowance if is_continuous else rounding)
        return Gap(is_met, (excess + 10 * rounding) / typical, np.zeros(len(a), dtype=bool))

    def _is_in(self, item: ast.expr, among: ast.expr, reached: Bools) -> Bools:
        if subset := self._subset(among, reached):
            values = self._value(item, reached)
            return np.any([bits & (values == own) for own, bits in subset], axis=0)
        if not isinstance(among, ast.List | ast.Tuple | ast.Set) or not among.elts:
            raise InputError(f"{ast.unparse(among)} is neither a list nor a subset")
        return np.any([self._compared(item, ast.Eq, own, reached).is_met for own in among.elts], axis=0)

    def _value(self, node: ast.expr, reached: Bools) -> np.ndarray[Any, Any]:
        """A vector with an item for each solution, or for a list a matrix with a column for each."""
        match node:
            case ast.Name(name) if name in self._layout:
                return self._variable(name, reached)
            case ast.Name(name):
                return np.full(len(self._X), _CONSTANTS[name])
            case ast.Constant(value) if value is None or isinstance(value, int | float | str):
                return np.full(len(self._X), value, _type_of([value]))
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                return _ARITHMETIC[type(operator)](self._number(left, reached), self._number(right, reached))
            case ast.UnaryOp(sign, operand) if type(sign) in _ARITHMETIC:
                return _ARITHMETIC[type(sign)](self._number(operand, reached))
            case ast.IfExp(test, first, second):
                holds = self.gap(test, reached, False).is_met
                return np.where(holds, self._value(first, reached & holds), self._value(second, reached & ~holds))
            case ast.Compare(_, signs) if all(type(sign) in _OPPOSITE for sign in signs):
                return self.gap(node, reached, False).is_met
            case ast.BoolOp() | ast.UnaryOp(ast.Not()):
                return self.gap(node, reached, False).is_met
            case ast.List(items) | ast.Tuple(items):
                return np.stack([self._number(item, reached) for item in items])
            case ast.Subscript(whole, place) if (rows := self._value(whole, reached)).ndim == 2:
                if isinstance(place, ast.Slice):
                    ends = (own and ast.literal_eval(own) for own in (place.lower, place.upper, place.step))
                    return rows[slice(*ends)]
                return rows[int(ast.literal_eval(place))]
            case ast.Call(ast.Name(name), [_, *_] as arguments, []):
                return self._called(name, arguments, reached)
        raise InputError(f"{ast.unparse(node)} cannot stand in a rule; a function can compute anything")

    def _called(self, name: str, arguments: list[ast.expr], reached: Bools) -> Floats:
        if name not in (known := (*_OF_ONE, *_OF_SEVERAL, "len")):
            raise InputError(unknown("function", name, known))
        if name in _OF_SEVERAL:
            return _OF_SEVERAL[name].reduce(np.vstack([self._number(own, reached) for own in arguments]))
        if name in _OF_ONE and len(arguments) == 1:
            return getattr(np, name)(self._number(arguments[0], reached))
        if name == "len" and (subset := self._subset(arguments[0], reached)):
            return np.sum([bits for _, bits in subset], axis=0, dtype=np.float64)
        raise InputError(f"{name} takes one {'subset' if name == 'len' else 'number'}")

    def _number(self, node: ast.expr, reached: Bools) -> Floats:
        return _numbers(self._value(node, reached), node)

    def _variable(self, name: str, reached: Bools) -> np.ndarray[Any, Any]:
        variable, rows = self._layout[name][0], self._rows(name, reached)
        if isinstance(variable, Subset):
            raise InputError(f"a subset can stand only in len({name}) and after `in`")
        if isinstance(variable, Choice):
            return np.fromiter(variable.options, _type_of(variable.options))[np.rint(rows[0]).astype(int)]
        if isinstance(variable, Binary):
            return rows[0] > 0.5
        self._n_continuous += variable is None or getattr(variable, "step", 1) is None
        return rows if isinstance(variable, Permutation) or (variable is None and name == "x") else rows[0]

    def _subset(self, node: ast.expr, reached: Bools) -> list[tuple[Any, Bools]]:
        """Each item with the solutions that hold it. It is empty if the node is no subset."""
        if isinstance(node, ast.Name) and isinstance(variable := self._layout.get(node.id, [None])[0], Subset):
            return list(zip(variable._options, self._rows(node.id, reached) > 0.5))
        return []

    def _rows(self, name: str, reached: Bools) -> Floats:
        block = self._layout[name][1]
        if self._active is not None:
            self.is_void |= reached & ~self._active[:, block.start]
        return self._X[:, block].T


def _parsed(text: str, layout: Layout) -> ast.expr:
    """Names that Python could not read, such as `wall thickness` or `lambda`, are parsed under others."""
    odd = [name for name in layout if not (name.isidentifier() and name.isascii()) or iskeyword(name)]
    aliases = {name: f"_variable_{k}" for k, name in enumerate(sorted(odd, key=len, reverse=True))}
    pattern = "|".join([_TEXT, *(rf"(?<!\w){re.escape(name)}(?!\w)" for name in aliases), _TYPED_SIGN])
    replacements, names = _AS_TYPED | aliases, {alias: name for name, alias in aliases.items()}
    source = re.sub(pattern, lambda match: replacements.get(match[0], match[0]), text)
    tree = ast.parse(source.strip(), mode="eval").body
    for node in _names(tree):
        node.id = names.get(node.id, node.id)
    return tree


def _names(tree: ast.expr) -> list[ast.Name]:
    """Those that are not a function's."""
    functions = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    return [node for node in ast.walk(tree) if isinstance(node, ast.Name) and node not in functions]


def _statements(node: ast.expr) -> Iterator[ast.expr]:
    """What must all hold for the node to hold."""
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        for part in node.values:
            yield from _statements(part)
    elif isinstance(node, ast.Compare):
        for sign, (left, right) in zip(node.ops, pairwise([node.left, *node.comparators])):
            yield ast.Compare(left, [sign], [right])
    else:
        yield node


def _type_of(values: Any) -> type:
    is_numeric = all(isinstance(own, int | float | np.number) and not isinstance(own, bool) for own in values)
    return float if is_numeric else object


def _numbers(values: np.ndarray[Any, Any], node: ast.expr) -> Floats:
    if values.dtype == object and not all(isinstance(own, int | float | np.number) for own in values):
        raise InputError(f"{ast.unparse(node)} is not always a number; options are compared by ==, != and in")
    return np.asarray(values, dtype=np.float64)


def _plainly(is_met: Bools) -> Gap:
    return Gap(is_met, np.where(is_met, 0, np.inf), np.zeros(len(is_met), dtype=bool))


def _either(takes_first: Bools, first: Gap, second: Gap) -> Gap:
    return Gap(*(np.where(takes_first, *pair) for pair in zip(first, second)))


def _joined(first: Gap, second: Gap, needs_both: bool) -> Gap:
    """For each solution, the gap that decides: the wider one if both must close, and otherwise the narrower."""
    a, b = (
        np.where(gap.is_met, gap.is_equality - 2.0, np.nan_to_num(abs(gap.distance), nan=np.inf))
        for gap in (first, second)
    )
    return _either(a >= b if needs_both else a <= b, first, second)
