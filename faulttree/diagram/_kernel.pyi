"""The compiled kernel. Variables are numbered from 0, and true means "has failed".

Diagrams and families never change once made, so threads may share them. Both pickle.
Wherever ``q`` and ``r`` stand, they hold each variable's probability of being true and false.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

# Probability (0.0 if it underflows), its base-2 logarithm, and the entropy in bits given the set.
_Mass: TypeAlias = tuple[float, float, float]

def configure(
    limits: Callable[[], tuple[int, int, float, int]],
    exhausted: Callable[[str], BaseException],
    report: Callable[[str], object],
) -> None:
    """Say where to get (bytes, nodes, seconds, threads), the error for a spent budget, and progress."""

class Circuit:
    """Gates over variables. A literal is twice a node's number, plus one if negated.

    Node 0 is false (so literal 1 is true), nodes 1 to n are the variables, and gates follow, each
    after its inputs. A gate is (kind, k, literals); the kinds are 0 and, 1 or, 2 xor, 3 at least k.
    """

    def __init__(self, variables: int, gates: Sequence[tuple[int, int, Sequence[int]]]) -> None: ...
    def build(self, outputs: Sequence[int], fixed: Sequence[tuple[int, bool]] = ()) -> list[Diagram]:
        """Simplify, split into modules, race orders; the outputs share the work."""
    def build_in_order(self, output: int, order: Sequence[int]) -> Diagram: ...
    def build_within(self, output: int, costs: Sequence[int], allowance: int) -> Diagram:
        """A diagram that is right only where the true variables' costs sum to at most `allowance`."""

class Diagram:
    """A Boolean function of all its variables, kept as one BDD for each independent module."""

    @staticmethod
    def from_nodes(order: Sequence[int], nodes: Sequence[tuple[int, int, int]], root: int) -> Diagram:
        """Nodes are (variable, low, high), children first, numbered from 2; 0 is false and 1 true."""
    @staticmethod
    def between(order: Sequence[int], least: int, most: int) -> Diagram:
        """The function "from `least` to `most` variables are true"."""
    @property
    def variables(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def modules(self) -> int: ...
    @property
    def constant(self) -> bool | None: ...
    @property
    def monotone(self) -> bool:
        """Whether the function is known to move one way only as variables turn true."""
    def order(self) -> list[int]:
        """The variables from the top of the flat form."""
    def flat(self) -> Diagram:
        """The same function as one BDD. `&`, `|`, `nodes` and `ranked` flatten anew each time."""
    def nodes(self) -> tuple[list[tuple[int, int, int]], int]:
        """The textbook BDD, without complement edges: the nodes and root that `from_nodes` takes."""
    def __invert__(self) -> Diagram: ...
    def __and__(self, other: Diagram) -> Diagram: ...
    def __or__(self, other: Diagram) -> Diagram: ...
    def evaluate(self, true_variables: Sequence[int]) -> bool: ...

    # Each pair of results below is for (the function, its complement).
    def probabilities(self, q: Sequence[float], r: Sequence[float]) -> tuple[float, float]: ...
    def masses(self, q: Sequence[float], r: Sequence[float]) -> tuple[_Mass, _Mass]: ...
    def counts(self) -> tuple[int, int]: ...
    def log_power_sums(self, q: Sequence[float], r: Sequence[float], alpha: float) -> tuple[float, float]:
        """log2 of the sum of p**alpha over modes with p > 0; for infinite alpha, log2 of the greatest p."""
    def grouped_masses(
        self, q: Sequence[float], r: Sequence[float], most: int
    ) -> tuple[list[_Mass], list[_Mass]]:
        """By number of true variables: 0 to `most`, then one entry for all beyond."""
    def grouped_counts(self, most: int) -> tuple[list[int], list[int]]: ...
    def cofactors(self, q: Sequence[float], r: Sequence[float]) -> list[tuple[_Mass, _Mass]]:
        """For each variable, the function's mass over the other variables when it is (true, false)."""
    def slopes(self, q: Sequence[float], r: Sequence[float], relative: bool = False) -> list[float]:
        """The derivative of the function's probability by each q; if `relative`, over that probability."""
    def ranked(self, q: Sequence[float], r: Sequence[float]) -> Iterator[tuple[list[int], float]]:
        """The function's modes, likeliest first: the true variables and the probability."""

    def minimal_sets(self, dual: bool) -> Family:
        """The least true sets that make the function true; if `dual`, false sets that make it false."""
    def prime_implicants(self) -> Family:
        """Sets over 2v for "v is true" and 2v + 1 for "v is false"."""
    def coverage(self, q: Sequence[float], r: Sequence[float], effort: int) -> list[float]:
        """P(some minimal set with the variable is true | the function is); NaN once `effort` is spent."""

class Family:
    """Sets of variables, kept as one zero-suppressed diagram for each independent module."""

    @property
    def variables(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def modules(self) -> int: ...
    def order(self) -> list[int]: ...
    def flat(self) -> Family: ...
    def count(self) -> int: ...
    def count_by_size(self) -> dict[int, int]: ...
    def weigh(self, weights: Sequence[float]) -> float:
        """The sum over the sets of the product of their weights."""
    def contains(self, variables: Sequence[int]) -> bool: ...
    def select(self, present: Sequence[int], absent: Sequence[int]) -> Family: ...
    def within(self, costs: Sequence[float], limit: float) -> Family:
        """The sets whose finite costs sum to at most `limit`."""
    def ranked(self, weights: Sequence[float]) -> Iterator[tuple[list[int], float]]:
        """The sets by falling product of weights, each with that product."""

# The frontier sweeps. A variable of -1 marks an element that never fails. A link is (tail, head, variable),
# and a bar is its two joints and three cosines for each. None means that the sweep has no answer.
_Bars: TypeAlias = Sequence[tuple[Sequence[int], Sequence[float]]]

def sweep_network(
    variables: int,
    nodes: Sequence[int],
    links: Sequence[tuple[int, int, int]],
    terminals: Sequence[int],
    directed: bool,
) -> Diagram | None: ...
def truss_stands(freedoms: Sequence[int], bars: _Bars, tolerance: float) -> bool: ...
def critical_bars(freedoms: Sequence[int], bars: _Bars, tolerance: float) -> list[int] | None: ...
def sweep_truss(
    freedoms: Sequence[int], bars: _Bars, tolerance: float, variables: Sequence[int], max_order: int
) -> tuple[Diagram | None, Diagram | None, float]:
    """Collapse with the states beyond `max_order` taken as fallen, the same with them standing (None if
    there are none), and the least value that was judged not to be zero."""

def sweep_weights(order: Sequence[int], weights: Sequence[int], need: int) -> Diagram:
    """True when the weights of the false variables add up to less than `need`, which is at most 2**56."""
