"""Results as strict JSON and as flat rows."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from eosa.table import integer_text

__all__ = ["FORMAT", "flatten", "json_pieces", "json_text", "strict"]

FORMAT = 1
"""The version of the model file and of the JSON output."""

_SCALARS = (str, int, float, type(None))


def strict(value: Any) -> Any:
    """Return a value in the types of JSON: infinity becomes ``"inf"``, NaN None, and any name text.

    Examples
    --------
    >>> strict({2: (math.inf, math.nan)})
    {'2': ['inf', None]}
    """
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return (
            float(value) + 0.0 if math.isfinite(value) else None if math.isnan(value) else str(float(value))
        )
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(str, value))
    return strict(value.tolist()) if hasattr(value, "tolist") else str(value)


def json_text(value: object) -> str:
    """Return strict JSON in ASCII, with every digit of integers of any size.

    Examples
    --------
    >>> print(json_text({"count": 2**70, "sets": [{"events": ["a"], "raw": math.inf}]}))
    {
      "count": 1180591620717411303424,
      "sets": [
        {"events": ["a"], "raw": "inf"}
      ]
    }
    """
    return "".join(json_pieces(value))


def json_pieces(value: object, indent: str = "\n") -> Iterator[str]:
    """Yield `json_text` bit by bit. An iterator among the values becomes a list, and is never held whole."""
    inner = indent + "  "
    if isinstance(value, Mapping) and value:
        for number, (key, item) in enumerate(value.items()):
            yield f"{',' if number else '{'}{inner}{json.dumps(str(key))}: "
            yield from json_pieces(item, inner)
        yield indent + "}"
    elif isinstance(value, Iterator) or (isinstance(value, list | tuple) and not _all_scalars(value)):
        opening = "["
        for item in value:
            if isinstance(item, Mapping) and all(map(_fits_a_line, item.values())):
                yield opening + inner + _line(strict(item))
            else:
                yield opening + inner
                yield from json_pieces(item, inner)
            opening = ","
        yield "[]" if opening == "[" else indent + "]"
    else:
        yield _line(strict(value))


def flatten(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return a record as one row: nested keys are joined by dots, and lists of records are left out.

    Examples
    --------
    >>> flatten({"name": "a", "eosa": {"entropy": 1.5}, "interval": [0.1, 0.2], "levels": [{"level": 1}]})
    {'name': 'a', 'eosa.entropy': 1.5, 'interval.lower': 0.1, 'interval.upper': 0.2}
    """
    row: dict[str, Any] = {}
    for key, value in record.items():
        name = f"{prefix}{key}"
        if isinstance(value, Mapping):
            row |= flatten(value, f"{name}.")
        elif value is None and name.endswith("_bounds"):  # the same columns as the rows that have them
            row[f"{name}.lower"] = row[f"{name}.upper"] = None
        elif not isinstance(value, list | tuple):
            row[name] = value
        elif len(value) == 2 and all(isinstance(item, float) for item in value) and _is_range(name):
            row[f"{name}.lower"], row[f"{name}.upper"] = value
        elif _all_scalars(value):
            row[name] = "; ".join(map(str, value))
    return row


def _is_range(name: str) -> bool:
    return "interval" in name or "bounds" in name


def _all_scalars(values: Iterable[object]) -> bool:
    return all(isinstance(value, _SCALARS) for value in values)


def _fits_a_line(value: object) -> bool:
    return isinstance(value, _SCALARS) or (isinstance(value, list | tuple) and _all_scalars(value))


def _line(value: Any) -> str:
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:  # an integer with more digits than `str` will write
        if isinstance(value, dict):
            return "{" + ", ".join(f"{json.dumps(key)}: {_line(item)}" for key, item in value.items()) + "}"
        return f"[{', '.join(map(_line, value))}]" if isinstance(value, list) else integer_text(value)
