"""Working out exactly what need not be sampled: certain events, independent branches, necessary events."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np

from eosa.budget import checkpoint
from faulttree.diagram.circuit import AND, OR, XOR, Wiring

__all__ = ["Folded", "both", "fold"]

_Pair: TypeAlias = tuple[float, float]  # the probabilities of true and of false
_PARITY = -1
_ROUNDS = 8


class Folded:
    """A circuit of threshold gates. A literal is twice a node's number, plus one if negated; node 0 is false.

    Attributes
    ----------
    leaves
        The nodes that are independent variables, with their probabilities of being true and false.
    gates
        The other nodes, each after its inputs: how many inputs must be true, and the inputs.
    output, factor
        The event is that `output` is true and that an independent condition of probability `factor` holds.
    """

    def __init__(self) -> None:
        self.leaves: dict[int, _Pair] = {}
        self.gates: dict[int, tuple[int, list[int]]] = {}
        self.output = 0
        self.factor: _Pair = (1.0, 0.0)

    def leaf(self, pair: _Pair) -> int:
        """Add a variable and return its literal, which is a constant if the variable is certain."""
        if not (pair[0] and pair[1]):
            return int(pair[0] > 0)
        node = len(self.leaves) + len(self.gates) + 1
        self.leaves[node] = pair
        return 2 * node

    def gate(self, need: int, literals: Iterable[int]) -> int:
        """Add a gate, less its constant inputs, and return its literal."""
        inputs = list(literals)
        trues = inputs.count(1)
        inputs = [literal for literal in inputs if literal > 1]
        if need == _PARITY:
            if len(inputs) < 2:
                return sum(inputs) ^ trues % 2
            inputs[0] ^= trues % 2
        else:
            need -= trues
            if not 0 < need <= len(inputs):
                return int(need <= 0)
            if need in (1, len(inputs)):
                distinct = dict.fromkeys(inputs)
                if any(literal ^ 1 in distinct for literal in distinct):
                    return int(need == 1)
                inputs, need = list(distinct), min(need, len(distinct))
            if len(inputs) == 1:
                return inputs[0]
        node = len(self.leaves) + len(self.gates) + 1
        self.gates[node] = need, inputs
        return 2 * node

    def pair(self, literal: int) -> _Pair:
        """Return the probabilities that a leaf's literal is true and false."""
        true, false = self.leaves[literal >> 1]
        return (false, true) if literal & 1 else (true, false)

    def uses(self) -> Counter[int]:
        """Count how often each node that the output depends on is used."""
        counts = Counter([self.output >> 1])
        for node in reversed(self.gates):
            if node in counts:
                counts.update([literal >> 1 for literal in self.gates[node][1]])
        return counts


def both(first: _Pair, second: _Pair) -> _Pair:
    """Return the probabilities that two independent events both occur, and that they do not."""
    return first[0] * second[0], min(first[1] + first[0] * second[1], 1.0)


def fold(wiring: Wiring, output: int, q: Sequence[float], r: Sequence[float]) -> Folded:
    """Return a smaller circuit whose event has the same probability as `output`.

    Examples
    --------
    >>> folded = fold(((OR, 0, (2, 4)),), 6, [0.5, 0.5], [0.5, 0.5])
    >>> folded.output, folded.factor
    (1, (0.75, 0.25))
    """
    circuit = Folded()
    images = [0, *map(circuit.leaf, zip(q, r, strict=True))]
    for kind, k, inputs in wiring:
        need = {AND: len(inputs), OR: 1, XOR: _PARITY}.get(kind, k)
        images.append(circuit.gate(need, [images[literal >> 1] ^ literal & 1 for literal in inputs]))
    circuit.output = images[output >> 1] ^ output & 1
    for _ in range(_ROUNDS):
        circuit = _merged(circuit, {})
        necessary = _necessary(circuit)
        if not necessary:
            break
        circuit = _merged(circuit, necessary)
    return circuit


def _merged(old: Folded, given: dict[int, int]) -> Folded:
    """Turn inputs that nothing else uses into one variable, and move the `given` leaves into the factor."""
    new, uses = Folded(), old.uses()
    new.factor = reduce(both, map(old.pair, given.values()), old.factor)
    images = {0: 0}
    for node, pair in old.leaves.items():
        if node in uses:
            images[node] = 1 ^ given[node] & 1 if node in given else new.leaf(pair)
    private = {images[node] >> 1 for node in old.leaves if uses[node] == 1} - {0}
    for node, (need, inputs) in old.gates.items():
        if node not in uses:
            continue
        checkpoint()
        literals = [images[literal >> 1] ^ literal & 1 for literal in inputs]
        own = [new.pair(literal) for literal in literals if literal >> 1 in private]
        shared = [literal for literal in literals if literal >> 1 not in private]
        if need == _PARITY:
            made = _parity(new, [*shared, new.leaf(reduce(_either, own, (0.0, 1.0)))])
        elif need == len(inputs):
            made = new.gate(len(shared) + 1, [*shared, new.leaf(reduce(both, own, (1.0, 0.0)))])
        elif need == 1:
            none = reduce(both, [(false, true) for true, false in own], (1.0, 0.0))
            made = new.gate(1, [*shared, new.leaf(none) ^ 1])
        else:
            made = new.gate(need, literals) if shared else new.leaf(_at_least(need, own))
        images[node] = made
        if uses[node] == 1 and not shared and made > 1:
            private.add(made >> 1)
    new.output = images[old.output >> 1] ^ old.output & 1
    return new


def _necessary(circuit: Folded) -> dict[int, int]:
    """Return leaves without which the output is false, each with the literal that must be true."""
    needed, waiting = {circuit.output}, [circuit.output]
    while waiting:
        literal = waiting.pop()
        need, inputs = circuit.gates.get(literal >> 1, (0, []))
        if need == (1 if literal & 1 else len(inputs)):
            fresh = {each ^ literal & 1 for each in inputs} - needed
            needed |= fresh
            waiting += fresh
    return {literal >> 1: literal for literal in sorted(needed) if literal >> 1 in circuit.leaves}


def _parity(circuit: Folded, literals: list[int]) -> int:
    while len(literals) > 1:
        pairs = zip(literals[::2], literals[1::2], strict=False)
        joined = [
            circuit.gate(1, [circuit.gate(2, [a, b ^ 1]), circuit.gate(2, [a ^ 1, b])]) for a, b in pairs
        ]
        literals = joined + literals[2 * len(joined) :]
    return literals[0]


def _either(first: _Pair, second: _Pair) -> _Pair:
    return first[0] * second[1] + first[1] * second[0], first[0] * second[0] + first[1] * second[1]


def _at_least(need: int, pairs: list[_Pair]) -> _Pair:
    if 2 * need > len(pairs) + 1:
        false, true = _at_least(len(pairs) - need + 1, [(false, true) for true, false in pairs])
        return true, false
    short, enough = np.zeros(need), 0.0
    short[0] = 1
    for true, false in pairs:
        checkpoint()
        raised = short * true
        short *= false
        short[1:] += raised[:-1]
        enough += float(raised[-1])
    return min(enough, 1.0), min(float(short.sum()), 1.0)
