"""Truth-table enumeration of model nodes, and random logic: the oracle of the model and risk tests."""

import itertools
import math

from faulttree.model import Event, Gate, HouseEvent, walk


def holds(node, failed):
    if isinstance(node, Event):
        return node.name in failed
    if isinstance(node, HouseEvent):
        return node.state
    count = sum(holds(item, failed) for item in node.inputs)
    rules = {"and": count == len(node.inputs), "or": count > 0, "not": count == 0, "xor": count % 2 == 1}
    return count >= node.k if node.kind == "atleast" else rules[node.kind]


def modes(nodes, time=None):
    """Yield each set of failed events under the nodes, with its probability."""
    chances = {node.name: node.chances(time) for node in walk(nodes) if isinstance(node, Event)}
    for states in itertools.product((0, 1), repeat=len(chances)):
        pairs = list(zip(chances, states, strict=True))
        yield {name for name, up in pairs if not up}, math.prod(chances[name][up] for name, up in pairs)


def probability(node, time=None):
    return math.fsum(p for failed, p in modes([node], time) if holds(node, failed))


def random_logic(random, leaves, gates=4):
    pool = list(leaves)
    for number in range(gates):
        kind = random.choice(["and", "or", "or", "not", "xor", "atleast"])
        inputs = random.choices(pool, k=1 if kind == "not" else random.randint(1, 3))
        k = random.randint(0, len(inputs)) if kind == "atleast" else None
        name = f"g{number} {random.getrandbits(30)}" if random.random() < 0.4 else None
        pool.append(Gate.of(kind, inputs, k=k, name=name))
    return pool[-1]
