"""Gates as a criterion for the sampler, evaluated on thousands of states at a time."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from eosa.budget import checkpoint, require_memory
from faulttree.analysis.sampling.folding import Folded
from faulttree.analysis.sampling.lanes import ONES, WORD, Bits, Flags, Reals, Rows

__all__ = ["GateCriterion"]

_FALSE, _TRUE, _FIRST = 0, 1, 2  # rows: the constants, the variables, the negated ones, the gates
_ALL = 0  # stands for the threshold of an AND gate
_PROPOSALS = 512
_REPAIRS = 12
_NUMBERS = 2**22
_IMPOSSIBLE = 1e200


class _Group(NamedTuple):
    """Gates of one depth and threshold. Each column of `inputs` is a gate's, padded with a constant."""

    need: int
    rows: slice
    inputs: Rows


class GateCriterion:
    """A `Criterion` from a folded circuit, whose negations are pushed down to the variables."""

    def __init__(self, circuit: Folded) -> None:
        self.factor = circuit.factor
        self.constant = None if circuit.output > 1 else bool(circuit.output)
        gates, used = _without_negation(circuit)
        two_way = [2 * node for node in circuit.leaves if {2 * node, 2 * node + 1} <= used]
        leaves = [literal for literal in sorted(used) if literal >> 1 in circuit.leaves]
        variables = two_way + [literal for literal in leaves if literal ^ 1 not in used]
        self.two_way = len(two_way)
        self.chances, self.complements = np.reshape([circuit.pair(each) for each in variables], (-1, 2)).T

        row_of = {literal: row for row, literal in enumerate([0, 1, *variables, *(v ^ 1 for v in two_way)])}
        depths = dict.fromkeys(row_of, 0)
        alike = defaultdict(list)
        for literal, (need, inputs) in gates.items():
            depths[literal] = 1 + max([depths[each] for each in inputs])
            alike[depths[literal], need, 1 << (len(inputs) - 1).bit_length()].append(literal)
        self._groups = []
        for (_, need, width), literals in sorted(alike.items()):
            table = np.full((width, len(literals)), _TRUE if need == _ALL else _FALSE, dtype=np.intp)
            for column, literal in enumerate(literals):
                inputs = gates[literal][1]
                table[: len(inputs), column] = [row_of[each] for each in inputs]
                row_of[literal] = len(row_of)
            self._groups.append(_Group(need, slice(len(row_of) - len(literals), len(row_of)), table))
        self._rows, self._output = len(row_of), row_of[circuit.output]
        self.size = self._rows + max((group.inputs.size for group in self._groups), default=0)

    def holds(self, states: Bits) -> Bits:
        """Tell in which states the output is true."""
        count = len(self.chances)
        values = np.empty((self._rows, states.shape[1]), dtype=np.uint64)
        values[_FALSE], values[_TRUE] = 0, ONES
        plain, negated = values[_FIRST:][:count], values[_FIRST + count :][: self.two_way]
        plain[:], negated[:] = states[:count], ~states[: self.two_way]
        if len(states) > count:
            plain[: self.two_way] |= states[count:]
            negated |= states[count:]
        for need, rows, inputs in self._groups:
            if need > 1:
                values[rows] = _at_least(need, values[inputs])
            else:
                (np.bitwise_or if need else np.bitwise_and).reduce(values[inputs], out=values[rows])
        verdict: Bits = values[self._output].copy()
        return verdict

    def propose(self, random: Generator) -> tuple[Flags, Flags]:
        """Follow the cheapest inputs down from the output, under costs disturbed in many ways.

        A search that wants a variable both true and false is denied one of the two, and made again.
        """
        count = max(min(_PROPOSALS, _NUMBERS // self.size) // WORD, 1) * WORD
        require_memory(30 * self.size * count, "the search for likely cut sets")
        prices, variables, two_way = self._prices(count, random), len(self.chances), self.two_way
        taken, lanes = np.zeros(prices.shape, dtype=bool), np.arange(count)
        for _ in range(_REPAIRS + 1):
            taken[:, lanes] = self._cheapest(prices[:, lanes])
            torn = taken[:two_way] & taken[variables:]
            if not len(lanes := np.flatnonzero(torn.any(axis=0))):
                break
            rows = (torn[:, lanes] * (1 + random.random((two_way, len(lanes))))).argmax(axis=0)
            prices[rows + variables * random.integers(2, size=len(lanes)), lanes] = _IMPOSSIBLE
        false = np.zeros((variables, count), dtype=bool)
        false[:two_way] = taken[variables:]
        return taken[:variables], false

    def _prices(self, count: int, random: Generator) -> Reals:
        """Return the cost of each variable, and then of each negated one, in `count` searches."""
        own = -np.log(np.concatenate([self.chances, self.complements[: self.two_way]]))[:, None]
        uses = np.bincount(np.concatenate([group.inputs.ravel() for group in self._groups]))
        # A sum counts a shared variable at each of its uses, so every other search gives those a discount.
        discount = uses[_FIRST:][: len(own), None] ** (random.random(count) * (np.arange(count) % 2))
        noise = random.standard_normal((len(own), count)) * np.geomspace(0.01, 1, count)
        prices: Reals = own / discount * np.exp(noise)
        return prices

    def _cheapest(self, prices: Reals) -> Flags:
        """Return the rows of `prices` that the cheapest way to the output takes, in each search."""
        costs = np.empty((self._rows, prices.shape[1]))
        costs[_FALSE], costs[_TRUE] = np.inf, 0
        costs[_FIRST:][: len(prices)] = prices
        for need, rows, inputs in self._groups:
            checkpoint()
            paid = costs[inputs] if need == _ALL else np.sort(costs[inputs], axis=0)[:need]
            costs[rows] = np.minimum(paid.sum(axis=0), _IMPOSSIBLE)
        taken = np.zeros(costs.shape, dtype=bool)
        taken[self._output] = True
        for need, rows, inputs in reversed(self._groups):
            checkpoint()
            gates, lanes = np.nonzero(taken[rows])
            chosen = inputs[:, gates]
            if need != _ALL:
                cheapest = np.argsort(costs[chosen, lanes], axis=0, kind="stable")[:need]
                chosen = np.take_along_axis(chosen, cheapest, axis=0)
            taken[chosen, lanes] = True
        return taken[_FIRST:][: len(prices)]


def _without_negation(circuit: Folded) -> tuple[dict[int, tuple[int, list[int]]], set[int]]:
    """Return a gate for each gate's literal that is used, inputs first, and all the literals used."""
    used, gates = {circuit.output}, {}
    for node, (need, inputs) in reversed(circuit.gates.items()):
        for negated in (0, 1):
            if 2 * node + negated in used:
                literals = [literal ^ negated for literal in inputs]
                least = len(inputs) - need + 1 if negated else need
                gates[2 * node + negated] = _ALL if least == len(inputs) else least, literals
                used.update(literals)
    return dict(reversed(gates.items())), used


def _at_least(need: int, inputs: Bits) -> Bits:
    """Add up the first axis, a power of two long, in binary digits, and compare the sum with `need`."""
    digits = [inputs]
    while half := len(digits[0]) // 2:
        carry = np.zeros_like(digits[0][:half])
        for place, digit in enumerate(digits):
            odd = digit[:half] ^ digit[half:]
            digits[place], carry = odd ^ carry, (digit[:half] & digit[half:]) | (odd & carry)
        digits.append(carry)
    enough = np.full_like(inputs[0], ONES)
    for place, digit in enumerate(digits):
        enough = enough & digit[0] if need >> place & 1 else enough | digit[0]
    result: Bits = enough
    return result
