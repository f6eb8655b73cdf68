"""Values in a model file: numbers, formulas, distributions, laws of time, and ``[parameters]``."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from eosa.errors import InputError, suggest
from eosa.reservations import warn_of
from faulttree.formats.document import Section
from faulttree.model import laws
from faulttree.model.expressions import TIME, Expression, Parameter, Value
from faulttree.model.frozen import Attribute

__all__ = ["FORMS", "SIGNS", "Values", "in_order", "remarks"]

_Form = tuple[tuple[str, ...], tuple[str, ...], Callable[..., Expression]]


def _lognormal_of_moments(mean: Value, std: Value) -> Expression:
    ratio = std / mean
    spread = _call("sqrt", _call("log", 1 + ratio * ratio))
    return Expression("lognormal-deviate", _call("log", mean) - spread * spread / 2, spread)


def _beta_of_moments(mean: Value, std: Value) -> Expression:
    size = mean * (1 - mean) / (std * std) - 1
    if isinstance(size, float) and size <= 0:
        raise InputError(f"No beta distribution has the mean {mean} and a std as great as {std}.")
    return laws.beta(mean * size, (1 - mean) * size)


_TEST_OPTIONS = "first_test repair_rate duration test_rate test_failure available coverage bad_restart time"

FORMS: dict[str, dict[str, list[_Form]]] = {
    "distribution": {
        "uniform": [(("lower", "upper"), (), laws.uniform)],
        "normal": [(("mean", "std"), (), laws.normal)],
        "lognormal": [
            (("mean", "error_factor"), ("level",), laws.lognormal),
            (("mean", "std"), (), _lognormal_of_moments),
            (("mu", "sigma"), (), lambda mu, sigma: Expression("lognormal-deviate", mu, sigma)),
        ],
        "gamma": [
            (("shape", "scale"), (), laws.gamma),
            (("mean", "std"), (), lambda mean, std: laws.gamma(mean / std * mean / std, std * std / mean)),
        ],
        "beta": [(("alpha", "beta"), (), laws.beta), (("mean", "std"), (), _beta_of_moments)],
        "histogram": [(("bounds", "weights"), (), laws.histogram)],
    },
    "law": {
        "exponential": [(("rate",), ("time",), laws.exponential)],
        "repairable": [(("rate", "repair_rate"), ("on_demand", "time"), laws.repairable)],
        "weibull": [(("scale", "shape"), ("shift", "time"), laws.weibull)],
        "periodic_test": [(("rate", "interval"), tuple(_TEST_OPTIONS.split()), laws.periodic_test)],
    },
}
"""For each distribution and law, the ways to give it: required keys, optional keys and the maker."""

SIGNS = {
    **{"+": "add", "-": "sub", "*": "mul", "/": "div", "**": "pow", "negate": "neg", "where": "ite"},
    **{"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "df"},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan"},
}
"""The operators that formulas spell otherwise than expressions do."""

_DERIVED: dict[str, Callable[..., Value]] = {
    "log2": lambda x: Expression("log", x) / math.log(2),
    "radians": lambda x: x * (math.pi / 180),
    "degrees": lambda x: x * (180 / math.pi),
    "sign": lambda x: Expression("gt", x, 0) - Expression("lt", x, 0),
    "hypot": lambda x, y: Expression("sqrt", x * x + y * y),
}
_REMARKS = ("label", "attributes")


class Values:
    """Reads the values of one document. Making it reads the ``[parameters]``."""

    def __init__(self, root: Section) -> None:
        self.parameters: dict[str, Parameter] = {}
        self._table = table = root.section("parameters")
        for home in (root.section("constants"), table):
            if "time" in home:
                warn_of([f"Formulas take this 'time' and not --time ({home.place('time')})."])
        needs = {}
        for name in table:
            if name in root.section("constants"):
                raise table.error(f"{name!r} is defined twice: as a constant and as a parameter.", name)
            with table.located(name):
                needs[name] = list(self._names_in(table.data[name]))
        for name in in_order(needs, table, "Parameters"):
            with table.located(name):
                self.parameters[name] = self._parameter(name)
        self.parameters = {name: self.parameters[name] for name in table}

    def read(self, section: Section, key: str) -> Value:
        """Return the value under a key."""
        return self._value(section.raw(key), section, key)

    def read_list(self, section: Section, key: str) -> list[Value]:
        """Return the values in the list under a key. One value will do for a list of one."""
        given = section.raw(key)
        return [self._value(item, section, key) for item in (given if isinstance(given, list) else [given])]

    def _parameter(self, name: str) -> Parameter:
        place = self._table.place(name)
        if not self._table.is_section(name):
            return Parameter(name, self.read(self._table, name), place=place)
        entry = self._table.section(name)
        if "value" in entry:
            entry.allow("value", "unit", *_REMARKS)
            definition = self.read(entry, "value")
        else:
            definition = self._from_table(entry, "unit", *_REMARKS)
        return Parameter(name, definition, unit=entry.text("unit", None), place=place, **remarks(entry))

    def _names_in(self, given: object) -> Iterator[str]:
        """Yield the parameters that a value uses. The document's nesting is bounded, so this may recurse."""
        if isinstance(given, str):
            from eosa.formulas import Formula

            names = (given,) if given in self._table else Formula(given).names
            yield from (name for name in names if name in self._table)
        elif isinstance(given, list):
            for item in given:
                yield from self._names_in(item)
        elif isinstance(given, Mapping):
            words = (*FORMS, "operator", "unit", *_REMARKS)
            yield from self._names_in([item for key, item in given.items() if key not in words])

    def _value(self, given: object, section: Section, key: str) -> Value:
        if isinstance(given, Mapping):
            if given is section.data[key]:
                return self._from_table(section.section(key))
            position = next(i for i, item in enumerate(section.data[key]) if item is given)
            return self._from_table(section.item(key, position))
        if not isinstance(given, str):
            return section.evaluate(given, key)
        if given in self.parameters:
            return self.parameters[given]
        with section.located(key):
            return self._formula(given, section, key)

    def _formula(self, text: str, section: Section, key: str) -> Value:
        from eosa.formulas import Formula

        formula, constants = Formula(text), section.constants
        if all(name in constants for name in formula.names):
            return section.evaluate(text, key)
        stack: list[Value] = []
        for kind, argument in formula.steps:
            if kind == "number":
                stack.append(argument)
            elif kind != "name":
                operands = stack[-argument:]
                made = _DERIVED[kind](*operands) if kind in _DERIVED else None
                stack[-argument:] = [Expression(SIGNS.get(kind, kind), *operands) if made is None else made]
            elif argument in self.parameters or argument in constants:
                stack.append(self.parameters.get(argument) or constants[argument])
            elif argument == "time":
                stack.append(TIME)
            else:
                hint = suggest(argument, [*self._table, *constants, "time"])
                raise InputError(f"There is no constant or parameter {argument!r}.{hint}", element=argument)
        return stack[0]

    def _from_table(self, entry: Section, *extra: str) -> Expression:
        if "operator" in entry:
            entry.allow("operator", "arguments", *extra)
            arguments = self.read_list(entry, "arguments") if "arguments" in entry else []
            return Expression(entry.text("operator"), *arguments, place=entry.place())
        family = next((word for word in FORMS if word in entry), None)
        if family is None:
            hints = "".join(suggest(key, [*FORMS, "operator", "value"]) for key in entry)
            raise entry.error(f"A value in braces needs the key 'distribution', 'law' or 'operator'.{hints}")
        kind = entry.text(family, choices=list(FORMS[family]))
        forms = FORMS[family][kind]
        entry.allow(family, *dict.fromkeys(key for form in forms for key in (*form[0], *form[1])), *extra)
        keys = [key for key in entry if key != family and key not in extra]
        for required, optional, make in forms:
            if set(required) <= set(keys) <= {*required, *optional}:
                given = {key: self._argument(entry, key) for key in keys}
                for key in ("mean", "std") if kind != "normal" else ():
                    if isinstance(given.get(key), float) and given[key] <= 0:
                        raise entry.error(f"{key!r} is {given[key]}; use a value above 0.", key)
                try:
                    with entry.located():
                        return make(**given)._with(place=entry.place())
                except ZeroDivisionError:
                    raise entry.error(f"The std of the {family} {kind!r} is too small.") from None
        ways = "; or ".join(" and ".join(form[0]) for form in forms)
        raise entry.error(f"The {family} {kind!r} takes {ways}.")

    def _argument(self, entry: Section, key: str) -> Any:
        if key in ("bounds", "weights"):
            return self.read_list(entry, key)
        if key == "available" and isinstance(entry.data[key], bool):
            return float(entry.data[key])
        return self.read(entry, key)


def _call(function: str, argument: Value) -> Value:
    expression = Expression(function, argument)
    return expression if isinstance(argument, Expression) else expression.value()


def remarks(entry: Section) -> dict[str, Any]:
    """Return an entry's label and attributes, as keyword arguments."""
    attributes = []
    table = entry.section("attributes")
    for name in table:
        if table.is_section(name):
            typed = table.section(name)
            typed.allow("value", "type")
            attributes.append(Attribute(name, typed.text("value"), typed.text("type", None)))
        else:
            attributes.append(Attribute(name, table.text(name)))
    return {"label": entry.text("label", None), "attributes": tuple(attributes)}


def in_order(needs: Mapping[str, Iterable[str]], table: Section, kind: str) -> list[str]:
    """Return the keys of `table`, each after those that it needs, or refuse a cycle and show it."""
    done: dict[str, None] = {}
    for start in needs:
        trail = {} if start in done else {start: iter(needs[start])}
        stack = list(trail)
        while stack:
            for name in trail[stack[-1]]:
                if name in trail:
                    cycle = [*stack[stack.index(name) :], name]
                    shown = cycle if len(cycle) <= 24 else [*cycle[:12], "…", *cycle[-11:]]
                    message = f"{kind} form a cycle: {' -> '.join(shown)}."
                    raise InputError(message, place=table.place(name), element=name, value=cycle)
                if name in needs and name not in done:
                    trail[name] = iter(needs[name])
                    stack.append(name)
                    break
            else:
                del trail[stack[-1]]
                done[stack.pop()] = None
    return list(done)
