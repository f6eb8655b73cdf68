"""Looking components up by name."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from eosa.errors import InputError, suggest

__all__ = ["Names"]


class Names:
    """The names of a system's components, in the order of its variables."""

    def __init__(self, names: Iterable[Hashable]) -> None:
        self.names = tuple(names)
        self._indices = {name: index for index, name in enumerate(self.names)}
        self._spelt: dict[Hashable, int] | None = None

    def __len__(self) -> int:
        return len(self._indices)

    def find(self, name: Hashable) -> int | None:
        """Return a component's index, or None. A name that is not text is also found by its text."""
        if name in self._indices:
            return self._indices[name]
        if self._spelt is None:
            self._spelt = {str(known): index for known, index in self._indices.items()}
        return self._spelt.get(name)

    def index(self, name: Hashable) -> int:
        """Return a component's index, or refuse the name."""
        index = self.find(name)
        if index is None:
            raise InputError(
                f"The system has no component {name!r}.{suggest(name, self.names)}", element=name
            )
        return index

    def listed(self, names: Hashable | Iterable[Hashable]) -> list[Hashable]:
        """Return several names, or a single one, as a list."""
        if isinstance(names, str) or (isinstance(names, tuple) and names in self._indices):
            return [names]
        return list(names) if isinstance(names, Iterable) else [names]

    def indices(self, names: Hashable | Iterable[Hashable]) -> list[int]:
        """Return the indices of several components, or of a single one."""
        return [self.index(name) for name in self.listed(names)]
