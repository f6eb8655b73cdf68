"""The kernel on circuits large enough to be raced, against truth tables held in numpy arrays."""

import math
import pickle
import random

import numpy as np
import pytest

import faulttree as ft
from faulttree.diagram import Diagram
from faulttree.diagram._kernel import Circuit

SIZE = 14
STATES = (np.arange(2**SIZE)[:, None] >> np.arange(SIZE) & 1).astype(bool)


def random_circuit(seed, gates=150):
    """Return gates, and the truth table of every literal. Odd seeds give negation."""
    chooser = random.Random(seed)
    tables = [np.zeros(2**SIZE, bool), *STATES.T]
    made = []
    while len(made) < gates:
        picks = [int(len(tables) * chooser.random() ** 0.5) for _ in range(chooser.randint(2, 5))]
        inputs = [2 * node + (seed % 2 and chooser.random() < 0.3) for node in picks]
        kind, k = chooser.choice([0, 1, 3, 2 * (seed % 2)]), chooser.randint(1, len(inputs))
        count = sum(tables[literal // 2] ^ bool(literal % 2) for literal in inputs)
        table = [count == len(inputs), count > 0, count % 2 == 1, count >= k][kind]
        if 0.05 < table.mean() < 0.95:
            made.append((kind, k * (kind == 3), inputs))
            tables.append(table)
    return made, [table ^ flip for table in tables for flip in (False, True)]


def table_of(diagram):
    nodes, root = diagram.nodes()
    tables = [np.zeros(2**SIZE, bool), np.ones(2**SIZE, bool)]
    for variable, low, high in nodes:
        tables.append(np.where(STATES[:, variable], tables[high], tables[low]))
    return tables[root]


def least_points(table):
    below = table.copy()  # true where the state or a subset of it is true
    for bit in range(SIZE):
        below |= below[np.arange(2**SIZE) & ~(1 << bit)]
    strict = np.any([STATES[:, bit] & below[np.arange(2**SIZE) ^ 1 << bit] for bit in range(SIZE)], axis=0)
    return set(np.flatnonzero(table & ~strict).tolist())


def as_points(ranking):
    return [sum(1 << variable for variable in variables) for variables, _ in ranking]


def mass_of(weights):
    shares = weights[weights > 0] / weights.sum()
    return pytest.approx((weights.sum(), -(shares * np.log2(shares)).sum()), rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("seed", range(12))
def test_every_pass_equals_the_truth_table(seed):
    gates, tables = random_circuit(seed)
    table, failed = tables[-2], STATES.sum(axis=1)
    q = np.random.default_rng(seed).uniform(0.01, 0.9, SIZE)
    r, factors = 1 - q, np.where(STATES, q, 1 - q)
    weights = factors.prod(axis=1)
    diagram = pickle.loads(pickle.dumps(Circuit(SIZE, gates).build([len(tables) - 2])[0]))

    assert (table_of(diagram) == table).all()
    assert diagram.counts() == (table.sum(), (~table).sum())
    assert [mass[::2] for mass in diagram.masses(q, r)] == [mass_of(weights[table]), mass_of(weights[~table])]
    assert diagram.log_power_sums(q, r, 2.5)[0] == pytest.approx(np.log2((weights[table] ** 2.5).sum()))
    groups = [table & (np.minimum(failed, 6) == k) for k in range(7)]
    assert diagram.grouped_counts(5)[0] == [group.sum() for group in groups]
    assert [mass[::2] for mass in diagram.grouped_masses(q, r, 5)[0]] == [mass_of(weights[g]) for g in groups]
    for variable, (if_true, if_false) in enumerate(diagram.cofactors(q, r)):
        others = weights / factors[:, variable]
        assert if_true[::2] == mass_of(others[table & STATES[:, variable]])
        assert if_false[::2] == mass_of(others[table & ~STATES[:, variable]])
    listed = as_points(diagram.ranked(q, r))
    assert sorted(listed) == np.flatnonzero(table).tolist()
    assert (np.diff(np.log(weights[listed])) < 1e-12).all()
    assert set(as_points(diagram.minimal_sets(False).ranked(q))) == least_points(table)
    assert set(as_points(diagram.minimal_sets(True).ranked(q))) == least_points(~table[::-1])


@pytest.mark.parametrize("seed", range(8))
def test_many_outputs_fixed_variables_and_truncation(seed):
    gates, tables = random_circuit(seed, gates=400)
    circuit, outputs = Circuit(SIZE, gates), [0, 3, *range(len(tables) - 120, len(tables), 3)]
    # A tight node budget makes the builder collect its garbage again and again.
    with ft.Budget(max_nodes=30_000):
        diagrams = circuit.build(outputs, [(0, True), (5, False)])
    settled = (np.arange(2**SIZE) | 1) & ~32
    for output, diagram in zip(outputs, diagrams, strict=True):
        assert (table_of(diagram) == tables[output][settled]).all()
    first, second = diagrams[-2], diagrams[-4]
    assert (table_of(first & ~second) == (tables[outputs[-2]] & ~tables[outputs[-4]])[settled]).all()
    costs = [1 + variable % 3 for variable in range(SIZE)]
    cheap = STATES @ costs <= 7
    assert (table_of(circuit.build_within(outputs[-1], costs, 7)) == tables[outputs[-1]])[cheap].all()


@pytest.mark.parametrize(("least", "most"), [(0, 0), (3, 5), (4, SIZE), (0, 99), (6, 2), (SIZE + 3, 99)])
def test_between(least, most):
    count = STATES.sum(axis=1)
    assert (table_of(Diagram.between(range(SIZE), least, most)) == (least <= count) & (count <= most)).all()


def test_diagrams_of_different_orders_do_not_combine():
    with pytest.raises(ValueError, match="different variable orders"):
        Diagram.between([0, 1], 1, 1) & Diagram.between([1, 0], 1, 1)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: Circuit(1, [(0, 0, [4])]),
        lambda: Circuit(1, []).build([4]),
        lambda: Circuit(2, []).build_in_order(2, [0, 0]),
        lambda: Diagram.from_nodes([0, 1], [(0, 0, 1), (1, 2, 1)], 3),
        lambda: Diagram.between([0, 1], 1, 1).masses([0.5], [0.5]),
        lambda: Diagram.between([0], 1, 1).masses([float("nan")], [0.5]),
    ],
)
def test_misuse_is_refused(misuse):
    with pytest.raises(ValueError):
        misuse()


@pytest.mark.parametrize("seed", range(4))
def test_nested_gates_that_repeat_their_ancestors_inputs(seed):
    """Trees with few shared gates and many repeated events are what simplification rewrites most."""
    chooser = random.Random(seed)
    for _ in range(150):
        tables, gates = [np.zeros(2**SIZE, bool), *STATES.T], []

        def grow(depth, tables=tables, gates=gates):
            if not depth or chooser.random() < 0.25:
                return 2 * chooser.randrange(1, len(tables) if chooser.random() < 0.2 else SIZE + 1)
            inputs = [grow(depth - 1) ^ (chooser.random() < 0.1 * seed) for _ in range(chooser.randint(2, 3))]
            kind = chooser.choice([0, 1] * 5 + [2, 3])
            count = sum(tables[literal // 2] ^ bool(literal % 2) for literal in inputs)
            tables.append([count == len(inputs), count > 0, count % 2 == 1, count >= 2][kind])
            gates.append((kind, 2 * (kind == 3), inputs))
            return 2 * len(tables) - 2

        top = grow(5)
        assert (table_of(Circuit(SIZE, gates).build([top])[0]) == tables[top // 2]).all()


@pytest.mark.parametrize("seed", range(6))
def test_wide_joins_equal_the_truth_table(seed):
    """These joins go level by level. The race pauses them, and a node budget collects between them."""
    size, chooser = 20, random.Random(seed)
    states = np.arange(2**size, dtype=np.int32)
    tables, gates = [None, *(states >> bit & 1 > 0 for bit in range(size))], []

    def add(kind, nodes, negate):
        inputs = [2 * node + (chooser.random() < negate) for node in nodes]
        values = [tables[literal // 2] ^ bool(literal % 2) for literal in inputs]
        tables.append([np.logical_and, np.logical_or][kind].reduce(values))
        gates.append((kind, 0, inputs))
        return len(tables) - 1

    def terms():
        return [add(0, chooser.sample(range(1, size + 1), 5), seed % 2 / 2) for _ in range(25)]

    top = add(1, [add(0, [add(1, terms(), 0), add(1, terms(), 0)], seed % 2 / 2) for _ in range(3)], 0)
    circuit = Circuit(size, gates)
    with ft.Budget(max_nodes=120_000):
        diagrams = [circuit.build([2 * top])[0], circuit.build_in_order(2 * top, range(size))]
    for diagram in diagrams:
        nodes, root = diagram.nodes()
        assert len(set(map(tuple, nodes))) == len(nodes) > 5000
        variables, *children = np.array([(0, 0, 0), (0, 1, 1), *nodes], np.int32).T
        at, children = np.full(2**size, root), np.array(children)
        for _ in range(size):
            at = children[states >> variables[at] & 1, at]
        assert (at == tables[top]).all()
        assert diagram.counts()[0] == tables[top].sum()


def test_sifting_rescues_a_circuit_that_misleads_every_fixed_order():
    """Pairs (x, y) and redundant terms that pull each x toward other xs, and each y toward other ys."""
    pairs, chooser = 40, random.Random(0)
    xs, ys = ([ft.Event(f"{side}{i}", 0.1) for i in range(pairs)] for side in "xy")
    decoys = []
    for side in (xs, ys) * 150:
        a, b, c = chooser.sample(side, 3)
        decoys.append((a ^ b) & (b ^ c) & (a ^ c))  # never true
    terms = [x & y for x, y in zip(xs, ys, strict=True)]
    top = terms[0]
    for term in terms[1:]:
        top = ft.atleast(2, top, term, ~decoys.pop())
    with ft.Budget(max_nodes=100_000):
        probability = ft.System(ft.Gate.of("or", [*decoys, top])).failure_probability()
    assert probability == pytest.approx(1 - 0.99**pairs)


@pytest.mark.parametrize(
    ("size", "least", "most"), [(1100, 3, 7), (1500, 0, 2), (700, 340, 360), (513, 513, 513)]
)
def test_counts_of_many_limbs_are_binomial_sums(size, least, most):
    inside = sum(math.comb(size, k) for k in range(least, most + 1))
    assert Diagram.between(range(size), least, most).counts() == (inside, 2**size - inside)
