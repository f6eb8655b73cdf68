"""The geometry of a pin-jointed truss, and its mechanisms."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from eosa.budget import require_memory
from eosa.errors import ConvergenceError, InputError
from eosa.table import Table, Tabular
from faulttree.diagram import _kernel
from faulttree.graphs.elements import (
    edges_of,
    frozen_copy,
    index_names,
    listing,
    look_up,
    refuse_misspelt,
    sorting_key,
    vector,
)
from faulttree.graphs.tolerance import choose_tolerance, coarser

if TYPE_CHECKING:
    from scipy.sparse import csc_array

__all__ = ["Layout", "Mechanism", "TrussGeometry", "undecided"]

_AXES = "xyz"
_ITERATIONS = 6
_SHARPEST = 1e-12  # the least shift that keeps inverse iteration well above rounding
_AT_REST = 1e-7  # of the longest displacement


@dataclass(frozen=True)
class Layout:
    """A truss as the kernel takes it, numbered by name so that the order of listing makes no difference."""

    freedoms: tuple[int, ...]
    bars: tuple[tuple[tuple[int, ...], tuple[float, ...]], ...]  # joints and cosines
    members: tuple[int, ...]  # each bar's number in the geometry


def undecided(tolerance: float) -> ConvergenceError:
    """Return the error for a truss whose sweeps disagree about its rank."""
    return ConvergenceError(
        f"Some members are in line to within about the tolerance of {tolerance:.2g}, so the rank of the "
        f"truss cannot be decided. If they are meant to be in line, set tolerance = {coarser(tolerance):.2g} "
        "or give the coordinates with more digits."
    )


@dataclass(frozen=True)
class Mechanism(Tabular):
    """A small motion of the joints that stretches no surviving member.

    Where several independent motions are possible this is a blend of all of them, so every joint that
    can move does.

    Attributes
    ----------
    failed
        The members taken away.
    displacements
        Each joint's displacement along the axes. The longest has length 1.
    moving
        The joints whose displacement is not zero.
    """

    failed: frozenset[Hashable]
    displacements: dict[Hashable, tuple[float, ...]] = field(repr=False)
    moving: tuple[Hashable, ...]

    def to_table(self) -> Table:
        """Return each joint's displacement."""
        records = [
            {"joint": joint, **dict(zip(_AXES, shift, strict=False))}
            for joint, shift in self.displacements.items()
        ]
        return Table.from_records("Mechanism", records)


class TrussGeometry:
    """The checked joints, supports and members of a truss, without probabilities.

    Parameters
    ----------
    graph
        Nodes are joints, with ``pos`` and perhaps ``support``. Edges are members; their direction is ignored.
    tolerance
        The relative tolerance of rank decisions. By default the graph's ``tolerance``, or 1e-7.

    Attributes
    ----------
    graph
        A frozen copy of the graph, with all its attributes.
    joints, members
        Node keys and member names. The arrays below follow their order.
    positions
        One row of coordinates for each joint.
    supports
        For each joint, orthonormal rows that span its held directions.
    free_directions
        For each joint, orthonormal rows that span the others.
    offsets
        Joint ``j`` owns rows ``offsets[j]`` to ``offsets[j + 1]`` of the equilibrium matrix.
    ends
        The numbers of each member's two joints.
    lengths, directions
        Each member's length, and its unit vector from the first end to the second.
    member_attributes
        Each member's edge attributes.

    Raises
    ------
    InputError
        If the geometry is malformed, or is a mechanism with all its members.

    Examples
    --------
    >>> graph = nx.Graph([("A", "C"), ("B", "C")])
    >>> graph.add_nodes_from([("A", {"pos": (0, 0)}), ("B", {"pos": (4, 3)})], support="xy")
    >>> graph.add_node("C", pos=(4, 0))
    >>> geometry = TrussGeometry(graph)
    >>> geometry.indeterminacy, geometry.mechanism([("A", "C")]).displacements["C"]
    (0, (1.0, 0.0))
    """

    def __init__(self, graph: nx.Graph, *, tolerance: float | None = None) -> None:
        self.graph = frozen_copy(graph, "truss")
        refuse_misspelt(self.graph.graph, ["tolerance"])
        for joint, attributes in self.graph.nodes.items():
            refuse_misspelt(attributes, ["support"], f"Joint {joint!r}", joint)
        self.joints: tuple[Hashable, ...] = tuple(self.graph)
        self.positions = _positions(self.graph)
        self.dimension: int = self.positions.shape[1]

        edges = edges_of(self.graph)
        if not edges:
            raise InputError("The truss has no members.")
        self.members: tuple[Hashable, ...] = tuple(edge.name for edge in edges)
        self.member_attributes = tuple(edge.attributes for edge in edges)
        self._numbers = index_names(self.members, "members")
        joint_numbers = index_names(self.joints, "joints")
        self.ends: NDArray[np.intp] = np.array(
            [(joint_numbers[edge.tail], joint_numbers[edge.head]) for edge in edges], dtype=np.intp
        )
        spans = self.positions[self.ends[:, 1]] - self.positions[self.ends[:, 0]]
        self.lengths: NDArray[np.float64] = np.hypot.reduce(spans, axis=1)
        shortest = edges[int(self.lengths.argmin())]
        if self.lengths.min() <= 1e-12 * self.lengths.max():
            raise InputError(
                f"Member {shortest.name!r} has zero length: joints {shortest.tail!r} and "
                f"{shortest.head!r} are at the same position.",
                element=shortest.name,
            )
        self.directions: NDArray[np.float64] = spans / self.lengths[:, None]
        self.tolerance = choose_tolerance(
            self.graph.graph.get("tolerance") if tolerance is None else tolerance,
            float(np.abs(self.positions).max() / self.lengths.min()),
        )

        axes = np.eye(self.dimension)
        unsupported = axes[:0], axes
        frames = [
            unsupported if support is None else _split_directions(joint, support, axes, self.tolerance)
            for joint, support in self.graph.nodes(data="support")
        ]
        self.supports = tuple(held for held, _ in frames)
        self.free_directions = tuple(free for _, free in frames)
        self.offsets: NDArray[np.intp] = np.cumsum([0, *map(len, self.free_directions)])
        self.layout = self._lay_out()
        self._refuse_mechanism()

    def __repr__(self) -> str:
        return f"<TrussGeometry: {len(self.joints)} joints, {len(self.members)} members>"

    @property
    def indeterminacy(self) -> int:
        """The degree of static indeterminacy: the number of independent states of self-stress."""
        return len(self.members) - int(self.offsets[-1])

    def equilibrium_matrix(self) -> NDArray[np.float64]:
        """Return the matrix A with ``A @ tensions == loads`` and ``A.T @ displacements == extensions``.

        It has a row for each free direction of each joint and a column for each member.
        """
        require_memory(8 * int(self.offsets[-1]) * len(self.members), "the equilibrium matrix")
        return np.asarray(self._sparse_matrix.toarray())

    def to_free(self, vectors: NDArray[np.float64]) -> NDArray[np.float64]:
        """Turn one vector for each joint, such as loads, into the rows of the equilibrium matrix."""
        return np.asarray(np.einsum("jfd,jd->jf", self._frames, vectors)[self._is_free])

    def from_free(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Turn values on the rows of the equilibrium matrix into one vector for each joint."""
        padded = np.zeros(self.positions.shape)
        padded[self._is_free] = values
        return np.asarray(np.einsum("jfd,jf->jd", self._frames, padded))

    def stands(self, failed: Iterable[Hashable] = ()) -> bool:
        """Tell whether the members that remain leave no mechanism."""
        gone = look_up(failed, self._numbers, "member")
        layout = self.layout
        bars = [bar for member, bar in zip(layout.members, layout.bars, strict=True) if member not in gone]
        return _kernel.truss_stands(layout.freedoms, bars, self.tolerance)

    def critical_members(self) -> tuple[Hashable, ...]:
        """Return the members whose loss alone leaves a mechanism. One sweep finds them all."""
        layout = self.layout
        bars = _kernel.critical_bars(layout.freedoms, layout.bars, self.tolerance)
        if bars is None:
            raise undecided(self.tolerance)
        return tuple(self.members[layout.members[bar]] for bar in sorted(bars))

    def mechanism(self, failed: Iterable[Hashable] = ()) -> Mechanism | None:
        """Return how the joints can move without the `failed` members, or None if the truss stands."""
        gone = look_up(failed, self._numbers, "member")
        names = frozenset(self.members[member] for member in gone)
        if self.stands(names):
            return None
        motion, stretch = self._softest_motion(gone, _SHARPEST)
        blur = min(self.tolerance, 30 * stretch)
        if blur > _SHARPEST:  # rounded geometry: blend the motions that stretch about as little
            motion, _ = self._softest_motion(gone, blur)
        shifts = self.from_free(motion)
        shifts /= np.linalg.norm(shifts, axis=1).max() * np.sign(shifts.flat[np.abs(shifts).argmax()])
        shifts[np.abs(shifts) < max(self.tolerance, _AT_REST)] = 0.0
        displacements = dict(zip(self.joints, map(tuple, shifts.tolist()), strict=True))
        return Mechanism(names, displacements, tuple(j for j, shift in displacements.items() if any(shift)))

    def _lay_out(self) -> Layout:
        joints = sorted(range(len(self.joints)), key=lambda joint: sorting_key(self.joints[joint]))
        members = sorted(range(len(self.members)), key=lambda member: sorting_key(self.members[member]))
        ends = np.argsort(joints)[self.ends[members]]
        cosines = np.zeros((len(members), 2, 3))
        cosines[:, :, : self.dimension] = self._cosines[members]
        backwards = ends[:, 0] > ends[:, 1]
        ends[backwards], cosines[backwards] = ends[backwards, ::-1], cosines[backwards, ::-1]
        bars = zip(map(tuple, ends.tolist()), map(tuple, cosines.reshape(-1, 6).tolist()), strict=True)
        return Layout(tuple(np.diff(self.offsets)[joints].tolist()), tuple(bars), tuple(members))

    def _refuse_mechanism(self) -> None:
        mechanism = self.mechanism()
        if mechanism is None:
            return
        advice = "Add members or supports" if any(map(len, self.supports)) else "No joint has a support"
        raise InputError(
            f"The truss is a mechanism even with all its members: joint{'s' * (len(mechanism.moving) > 1)} "
            f"{listing(mechanism.moving)} can move. {advice}.",
            value=mechanism.moving,
        )

    @cached_property
    def _is_free(self) -> NDArray[np.bool_]:
        return np.arange(self.dimension) < np.diff(self.offsets)[:, None]

    @cached_property
    def _frames(self) -> NDArray[np.float64]:
        """Each joint's free directions, padded with rows of zeros."""
        frames = np.zeros((len(self.joints), self.dimension, self.dimension))
        frames[self._is_free] = np.concatenate(self.free_directions)
        return frames

    @cached_property
    def _cosines(self) -> NDArray[np.float64]:
        """Each member's column of the equilibrium matrix, by end and (padded) free direction."""
        along = np.einsum("mefd,md->mef", self._frames[self.ends], self.directions)
        return np.asarray(along * [[-1.0], [1.0]])

    @cached_property
    def _sparse_matrix(self) -> csc_array:
        from scipy.sparse import csc_array

        used = self._is_free[self.ends]
        members, ends, directions = np.nonzero(used)
        rows = self.offsets[self.ends[members, ends]] + directions
        places = rows.astype(np.intc), members.astype(np.intc)  # SuperLU takes no wider indices
        return csc_array((self._cosines[used], places), shape=(self.offsets[-1], len(self.members)))

    def _softest_motion(self, lost: set[int], shift: float) -> tuple[NDArray[np.float64], float]:
        """Filter a random motion down to those that stretch less than `shift`; return it and its stretch.

        This is inverse iteration. Solving with [[sI, A], [A', -sI]] applies the inverse of AA' + s²I without
        forming AA', whose rounding would hide the difference between a slender truss and a mechanism.
        """
        from scipy import sparse
        from scipy.sparse.linalg import splu

        kept = np.ones(len(self.members))
        kept[list(lost)] = 0.0
        matrix = self._sparse_matrix @ sparse.diags(kept)
        rows, columns = matrix.shape
        blocks = [[shift * sparse.eye(rows), matrix], [matrix.T, -shift * sparse.eye(columns)]]
        solver = splu(sparse.bmat(blocks, format="csc"))
        motion: NDArray[np.float64] = np.random.default_rng(0).normal(size=rows)
        for _ in range(_ITERATIONS):
            motion = solver.solve(np.concatenate([motion, np.zeros(columns)]))[:rows]
            motion /= np.abs(motion).max()
        return motion, float(np.linalg.norm(matrix.T @ motion) / np.linalg.norm(motion))


def _positions(graph: nx.Graph) -> NDArray[np.float64]:
    rows: list[tuple[float, ...]] = []
    for joint, position in graph.nodes(data="pos"):
        if position is None:
            raise InputError(
                f"Joint {joint!r} has no position; give it pos = [x, y] or [x, y, z].", element=joint
            )
        rows.append(vector(position, (2, 3), f"Joint {joint!r}", "pos", joint))
        if len(rows[-1]) != len(rows[0]):
            raise InputError(
                f"Joint {joint!r} has {len(rows[-1])} coordinates but joint {next(iter(graph))!r} has "
                f"{len(rows[0])}; a truss cannot mix dimensions.",
                element=joint,
                value=position,
            )
    return np.array(rows)


def _split_directions(
    joint: Hashable, support: Any, axes: NDArray[np.float64], tolerance: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return orthonormal bases of a joint's held and free directions."""
    dimension = len(axes)
    letters = _AXES[:dimension]
    if isinstance(support, str):
        named = support.strip().lower()
        if set(named) <= set(letters) and len(set(named)) == len(named):
            held = np.array([letter in named for letter in letters])
            return axes[held], axes[~held]
    elif isinstance(support, list | tuple) or (isinstance(support, np.ndarray) and support.ndim):
        if not len(support):
            return axes[:0], axes
        if all(isinstance(row, list | tuple | np.ndarray) for row in support):
            owner = f"The support of joint {joint!r}"
            rows = np.array([vector(row, (dimension,), owner, "the direction", joint) for row in support])
            sizes = np.hypot.reduce(rows, axis=1)
            if not sizes.all():
                raise InputError(f"{owner} has a direction of zero length.", element=joint, value=support)
            _, strengths, basis = np.linalg.svd(rows / sizes[:, None])
            rank = int((strengths > tolerance).sum())
            return basis[:rank], basis[rank:]
    raise InputError(
        f"Joint {joint!r} has the unknown support {support!r}; name the held axes, such as {letters!r} for "
        f"a pin or {letters[-1]!r} for a roller, or list held directions, such as {[[1] * dimension]}.",
        element=joint,
        value=support,
    )
