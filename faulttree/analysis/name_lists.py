"""Sets of components, written for people and in an order that does not depend on any diagram."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache

__all__ = ["names_in_order", "names_text"]


def names_in_order(members: Iterable[Hashable]) -> list[str]:
    """Return names as text, in alphabetical order with numbers by value. A leading ``~`` does not count.

    Examples
    --------
    >>> names_in_order({"m10", "~m9", "m6"})
    ['m6', '~m9', 'm10']
    """
    return sorted(map(str, members), key=_rank)


def names_text(names: Sequence[str]) -> str:
    """Join names with commas. One that could be misread in the list is quoted.

    Examples
    --------
    >>> print(names_text(["pump A", "valve, main"]))
    pump A, "valve, main"
    """
    return ", ".join(map(_spelt, names)) or "(none)"


@lru_cache(maxsize=2**14)
def _rank(name: str) -> tuple[str, str]:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name.removeprefix("~").casefold()), name


def _spelt(name: str) -> str:
    plain = "," not in name and '"' not in name and name == name.strip() and name != "(none)"
    return name if plain else '"' + name.replace('"', '""') + '"'
