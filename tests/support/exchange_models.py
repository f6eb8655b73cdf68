"""Open-PSA snippets, random models, and their probabilities by enumeration, for the tests of file formats."""

import itertools
import math
import random

from faulttree.formats.openpsa import read_openpsa
from faulttree.model import Event, Gate, HouseEvent, LogicModel, expand_common_causes, walk
from faulttree.model.expressions import Expression


def tag(element, /, *content, **attributes):
    pairs = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{element}{pairs}>{''.join(content)}</{element}>"


def num(value):
    return tag("float", value=value)


def gate(name, *content, **attributes):
    return tag("define-gate", *content, name=name, **attributes)


def basic(name, value, **attributes):
    return tag("define-basic-event", value if isinstance(value, str) else num(value), name=name, **attributes)


def parameter(name, value, **attributes):
    return tag("define-parameter", value if isinstance(value, str) else num(value), name=name, **attributes)


def fault_tree(*content, name="FT"):
    return tag("define-fault-tree", *content, name=name)


def data(*content):
    return tag("model-data", *content)


A, B, C = (tag("basic-event", name=name) for name in "abc")
H = tag("house-event", name="h")
TRUE, FALSE = tag("constant", value="true"), tag("constant", value="false")
ABC = data(basic("a", 0.1), basic("b", 0.2), basic("c", 0.3), tag("define-house-event", name="h"))


def save_mef(folder, *content, name="model.xml"):
    """Write a model with each piece of content on a line of its own, the first on line 2."""
    path = folder / name
    path.write_text("\n".join(["<opsa-mef>", *content, "</opsa-mef>"]), encoding="utf-8")
    return path


def read_mef(folder, *content):
    return read_openpsa(save_mef(folder, *content))


def holds(top, failed):
    values = {}
    for node in walk(top):
        if isinstance(node, Gate):
            count = sum(values[id(item)] for item in node.inputs)
            needed = {"and": len(node.inputs), "or": 1}.get(node.kind, node.k)
            values[id(node)] = (
                {"not": not count, "xor": count % 2}[node.kind] if needed is None else count >= needed
            )
        else:
            values[id(node)] = node.state if isinstance(node, HouseEvent) else node.name in failed
    return bool(values[id(top)])


def enumerated(top, time=None):
    """The probability of some logic, summed over its truth table."""
    top = expand_common_causes(top)
    chances = {node.name: node.chances(time) for node in walk(top) if isinstance(node, Event)}
    total = 0.0
    for bits in itertools.product([0, 1], repeat=len(chances)):
        if holds(top, {name for name, bit in zip(chances, bits, strict=True) if not bit}):
            total += math.prod(pair[bit] for pair, bit in zip(chances.values(), bits, strict=True))
    return total


def sequence_chances(tree, time=None):
    """Each sequence's probability: paths without factors are united, and those with factors are added."""
    chances = {}
    for sequence in tree.sequences:
        paths = [path for path in tree.paths if path.sequence == sequence.name]
        logic = Gate.of("or", [Gate.of("and", path.formulas) for path in paths if not path.factors])
        chances[sequence.name] = enumerated(logic, time) + sum(
            enumerated(Gate.of("and", path.formulas), time)
            * math.prod(f.value(time) if isinstance(f, Expression) else f for f in path.factors)
            for path in paths
            if path.factors
        )
    return chances


def random_model(
    seed, *, names="abcdef", kinds=("and", "or", "atleast", "not", "xor"), oddities=True, gates=6
):
    """A top over shared gates. Oddities are constants, house events, repeated inputs and trivial votes."""
    rng = random.Random(seed)
    nodes = [Event(name, round(rng.uniform(0.01, 0.9), 3)) for name in names]
    if oddities:
        nodes += [HouseEvent("switch", rng.random() < 0.5), Gate.of(rng.choice(["and", "or"]), [])]
    unused = []
    for number in range(gates):
        kind = rng.choice(kinds)
        size = 1 if kind == "not" else rng.randint(2 - oddities, 4)
        inputs = rng.choices(nodes, k=size) if oddities else rng.sample(nodes, size)
        k = rng.randint(1 - oddities, size) if kind == "atleast" else None
        nodes.append(Gate.of(kind, inputs, k=k, name=rng.choice([None, f"g{number}"])))
        unused = [node for node in unused if node not in inputs] + nodes[-1:]
    return LogicModel.collect({"top": Gate.of(rng.choice(["and", "or"]), unused)})


def meaning(model, time=None):
    """What must survive a change of format: each top's components, their chances, and its truth table."""
    found = {}
    for name, top in model.tops.items():
        chances = {node.name: node.chances(time) for node in walk(top) if isinstance(node, Event)}
        subsets = (
            s for size in range(len(chances) + 1) for s in itertools.combinations(sorted(chances), size)
        )
        found[name] = chances, {subset for subset in subsets if holds(top, subset)}
    return found
