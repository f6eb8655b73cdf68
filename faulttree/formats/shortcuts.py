"""New probabilities for a graph's system without reading its file, or working out its geometry, again."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from eosa.errors import InputError
from eosa.formulas import Formula
from faulttree.formats.overrides import CHANCES
from faulttree.model import Event

if TYPE_CHECKING:
    from faulttree.analysis.summary import Options
    from faulttree.analysis.system import System
    from faulttree.formats.document import Section
    from faulttree.formats.model import Model
    from faulttree.formats.syntax import KeyPath

__all__ = ["Shortcut", "find_shortcut"]


class Shortcut(NamedTuple):
    """How some parameters reach the components, when they reach nothing else.

    `constants` gives the key path of each parameter that is a constant. `sources` gives each component that
    changes its key, and the parameter or the formula that sets it.
    """

    original: System
    document: Section | None
    constants: Mapping[str, KeyPath]
    sources: Mapping[Hashable, tuple[str, str | Formula]]

    def system(self, values: Mapping[str, float]) -> System | None:
        """Return the system; None for bad values, so that the file's reader can say where they go wrong."""
        # One event serves all the components that have the same source; `with_events` gives it their names.
        events: dict[tuple[str, str | Formula], Event] = {}
        try:
            constants = {}
            if self.constants and self.document is not None:
                changes = {path: values[name] for name, path in self.constants.items()}
                constants = self.document.replaced(changes).constants
            for key, source in dict.fromkeys(self.sources.values()):
                data: dict[str, Any] = {
                    key: values[source] if isinstance(source, str) else source.value(constants)
                }
                events[key, source] = Event("any", **data)
        except InputError:
            return None
        return self.original.with_events({name: events[source] for name, source in self.sources.items()})


def find_shortcut(model: Model, names: Sequence[str], options: Options) -> Shortcut | None:
    """Return the short cut for these parameters of a graph model, if they set nothing but event data."""
    if model.kind != "graph" or model.overridden:
        return None
    components = set(model._event_names())
    constants: dict[str, KeyPath] = {}
    direct: dict[Hashable, tuple[str, str | Formula]] = {}
    for name in names:
        home, path = model._target(name)
        if home == "event" or _is_chance(path, components):
            direct[path[-2]] = (path[-1], name)
        elif path[0] == "constants":
            constants[name] = path
        else:
            return None
    sources: dict[Hashable, tuple[str, str | Formula]] = {}
    if constants and model.document is not None:
        texts = list(_texts(model.document.data))
        changing = _dependents({str(path[-1]) for path in constants.values()}, texts)
        for path, text, words in texts:
            if path[0] != "constants" and path[-1] not in ("name", "label") and words & changing:
                if not _is_chance(path, components):
                    return None
                sources[path[-2]] = (str(path[-1]), Formula(text))
    system = model.system(options.top, time=options.time, engine=options.engine)
    return Shortcut(system, model.document, constants, sources | direct)


def _is_chance(path: Sequence[Any], components: set[Hashable]) -> bool:
    return len(path) == 4 and path[-1] in CHANCES and path[-2] in components


def _texts(data: Any) -> Iterator[tuple[KeyPath, str, set[str]]]:
    """Yield every text of a document, with its key path and the words in it."""
    pending: list[tuple[KeyPath, Any]] = [((), data)]
    for path, value in pending:
        if isinstance(value, str):
            yield path, value, set(re.findall(r"\w+", value))
        elif isinstance(value, Mapping | list):
            keys = value if isinstance(value, Mapping) else range(len(value))
            pending += [((*path, key), value[key]) for key in keys]


def _dependents(constants: set[str], texts: Sequence[tuple[KeyPath, str, set[str]]]) -> set[str]:
    """Return these constants, and all whose formulas lead back to them."""
    users: dict[str, list[str]] = {}
    for path, _, words in texts:
        for word in words if path[0] == "constants" else ():
            users.setdefault(word, []).append(str(path[-1]))
    found, pending = set(constants), list(constants)
    for name in pending:
        new = set(users.get(name, ())) - found
        found |= new
        pending += new
    return found
