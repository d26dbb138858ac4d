"""Writes Python's data as expressions of the .gdp language."""

import math
import numbers
import sys
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

_LARGEST_EXACT = 2**53


def number(value: float) -> str:
    """Return text that reads back as the same number."""
    if math.isnan(value):
        raise ValueError("a value is undefined (NaN)")
    return repr(float(value)).removesuffix(".0")


def string(text: str) -> str:
    """Return a quoted string in ASCII, in which no character can end it or its line."""
    escaped = (c if " " <= c <= "~" and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    return f'"{"".join(escaped)}"'


def literal(value: object) -> str:
    """Return a number, string, set, list or map. NumPy and pandas are used only if loaded."""
    if isinstance(value, tuple):  # only inside a collection is a tuple an index
        value = list(value)
    return _item(value)


def _item(value: object) -> str:
    match value:
        case bool():
            return "true" if value else "false"
        case int() if abs(value) > _LARGEST_EXACT and float(value) != value:
            raise ValueError(f"{value} has more digits than a number can hold; pass it as a string")
        case float() | int():
            return number(value)
        case complex():
            return f"({number(value.real)} + {number(value.imag)} * 1i)"
        case str():
            return string(value)
        case tuple():
            return f"({_items(value)})"
        case list() | range():
            return f"[{_items(value)}]"
        case Mapping():
            return _map(value.items())
        case Set():
            return f"{{{_items(_ordered(value))}}}"
    return _item(_plain(value))


def _items(values: Iterable[object]) -> str:
    return ", ".join(map(_item, values))


def _map(pairs: Iterable[tuple[object, object]]) -> str:
    entries = (f"{_item(key)}: {_item(value)}" for key, value in pairs)
    return f"{{{', '.join(entries)}}}"


def _ordered(members: Set[Any]) -> list[Any]:
    """Sort a Python set, whose own order changes from run to run."""
    return sorted(members) if isinstance(members, set | frozenset) else list(members)


def _plain(value: Any) -> object:
    """Return the same data in Python's own types."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(value, pandas.Series):
        return value.tolist() if _unlabelled(value.index) else _labelled(value)
    if pandas is not None and isinstance(value, pandas.DataFrame):
        return _table(value)
    if getattr(getattr(value, "dtype", None), "kind", None) in ("M", "m"):
        raise TypeError("dates and durations must be given as numbers or strings")
    if hasattr(value, "toarray"):  # SciPy's sparse arrays
        return value.toarray()
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars, and an index of pandas
        plain = value.tolist()
        if type(plain) is not type(value):
            return plain
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    raise TypeError(f"a value of type {type(value).__name__} cannot be given to a model")


def _unlabelled(index: Any) -> bool:
    """Tell whether an index is the 0, 1, 2, ... that pandas makes up when it is given none."""
    made_up = isinstance(index, sys.modules["pandas"].RangeIndex)
    return made_up and index.start == 0 and index.step == 1 and index.name is None


def _labelled(series: Any) -> dict[object, object]:
    """Return a Series by label. A missing value is left out, for the param's default to fill."""
    _check_unique(series.index)
    return dict(series.dropna().items())


def _table(frame: Any) -> object:
    if _unlabelled(frame.index) and _unlabelled(frame.columns):
        return frame.to_numpy()
    rows = _keys(frame.index)
    columns = _keys(frame.columns)
    cells = zip(frame.to_numpy(dtype=object).flat, frame.notna().to_numpy().flat, strict=True)
    keys = (row + column for row in rows for column in columns)
    return {key: cell for key, (cell, present) in zip(keys, cells, strict=True) if present}


def _keys(index: Any) -> list[tuple[object, ...]]:
    _check_unique(index)
    labels = range(1, len(index) + 1) if _unlabelled(index) else index
    return [label if isinstance(label, tuple) else (label,) for label in labels]


def _check_unique(index: Any) -> None:
    if not index.is_unique:
        raise ValueError(f"the label {index[index.duplicated()][0]!r} occurs more than once")
