"""A state as its difference from the one before, so that a large archive which gains a few rows costs only those."""

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Ints
from moea.files.store import Array

# A smaller array costs less to write than to compare.
_LEAST_BYTES = 4096
_SOURCES, _NEW = "$sources", "$new"


class _Patched(NamedTuple):
    """An array as rows of its parts, which are joined only once all differences are in."""

    parts: list[Array]
    n_rows: int
    rows: Ints


def shortened(state: Any, before: Any) -> Any:
    """`state`, in which each large array refers to the rows that it shares with the one in its place `before`."""
    return _walked(state, before, _difference)


def patched(difference: Any, before: Any) -> Any:
    """The state that was shortened. It can stand as the next `before`, and `joined` gives its arrays."""
    return _walked(difference, before, _patch)


def joined(state: Any) -> Any:
    return _walked(state, None, lambda own, _: np.concatenate(own.parts)[own.rows] if type(own) is _Patched else own)


def _walked(node: Any, other: Any, change: Callable[[Any, Any], Any]) -> Any:
    if isinstance(node, dict) and _SOURCES not in node:
        others = other if isinstance(other, dict) else {}
        return {key: _walked(own, others.get(key), change) for key, own in node.items()}
    if isinstance(node, list):
        items = other if isinstance(other, list) else []
        return [_walked(own, items[k] if k < len(items) else None, change) for k, own in enumerate(node)]
    return change(node, other)


def _difference(new: Any, old: Any) -> Any:
    if not all(isinstance(own, np.ndarray) and own.nbytes >= _LEAST_BYTES and own.itemsize == 8 for own in (new, old)):
        return new
    if (new.dtype, new.shape[1:]) != (old.dtype, old.shape[1:]):
        return new
    new_bits, old_bits = (np.ascontiguousarray(own).reshape(len(own), -1).view(np.uint64) for own in (new, old))
    weights = np.random.default_rng(0).integers(2**63, size=new_bits.shape[1], dtype=np.uint64) | np.uint64(1)
    new_keys, old_keys = ((bits ^ (bits >> np.uint64(32))) @ weights for bits in (new_bits, old_bits))
    order = old_keys.argsort(kind="stable")
    sources = order[np.searchsorted(old_keys[order], new_keys).clip(max=len(old) - 1)]
    is_new = (old_bits[sources] != new_bits).any(axis=1)
    sources[is_new] = len(old) + np.arange(is_new.sum())
    # Rows mostly stay in their order, so nearly every step is 1.
    steps = zlib.compress(np.diff(sources, prepend=0).astype("<i4").tobytes(), 1)
    return {_SOURCES: np.frombuffer(steps, np.uint8), _NEW: new[is_new]} if not is_new.all() else new


def _patch(node: Any, old: Any) -> Any:
    if not isinstance(node, dict):
        return node
    parts, n_rows, rows = old if type(old) is _Patched else ([old], len(old), np.arange(len(old)))
    sources, new = np.frombuffer(zlib.decompress(node[_SOURCES].tobytes()), "<i4").cumsum(), node[_NEW]
    return _Patched([*parts, new], n_rows + len(new), np.concatenate([rows, n_rows + np.arange(len(new))])[sources])
