"""Turn a logic model into the plain data of a TOML or JSON model file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable
from typing import Any

from eosa.errors import InputError
from eosa.logic import quote
from faulttree.formats.values import FORMS, SIGNS
from faulttree.model.common_causes import CommonCauseGroup
from faulttree.model.event_trees import EventTree, Step
from faulttree.model.expressions import Expression, Fraction, Parameter, Value
from faulttree.model.frozen import Described, Frozen, below, same_definition
from faulttree.model.logic_model import LogicModel
from faulttree.model.nodes import Event, Gate, HouseEvent, Node

__all__ = ["write_logic"]

# Unnamed logic and expressions that nest deeper than this get a name, which keeps lines readable.
_DEEPEST = 6
_JOINS = {"and": " & ", "or": " | ", "xor": " ^ "}
_INFIX = {operator: sign for sign, operator in SIGNS.items() if not sign.isalpha()}
_CALLS = "abs sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh floor ceil"
_NOT_NAMES = ("and", "or", "not", "pi")
_LAWS = {
    ("exponential", 2): ("exponential", "rate time"),
    ("GLM", 4): ("repairable", "on_demand rate repair_rate time"),
    ("Weibull", 4): ("weibull", "scale shape shift time"),
    ("periodic-test", 4): ("periodic_test", "rate interval first_test time"),
    ("periodic-test", 5): ("periodic_test", "rate repair_rate interval first_test time"),
    ("periodic-test", 11): (
        "periodic_test",
        "rate test_rate repair_rate interval first_test test_failure duration available coverage "
        "bad_restart time",
    ),
    ("uniform-deviate", 2): ("uniform", "lower upper"),
    ("normal-deviate", 2): ("normal", "mean std"),
    ("lognormal-deviate", 2): ("lognormal", "mu sigma"),
    ("lognormal-deviate", 3): ("lognormal", "mean error_factor level"),
    ("gamma-deviate", 2): ("gamma", "shape scale"),
    ("beta-deviate", 2): ("beta", "alpha beta"),
}


def write_logic(model: LogicModel) -> dict[str, Any]:
    """Return a document that reads back as the same model, or raise `InputError` naming what it cannot hold.

    Logic is written as failure logic. Unnamed gates and expressions that are shared or deeply nested get
    names, and a gate or house event that an event tree uses in several settings gets one for each.

    Examples
    --------
    >>> write_logic(LogicModel.collect({"pair": Event("a", 0.1) & Event("b", rate=0.01)}))
    {'format': 1, 'name': 'pair', 'fails_when': 'a & b', 'events': {'a': 0.1, 'b': {'rate': 0.01}}}
    """
    return _Writer(model).document()


class _Writer:
    def __init__(self, model: LogicModel) -> None:
        self.model = model
        tables = (model.parameters, model.groups, model.events, model.house_events, model.gates, model.tops)
        roots: list[Frozen] = [item for table in tables for item in table.values()]
        roots += [tree._with(paths=()) if _is_simple(tree) else tree for tree in model.event_trees.values()]
        items = list(below(roots))
        self.uses = Counter(id(part) for item in items for part in item._parts())
        for tree in model.event_trees.values():
            # A step is written once for each path through it.
            self.uses.update(id(factor) for path in tree.paths for factor in path.factors)
        keys = ("gates", "events", "house_events", "common_causes", "parameters")
        self.sections: dict[str, dict[str, Any]] = {key: {} for key in keys}
        self.written: dict[int, Any] = {}
        self.depths: dict[int, int] = {}
        self.defined: dict[tuple[type, str], list[tuple[Frozen, str]]] = {}
        self.taken = {str(item.name) for item in items if isinstance(item, Node | Parameter)} | {*model.tops}
        self.given_out = {str(item.name) for item in items if isinstance(item, Event)}
        self.serials: Counter[str] = Counter()
        for item in items:
            self._write(item)

    def document(self) -> dict[str, Any]:
        model = self.model
        if model.attributes:
            raise InputError(
                "A model file cannot hold the attributes of the model itself.", place=model.place
            )
        head: dict[str, Any] = {"format": 1, "name": model.name, "label": model.label, **self._tops()}
        trees = {initiator: self._tree(tree) for initiator, tree in model.event_trees.items()}
        if len(trees) == 1:
            ((initiator, tree),) = trees.items()
            tail = {"event_tree": {"initiator": initiator, **tree}}
        else:
            tail = {"event_trees": trees}
        return {key: value for key, value in {**head, **self.sections, **tail}.items() if value}

    def _tops(self) -> dict[str, Any]:
        """Return the keys that make the reader find the model's tops."""
        model, gates = self.model, self.sections["gates"]
        inner = {id(node) for item in below(model.gates.values()) for node in item._parts()}
        roots = {str(name) for name, gate in model.gates.items() if id(gate) not in inner}
        named = all(isinstance(top, Gate) and str(top.name) == key for key, top in model.tops.items())
        if named and (roots == set(model.tops) or model.event_trees):
            return {}
        if len(model.tops) == 1:
            ((key, top),) = model.tops.items()
            return {"name": model.name or key, "fails_when": self._text(top)}
        used = {id(node) for item in below(model.tops.values()) for node in item._parts()} | inner
        for key, top in model.tops.items():
            if str(top.name) != key and key not in self.given_out:
                gates[key] = self._text(top)
            elif not isinstance(top, Gate) or str(top.name) != key or id(top) in used:
                raise InputError(
                    f"A model file cannot hold the top {key!r}, which other logic uses, beside others."
                )
        tops = {id(top) for top in model.tops.values()}
        for name, gate in model.gates.items():
            if id(gate) not in used and id(gate) not in tops and not model.event_trees:
                raise InputError(f"A model file with several tops cannot hold the unused gate {name!r}.")
        return {}

    def _write(self, item: Frozen) -> None:
        if isinstance(item, Event):
            self.written[id(item)] = quote(item.name)
            if self._is_new(item, item.name) and (item.group is None or _remarks(item)):
                self.sections["events"][str(item.name)] = self._event(item)
        elif isinstance(item, HouseEvent):
            earlier = self.defined.setdefault((HouseEvent, str(item.name)), [])
            name = next((name for other, name in earlier if other == item), None) or self._own_name(item.name)
            earlier.append((item, name))
            self.sections["house_events"].setdefault(name, _entry(item, "state", item.state))
            self.written[id(item)] = quote(name)
        elif isinstance(item, Gate):
            self._gate(item)
        elif isinstance(item, Parameter):
            self.written[id(item)] = item.name
            if self._is_new(item, item.name):
                self.sections["parameters"][item.name] = self._parameter(item)
        elif isinstance(item, Expression):
            self._expression(item)
        elif isinstance(item, CommonCauseGroup) and self._is_new(item, item.name):
            self.sections["common_causes"][item.name] = {
                "members": list(map(str, item.members)),
                "model": item.model,
                **self._data(item, "probability", "rate"),
                "factors": list(map(self._value, item.factors)),
                **_remarks(item),
            }

    def _is_new(self, item: Described, name: Hashable) -> bool:
        earlier = self.defined.setdefault((type(item), str(name)), [])
        if not earlier:
            earlier.append((item, str(name)))
            return True
        if not same_definition(earlier[0][0], item):
            raise InputError(f"A model file cannot hold two definitions of {str(name)!r}.", place=item.place)
        return False

    def _own_name(self, name: Hashable) -> str:
        if str(name) in self.given_out:
            return self._new_name(str(name))
        self.given_out.add(str(name))
        return str(name)

    def _new_name(self, stem: str) -> str:
        while True:
            self.serials[stem] += 1
            if (name := f"{stem}_{self.serials[stem]}") not in self.taken:
                self.taken.add(name)
                return name

    def _depth(self, item: Frozen) -> int:
        return 1 + max((self.depths.get(id(part), 0) for part in item._parts()), default=0)

    def _event(self, event: Event) -> Any:
        data = self._data(event, "probability", "reliability", "rate")
        if len(data) > 1:  # the smaller one is the one that holds the digits
            del data[max(data, key=data.__getitem__)]
        entry = {**data, **_remarks(event)}
        bare = list(entry) == ["probability"] and not isinstance(entry["probability"], dict)
        return entry["probability"] if bare else entry

    def _data(self, item: Frozen, *keys: str) -> dict[str, Any]:
        return {key: self._value(getattr(item, key)) for key in keys if getattr(item, key) is not None}

    def _gate(self, gate: Gate) -> None:
        inputs = [self.written[id(node)] for node in gate.inputs]
        if not inputs:
            text = str(gate.kind in ("and", "atleast"))
        elif gate.kind == "not":
            text = f"~{inputs[0]}"
        elif gate.kind == "atleast":
            text = f"atleast({gate.k}, {', '.join(map(_bare, inputs))})"
        else:
            text = f"({_JOINS[gate.kind].join(inputs)})" if len(inputs) > 1 else inputs[0]
        depth = self._depth(gate)
        shared = self.uses[id(gate)] > 1 and (depth > 1 or len(inputs) > 1)
        if gate.name is None and depth <= _DEEPEST and not shared and not _remarks(gate):
            self.written[id(gate)], self.depths[id(gate)] = text, depth
            return
        name = self._new_name("gate") if gate.name is None else self._own_name(gate.name)
        self.sections["gates"][name] = _entry(gate, "logic", _bare(text))
        self.written[id(gate)] = quote(name)

    def _text(self, node: Node) -> str:
        return _bare(self.written[id(node)])

    def _parameter(self, parameter: Parameter) -> Any:
        if parameter.name == "time":
            raise InputError("A model file cannot hold a parameter named 'time'.", place=parameter.place)
        value = self._value(parameter.definition)
        notes = {**({"unit": parameter.unit} if parameter.unit else {}), **_remarks(parameter)}
        return {**(value if isinstance(value, dict) else {"value": value}), **notes} if notes else value

    def _value(self, value: Value) -> Any:
        return self.written[id(value)] if isinstance(value, Expression) else value

    def _expression(self, expression: Expression) -> None:
        written = self._spell(expression.operator, expression.arguments)
        depth = self._depth(expression)
        shared = self.uses[id(expression)] > 1
        if expression.arguments and (depth > _DEEPEST or shared or isinstance(expression, Fraction)):
            name = self._new_name("value")  # a deviate that is used twice must stay one draw
            self.sections["parameters"][name] = written
            self.written[id(expression)] = name
        else:
            self.written[id(expression)], self.depths[id(expression)] = written, depth

    def _spell(self, operator: str, arguments: tuple[Value, ...]) -> Any:
        values = list(map(self._value, arguments))
        if not arguments:
            return "time" if operator == "system-mission-time" else {"operator": operator}
        if operator == "fraction":
            return values[0]
        if (operator, len(values)) in _LAWS:
            kind, keys = _LAWS[operator, len(values)]
            given = dict(zip(keys.split(), values, strict=True))
            if given.get("time") == "time":
                del given["time"]
            return {"law" if kind in FORMS["law"] else "distribution": kind, **given}
        if operator == "histogram":
            return {"distribution": operator, "bounds": [values[0], *values[1::2]], "weights": values[2::2]}
        operands = list(map(self._operand, arguments))
        if len(operands) <= 50 and all(operands) and any(isinstance(item, Expression) for item in arguments):
            if operator in _INFIX and len(operands) > 1:
                return f" {_INFIX[operator]} ".join(operands)
            if operator in _CALLS.split():
                return f"{operator}({values[0]})"
            if operator == "neg":
                return f"-{operands[0]}"
        return {"operator": operator, "arguments": values}

    def _operand(self, argument: Value) -> str:
        """Return a value as part of a formula, or nothing if it cannot be one."""
        value = self._value(argument)
        if isinstance(value, float):
            return repr(value) if value >= 0 else f"({value!r})"
        if not isinstance(value, str) or value in _NOT_NAMES:
            return ""
        if re.fullmatch(r"[^\W\d]\w*", value):
            return value
        return "" if isinstance(argument, Parameter) else f"({value})"

    def _tree(self, tree: EventTree) -> dict[str, Any]:
        entry: dict[str, Any] = {"name": tree.name} if tree.name != tree.initiator else {}
        entry |= {**self._data(tree, "frequency"), **_remarks(tree)}
        if _is_simple(tree):
            entry["functions"] = {
                function.name: _entry(function, "logic", self._text(function.logic))
                for function in tree.functions
                if function.logic is not None
            }
            ways: dict[str, list[dict[str, str]]] = {}
            for path in tree.paths:
                ways.setdefault(path.sequence, []).append(path.states)
            entry["sequences"] = {
                name: paths[0] if len(paths) == 1 else paths for name, paths in ways.items()
            }
        else:
            entry["functions"] = {function.name: _remarks(function) for function in tree.functions}
            entry["sequences"] = {sequence.name: _remarks(sequence) for sequence in tree.sequences}
            entry["paths"] = [
                {"sequence": path.sequence, "steps": [step for step in map(self._step, path.steps) if step]}
                for path in tree.paths
            ]
        if tree.end_states:
            entry["end_states"] = {
                end.name: _entry(end, "sequences", list(end.sequences)) for end in tree.end_states
            }
        return entry

    def _step(self, step: Step) -> dict[str, Any]:
        entry: dict[str, Any] = (
            {} if step.function is None else {"function": step.function, "state": step.state}
        )
        if step.formulas:
            parts = [self.written[id(formula)] for formula in step.formulas]
            entry["logic"] = " & ".join(parts) if len(parts) > 1 else _bare(parts[0])
        if step.factors:
            entry["factors"] = list(map(self._value, step.factors))
        return entry


def _is_simple(tree: EventTree) -> bool:
    """Tell whether functions and their states say all there is to say about a tree."""
    logic = {function.name: function.logic for function in tree.functions}

    def plain(step: Step) -> bool:
        fails = logic.get(step.function or "")
        if fails is None or step.factors or len(step.formulas) != 1:
            return False
        if step.state == "works" and isinstance(step.formulas[0], Gate) and step.formulas[0].kind == "not":
            return step.formulas[0].inputs[0] is fails
        return step.state == "fails" and step.formulas[0] is fails

    return (
        all(node is not None for node in logic.values())
        and all(plain(step) for path in tree.paths for step in path.steps)
        and all(len(path.states) == len(path.steps) for path in tree.paths)
        and {path.sequence for path in tree.paths} == {s.name for s in tree.sequences}
        and not any(map(_remarks, tree.sequences))
    )


def _bare(text: str) -> str:
    """Drop the outer brackets. Only a whole and, or or xor starts with one."""
    return text[1:-1] if text.startswith("(") else text


def _entry(item: Described, key: str, value: object) -> Any:
    notes = _remarks(item)
    return {key: value, **notes} if notes else value


def _remarks(item: Described) -> dict[str, Any]:
    notes: dict[str, Any] = {"label": item.label} if item.label else {}
    if item.attributes:
        notes["attributes"] = {
            a.name: {"value": a.value, "type": a.type} if a.type else a.value for a in item.attributes
        }
        if len(notes["attributes"]) < len(item.attributes):
            name = getattr(item, "name", None)
            raise InputError(
                f"A model file cannot hold two attributes of one name on {name!r}.", place=item.place
            )
    return notes
