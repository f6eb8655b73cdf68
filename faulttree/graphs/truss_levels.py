"""A truss under joint loads, whose member forces are worked out again in every damaged state."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import networkx as nx
import numpy as np

from eosa.errors import InputError, suggest
from eosa.levels.structures import LoadedStructure, positive, quantity
from eosa.levels.tallies import Array, Flags, Indices
from eosa.limit_states.variables import Variable
from faulttree.graphs.elements import CHANCES, refuse_misspelt, vector
from faulttree.graphs.truss_geometry import TrussGeometry

__all__ = ["LoadedTruss", "member_values"]

_NUMBERS = 1_000_000
_ROUNDING = 1e-12


class LoadedTruss(LoadedStructure):
    """A linear elastic, pin-jointed truss of brittle members. A mechanism is collapse, loaded or not.

    Tension is positive. Buckling is not modelled, except through ``compression_ratio``.

    Parameters
    ----------
    graph
        As for `faulttree.truss`, without probabilities. A joint's ``load`` is a force, whose parts may be
        random variables; or a dict from names in the graph's ``loads`` to the force that a unit of each
        puts on the joint. A member has an ``area``, a ``strength`` (a stress, fixed or random), a
        ``modulus`` (equal if none has one) and a ``compression_ratio`` (1), the share of its strength that
        it has in compression. The graph's own attributes of those names serve members that lack them.
    dependence
        ``"shared"`` or ``"independent"``; by default the graph's attribute, or shared.

    Attributes
    ----------
    geometry
        The joints, supports and members.

    Examples
    --------
    >>> from eosa.limit_states import Normal
    >>> graph = nx.Graph([("A", "D"), ("B", "D"), ("C", "D")], area=1.0, strength=Normal(10, 1))
    >>> for joint, x in (("A", -3), ("B", 0), ("C", 3)):
    ...     graph.add_node(joint, pos=(x, 4), support="xy")
    >>> graph.add_node("D", pos=(0, 0), load=(0, -8))
    >>> [round(force, 9) for force in LoadedTruss(graph).forces([("D", "B")]).values()]
    [5.0, 5.0]
    """

    def __init__(self, graph: nx.Graph, *, dependence: str | None = None, name: str | None = None) -> None:
        geometry = self.geometry = TrussGeometry(graph)
        settings = geometry.graph.graph
        refuse_misspelt(settings, ["dependence"])
        if "max_order" in settings:
            raise InputError(
                "max_order is for a truss with probabilities. Cut the levels with --max-depth or --cutoff.",
                element="max_order",
            )
        members = dict(zip(geometry.members, geometry.member_attributes, strict=True))
        loads, forces = _joint_loads(geometry)

        def numbers(key: str, default: float | None = None) -> list[float]:
            values = member_values(members, settings, key, default)
            return [positive(value, f"The {key} of {member!r}", member) for member, value in values.items()]

        super().__init__(
            member_values(members, settings, "strength"),
            loads,
            numbers("area"),
            reverse=numbers("compression_ratio", 1.0),
            dependence=dependence or settings.get("dependence", "shared"),
            name=name or geometry.graph.name or "truss",
        )
        self.spare = geometry.indeterminacy
        has_moduli = any("modulus" in attributes for attributes in members.values())
        stiffness = self.areas * numbers("modulus", None if has_moduli else 1.0) / geometry.lengths

        # With each force divided by the root of its member's stiffness, the elastic solution is the shortest
        # one in equilibrium, and a damaged state adds the least self-stress that cancels the lost forces.
        matrix = geometry.equilibrium_matrix()
        free = len(matrix)
        self._roots: Array = np.sqrt(stiffness / stiffness.max())[:, None]
        basis, triangle = np.linalg.qr(matrix.T * self._roots, mode="complete")
        self._intact: Array = basis[:, :free] @ np.linalg.solve(triangle[:free].T, forces)
        self._self_stress: Array = basis[:, free:]
        # Whether a mechanism forms is a matter of geometry, which very unequal stiffness must not blur.
        self._geometric: Array = np.linalg.qr(matrix.T, mode="complete")[0][:, free:]

    def standing(self, failed: Flags) -> Flags:
        """Tell for each row of flags whether the members that remain leave no mechanism."""
        stands = np.asarray(~failed.any(axis=1))
        for rows, lost in self._by_size(failed):
            triangle = np.linalg.qr(self._geometric[lost].transpose(0, 2, 1), mode="r")
            stands[rows] = (
                np.abs(np.diagonal(triangle, axis1=1, axis2=2)).min(axis=1) > self.geometry.tolerance
            )
        return stands

    def effects(self, failed: Flags) -> Array:
        """Return the member forces of states that stand, by linear elastic analysis."""
        scaled = np.repeat(self._intact[None], len(failed), axis=0)
        for rows, lost in self._by_size(failed):
            basis, triangle = np.linalg.qr(self._self_stress[lost].transpose(0, 2, 1))
            amounts = basis @ np.linalg.solve(triangle.transpose(0, 2, 1), self._intact[lost])
            scaled[rows] -= self._self_stress @ amounts
        forces = scaled * self._roots
        sizes = np.abs(forces)
        forces[failed[..., None] | (sizes < _ROUNDING * sizes.max(axis=1, keepdims=True))] = 0.0
        return forces

    def _by_size(self, failed: Flags) -> Iterator[tuple[Indices, Indices]]:
        """Yield batches of states that have lost equally many members, 1 to `spare`, and those members."""
        sizes = failed.sum(axis=1)
        for size in np.unique(sizes[(sizes > 0) & (sizes <= self.spare)]).tolist():
            alike = np.flatnonzero(sizes == size)
            step = max(_NUMBERS // (size * self.spare), 1)
            for rows in np.split(alike, range(step, len(alike), step)):
                yield rows, np.nonzero(failed[rows])[1].reshape(-1, size)


def member_values(
    members: Mapping[Hashable, Mapping[str, Any]],
    settings: Mapping[str, Any],
    key: str,
    default: object = None,
) -> dict[Hashable, object]:
    """Return each member's attribute `key`, or else the whole graph's, or else `default`."""
    refuse_misspelt(settings, [key])
    for member, attributes in members.items():
        refuse_misspelt(attributes, [key], repr(member), member)
        for chance in attributes.keys() & set(CHANCES):
            raise InputError(
                f"{member!r} has a {chance}, but in a structure with loads and strengths that is worked out. "
                "Give one or the other.",
                element=member,
            )
    return {member: attributes.get(key, settings.get(key, default)) for member, attributes in members.items()}


def _joint_loads(geometry: TrussGeometry) -> tuple[list[Variable], Array]:
    """Return the random loads, and a column of joint forces for the fixed loads and for a unit of each."""
    named = geometry.graph.graph.get("loads", {})
    if not isinstance(named, Mapping):
        raise InputError(f"The loads are {named!r}; give a table of named loads.", element="loads")
    sizes = {name: quantity(value, f"The load {name!r}", "loads") for name, value in named.items()}
    patterns = {name: np.zeros(geometry.positions.shape) for name in named}
    cases = [(sizes[name], patterns[name]) for name in named]
    fixed = np.zeros(geometry.positions.shape)
    unused = set(named)
    for j, (joint, load) in enumerate(geometry.graph.nodes(data="load")):
        owner = f"Joint {joint!r}"
        refuse_misspelt(geometry.graph.nodes[joint], ["load"], owner, joint)
        if isinstance(load, Mapping):
            for name, force in load.items():
                if name not in named:
                    message = f"{owner} takes the load {name!r}, which 'loads' does not define."
                    raise InputError(message + suggest(name, named), element=joint, value=name)
                patterns[name][j] = vector(force, (geometry.dimension,), owner, f"the load {name!r} =", joint)
                unused.discard(name)
        elif load is not None:
            if not isinstance(load, list | tuple | np.ndarray) or len(load) != geometry.dimension:
                message = (
                    f"{owner} has the load {load!r}; give its {geometry.dimension} parts along the axes."
                )
                raise InputError(message, element=joint, value=load)
            for axis, part in enumerate(load):
                size = quantity(part, f"A part of the load on joint {joint!r}", joint)
                if isinstance(size, Variable):
                    cases.append((size, np.zeros(fixed.shape)))
                    cases[-1][1][j, axis] = 1.0
                else:
                    fixed[j, axis] = size
    for name in sorted(unused, key=str):
        raise InputError(f"The load {name!r} acts on no joint; name it in a joint's 'load'.", element="loads")
    fixed += sum(size * pattern for size, pattern in cases if not isinstance(size, Variable))
    random = [(size, pattern) for size, pattern in cases if isinstance(size, Variable)]
    forces = np.column_stack([geometry.to_free(pattern) for pattern in (fixed, *(p for _, p in random))])
    if not forces.any():
        raise InputError(
            "The truss has no load that its members carry. Give a joint that is free to move a 'load', "
            f"such as {[0] * (geometry.dimension - 1) + [-1000]}."
        )
    return [size for size, _ in random], forces
