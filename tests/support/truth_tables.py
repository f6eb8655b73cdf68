"""Random logic, and answers for it by enumeration of its truth table."""

import itertools
import math
from fractions import Fraction

from hypothesis import strategies as st

import faulttree as ft

CHANCES = st.sampled_from([0.0, 1.0, 0.5, 0.1, 0.25, 0.9, 0.03, 1e-9, 1e-30])


@st.composite
def random_logic(draw, kinds=("and", "or", "and", "or", "not", "xor", "atleast"), most=7):
    """Draw gates that share inputs, so that they hold modules, repeats and constants."""
    nodes = [ft.Event(f"e{i}", draw(CHANCES)) for i in range(draw(st.integers(1, most)))]
    chooser = draw(st.randoms(use_true_random=True))
    unused = list(nodes)
    for _ in range(chooser.randint(1, 10)):
        kind = chooser.choice(kinds)
        inputs = []
        for _ in range(1 if kind == "not" else chooser.choice([0, 1] + [2, 2, 3, 4] * 6)):
            fresh = unused and chooser.random() < 0.7
            inputs.append(unused.pop(chooser.randrange(len(unused))) if fresh else chooser.choice(nodes))
        nodes.append(
            ft.Gate.of(kind, inputs, k=chooser.randint(0, len(inputs)) if kind == "atleast" else None)
        )
        unused.append(nodes[-1])
    return ft.Gate.of(chooser.choice(["and", "or"]), unused[-3:])


def holds(node, failed):
    if isinstance(node, ft.Event):
        return node.name in failed
    count = sum(holds(item, failed) for item in node.inputs)
    rules = {"and": count == len(node.inputs), "or": count > 0, "not": not count, "xor": count % 2 == 1}
    return count >= node.k if node.kind == "atleast" else rules[node.kind]


def events_under(node):
    if isinstance(node, ft.Event):
        return {node.name: node}
    return {name: event for item in node.inputs for name, event in events_under(item).items()}


def least(sets):
    return {one for one in sets if not any(other < one for other in sets)}


class TruthTable:
    """All states of some logic, with probabilities as exact fractions."""

    def __init__(self, top):
        self.q = {name: Fraction(event.probability) for name, event in events_under(top).items()}
        self.names = frozenset(self.q)
        sizes = range(len(self.q) + 1)
        self.states = [frozenset(state) for size in sizes for state in itertools.combinations(self.q, size)]
        self.failing = {state for state in self.states if holds(top, state)}
        self.working = set(self.states) - self.failing

    def weight(self, state, skip=None):
        return math.prod(q if name in state else 1 - q for name, q in self.q.items() if name != skip)

    def probability(self, states):
        return sum(map(self.weight, states), Fraction())

    def entropy(self, states):
        total = self.probability(states)
        shares = [self.weight(state) / total for state in states if self.weight(state)]
        logs = [math.log1p(float(share - 1)) if share > 0.5 else math.log(share) for share in shares]
        return -sum(float(share) * log for share, log in zip(shares, logs, strict=True)) / math.log(2)

    def given(self, name, failed):
        return sum(self.weight(state, name) for state in self.failing if (name in state) == failed)

    def cut_sets(self):
        return least(self.failing)

    def path_sets(self):
        return least({self.names - state for state in self.working})

    def prime_implicants(self):
        implicants = set()
        for values in itertools.product((None, True, False), repeat=len(self.q)):
            fixed = {name: value for name, value in zip(self.q, values, strict=True) if value is not None}
            if not any(all((n in state) == v for n, v in fixed.items()) for state in self.working):
                implicants.add(frozenset(n if v else ft.Negated(n) for n, v in fixed.items()))
        return least(implicants)
