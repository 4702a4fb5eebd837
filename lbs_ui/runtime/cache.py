"""The one cache for costly results: bounded, shared by all users, keyed on whole inputs.

`st.cache_data` hashes only a sample of a large table, so it can return another table's result.
"""

import hashlib
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

T = TypeVar("T")

MOST_BYTES = 1_000_000_000
MOST_ENTRIES = 400

_entries: OrderedDict[Hashable, tuple[object, int]] = OrderedDict()
_lock = threading.Lock()


def digest(*parts: object) -> str:
    """A fingerprint of every byte of the parts: bytes, tables, or values with a full repr."""
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, pd.DataFrame):
            hasher.update(repr(list(part.dtypes.items())).encode())
            content = pd.util.hash_pandas_object(part).to_numpy().tobytes()
        else:
            content = part if isinstance(part, bytes) else repr(part).encode()
        hasher.update(len(content).to_bytes(8))
        hasher.update(content)
    return hasher.hexdigest()


def peek(key: Hashable) -> Any | None:
    """The stored result, or None."""
    with _lock:
        if key not in _entries:
            return None
        _entries.move_to_end(key)
        return _entries[key][0]


def get(key: Hashable, compute: Callable[[], T]) -> T:
    """The result for `key`, computed if need be. Results are shared: never change one.

    The key must hold everything the result depends on: a name, a digest and the settings.
    """
    stored = peek(key)
    if stored is not None:
        return cast(T, stored)
    result = compute()
    size = _weight(result, set())
    with _lock:
        _entries[key] = (result, size)
        total = sum(size for _, size in _entries.values())
        while len(_entries) > 1 and (total > MOST_BYTES or len(_entries) > MOST_ENTRIES):
            total -= _entries.popitem(last=False)[1][1]
    return result


def clear() -> None:
    """Forget every result."""
    with _lock:
        _entries.clear()


def _weight(value: object, seen: set[int]) -> int:
    """Roughly the bytes that a result keeps alive."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        return int(np.sum(value.memory_usage()))
    if isinstance(value, Mapping):
        return sum(_weight(item, seen) for item in value.values())
    if isinstance(value, tuple | list):
        return sum(_weight(item, seen) for item in value)
    if hasattr(value, "__dataclass_fields__"):
        return _weight(vars(value), seen)
    return sys.getsizeof(value)
