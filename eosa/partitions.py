"""Partitions of a system's modes, nested to any depth."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.measures import bits_per_unit, checked_count, ratio
from eosa.modes import ModeSet, fold_in_pairs
from eosa.relations import Relation, disjoint_relation, example_mode, require_disjoint
from eosa.subsystems import Subsystem, require_one_system
from eosa.table import Table, cell_text

if TYPE_CHECKING:
    _Splitter: TypeAlias = Callable[[ModeSet], list[tuple[Hashable, str, ModeSet]]]

__all__ = ["Partition", "Split", "build_partition"]

Split: TypeAlias = str | Sequence[Subsystem] | Mapping[Any, Subsystem]


class Partition(Subsystem):
    """A subsystem with the parts it is split into, each a `Partition` too.

    It prints as a tree. ``partition[key]`` gives a part: by status; by number failed, or ``"more"``;
    by the logic's text, or True and False; or by the name that it was given.

    Attributes
    ----------
    parts
        The parts, empty ones included. An empty part is split no further.

    Examples
    --------
    >>> from eosa import EventSystem
    >>> system = EventSystem({"a": ("operational", 0.5), "b": ("failure", 0.25), "c": ("failure", 0.25)})
    >>> print(system.partition("status"))
    subsystem       modes  probability  entropy
    system              3            1      1.5
    ├─ operational      1          0.5        0
    └─ failure          2          0.5        1
    """

    def __init__(self, mode_set: ModeSet, name: str, key: Hashable = None) -> None:
        super().__init__(mode_set, name)
        self.key = key
        self.parts: tuple[Partition, ...] = ()

    def __getitem__(self, key: Hashable) -> Partition:
        for part in self.parts:
            if key in (part.key, part.name):
                return part
        names = [part.name for part in self.parts]
        raise InputError(f"{self.name!r} has no part {key!r}.{suggest(key, names)}", value=key)

    def level(self, depth: int) -> list[Partition]:
        """Return the parts `depth` splits down, and those above that are split no further."""
        nodes = [self]
        for _ in range(checked_count(depth, "The depth")):
            if not any(node.parts for node in nodes):
                break
            nodes = [part for node in nodes for part in node.parts or (node,)]
        return nodes

    def leaves(self) -> list[Partition]:
        """Return the finest parts."""
        return [path[-1] for path in self._paths() if not path[-1].parts]

    def relation(self, *, depth: int = 1, base: float = 2) -> Relation:
        """Return how the entropy divides within and between the parts `depth` splits down."""
        depth = checked_count(depth, "The depth")
        parts = [
            path[-1].called(_route(path) or self.name)
            for path in self._paths()
            if len(path) == depth + 1 or (len(path) <= depth and not path[-1].parts)
        ]
        return disjoint_relation(*parts, base=base)

    def to_table(self, *, limit: int | None = None, base: float = 2) -> Table:
        """Return a row for each node, up to `limit`; `share` is its probability given its parent."""
        bits_per_unit(base)
        paths = list(self._paths())
        shown = paths if limit is None else paths[: checked_count(limit, "The limit")]
        rows = [
            (
                _route(path),
                len(path) - 1,
                path[-1].name,
                path[-1].count(),
                path[-1].probability(),
                ratio(path[-1].mode_set.mass(), path[-2:][0].mode_set.mass()),
                path[-1].entropy(base=base),
            )
            for path in shown
        ]
        columns = ("path", "depth", "name", "modes", "probability", "share", "entropy")
        note = f"Nodes left out: {len(paths) - len(shown)}." if len(shown) < len(paths) else None
        return Table(f"Partition: {self.name}", columns, rows, note)

    def _paths(self) -> Iterator[tuple[Partition, ...]]:
        stack: list[tuple[Partition, ...]] = [(self,)]
        while stack:
            path = stack.pop()
            yield path
            stack.extend((*path, part) for part in reversed(path[-1].parts))

    def _overview(self) -> Table:
        rows = []
        stack = [(self, "", "")]
        while stack:
            node, branch, indent = stack.pop()
            rows.append((branch + node.name, node.count(), node.probability(), node.entropy()))
            for i, part in enumerate(reversed([part for part in node.parts if part.count()])):
                stack.append((part, indent + ("├─ " if i else "└─ "), indent + ("│  " if i else "   ")))
        return Table("", ("subsystem", "modes", "probability", "entropy"), rows)


def build_partition(whole: Subsystem, splits: Sequence[Split], max_order: int | None) -> Partition:
    """Split a subsystem level by level; see `Subsystem.partition`."""
    if max_order is not None:
        max_order = checked_count(max_order, "max_order")
    splitters = [_splitter(whole, split, max_order) for split in splits]
    root = Partition(whole.mode_set, whole.name)
    level = [root]
    for splitter in splitters:
        for node in level:
            checkpoint("partitioning modes")
            node.parts = tuple(Partition(modes, name, key) for key, name, modes in splitter(node.mode_set))
        # Last first: a diagram measures all smaller numbers of failures in the pass for the greatest.
        level = [part for node in level for part in reversed(node.parts) if _occupied(part)]
    return root


def _occupied(part: Partition) -> bool:
    part.mode_set.mass()
    return part.count() > 0


def _route(path: Sequence[Partition]) -> str:
    return " / ".join(node.name for node in path[1:])


def _splitter(whole: Subsystem, split: Split, max_order: int | None) -> _Splitter:
    if split == "status":
        return _by_status(whole.mode_set)
    if split == "failures":
        return _by_failures(len(whole.mode_set.scheme.components), max_order)
    if isinstance(split, str):
        holds = whole.where(split).mode_set
        denial = f"~{split}" if split.isidentifier() else f"~({split})"
        return lambda modes: [(True, split, modes & holds), (False, denial, modes - holds)]
    parts = _checked_parts(whole, split)
    return lambda modes: [(key, part.name, modes & part.mode_set) for key, part in parts]


def _by_status(whole: ModeSet) -> _Splitter:
    sides = whole.scheme.statuses
    replaced = {side for status, side in sides.items() if side != status}
    statuses = [status for status in sides if status not in replaced or whole.with_status([status]).count()]
    return lambda modes: [(status, status, modes.with_status([status])) for status in statuses]


def _by_failures(components: int, max_order: int | None) -> _Splitter:
    last = components if max_order is None else min(max_order, components)
    groups: list[tuple[Hashable, str, int, int]] = [(k, f"{k} failed", k, k) for k in range(last + 1)]
    if last < components:
        groups.append(("more", f"{last + 1} or more failed", last + 1, components))
    return lambda modes: [(key, name, modes.with_failures(least, most)) for key, name, least, most in groups]


def _checked_parts(whole: Subsystem, split: object) -> list[tuple[Hashable, Subsystem]]:
    if not isinstance(split, Mapping | list | tuple) or not split:
        raise InputError(
            f"Cannot split by {split!r}; give 'status', 'failures', logic, or a list or dict of subsystems."
        )
    given = list(split.values() if isinstance(split, Mapping) else split)
    require_one_system([whole, *given])
    keys = list(split) if isinstance(split, Mapping) else [part.name for part in given]
    parts = [
        Subsystem(whole.mode_set & part.mode_set, str(key)) for key, part in zip(keys, given, strict=True)
    ]
    union = fold_in_pairs(operator.or_, [part.mode_set for part in parts])
    require_disjoint(parts, union, "The parts of a partition must hold each mode once.")
    missing = whole.count() - union.count()
    if missing:
        raise InputError(
            f"The parts leave out {cell_text(missing)} of the modes of {whole.name!r}, such as "
            f"{example_mode(whole.mode_set - union)}. Add a part for the rest."
        )
    return list(zip(keys, parts, strict=True))
