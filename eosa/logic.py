"""Boolean logic written as text, parsed in linear time and without recursion.

Operators bind as in Python: ``~``, then ``&``, ``^``, ``|``, ``not``, ``and``, ``or``.
``atleast(k, ...)`` holds when k or more of its inputs do. ``True`` and ``False``, also in lower
case, are constants. A name that is not an identifier, or is one of these words, goes in double
quotes, where ``\\"`` stands for a quote and ``\\\\`` for a backslash.
"""

from __future__ import annotations

import operator
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from typing import Any, NoReturn, TypeAlias, TypeVar

from eosa.errors import AnalysisWarning, InputError, suggest

__all__ = ["Program", "Step", "parse", "quote"]

Step: TypeAlias = tuple[str, Any, int]
Truth = TypeVar("Truth")

_CONSTANTS = {"True": True, "true": True, "False": False, "false": False}
_RESERVED = {"and", "or", "not", "atleast", *_CONSTANTS}
_WORD = r"[^\W\d]\w*"
_TOKEN = rf'({_WORD})|("(?:[^"\\]++|\\.)*+")|(\w[\w.]*)|(\S)'
_TOKEN_KINDS = ("", "word", "quoted", "number", "sign")
_BINDING = {"or": 1, "and": 2, "not": 3, "|": 4, "^": 5, "&": 6, "~": 7}
_KINDS = {"or": "or", "and": "and", "not": "not", "|": "or", "^": "xor", "&": "and", "~": "not"}
_FOLDS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
# Python binds these symbols tighter than the word, though a reader may take them as its equals.
_SURPRISES = {"and": ("|", "^"), "not": ("|", "^", "&")}
_FOREIGN = {"!": "~", "*": "&", "+": "|", "AND": "and", "OR": "or", "NOT": "not", "xor": "^", "XOR": "^"}
_EXCERPT = 30


class Program:
    """Parsed logic, in postfix order.

    Attributes
    ----------
    steps
        Each is ``("name", text, column)``, ``("const", value, 0)``, ``("not", 1, 0)``,
        ``("and" | "or" | "xor", inputs, 0)`` or ``("atleast", inputs, k)``, where `inputs` counts
        the values that the step takes from the stack. ``xor`` is parity.
    names
        The names, in the order of their first use.

    Examples
    --------
    >>> parse("a & ~b").steps
    [('name', 'a', 1), ('name', 'b', 6), ('not', 1, 0), ('and', 2, 0)]
    """

    def __init__(self, steps: Iterable[Step]) -> None:
        self.steps: list[Step] = list(steps)
        self.names: tuple[str, ...] = tuple({text: 0 for kind, text, _ in self.steps if kind == "name"})

    def __repr__(self) -> str:
        return f"<Program of {len(self.steps)} steps over {len(self.names)} names>"

    def evaluate(self, values: Mapping[str, Truth]) -> Truth:
        """Return the logic's value, given a bool or a NumPy array of bools for each name.

        Logic that holds no name gives a plain bool.

        Examples
        --------
        >>> parse("atleast(2, a, b, c)").evaluate({"a": True, "b": False, "c": True})
        True
        """
        self.check_names(values)
        stack: list[Any] = []
        for kind, argument, k in self.steps:
            if kind == "name":
                stack.append(values[argument] != 0)
            elif kind == "const":
                stack.append(argument)
            elif kind == "not":
                stack[-1] = stack[-1] ^ True
            else:
                inputs = stack[-argument:]
                del stack[-argument:]
                stack.append(sum(inputs) >= k if kind == "atleast" else reduce(_FOLDS[kind], inputs))
        result: Truth = stack[0]
        return result

    def check_names(self, known: Mapping[str, object], *, what: str = "name") -> None:
        """Raise `InputError` at the first name that is not a key of `known`."""
        for name in self.names:
            if name not in known:
                column = next(step[2] for step in self.steps if step[:2] == ("name", name))
                raise InputError(
                    f"Unknown {what} {name!r} at column {column} of the logic.{suggest(name, known)}",
                    element=name,
                )

    def fixed(self, values: Mapping[str, bool]) -> Program:
        """Return the logic with constants in place of some names."""
        return Program(
            ("const", values[step[1]], 0) if step[0] == "name" and step[1] in values else step
            for step in self.steps
        )

    def with_names_negated(self) -> Program:
        """Return the same statement for names of the opposite meaning: "has failed" for "works"."""
        steps: list[Step] = []
        for step in self.steps:
            steps += [step, ("not", 1, 0)] if step[0] == "name" else [step]
        return Program(steps)


def quote(name: object) -> str:
    """Return a name as logic spells it: bare where it can be, otherwise in double quotes.

    Examples
    --------
    >>> print(quote("pump_a"), quote("pump A"), quote("True"))
    pump_a "pump A" "True"
    """
    text = str(name)
    if re.fullmatch(_WORD, text) and text not in _RESERVED:
        return text
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def parse(text: str) -> Program:
    """Parse logic. A syntax error raises `InputError` with its column.

    Words and symbols mixed so that Python's binding may surprise, as in ``a | b and c``,
    are read as Python reads them, with a warning.

    Examples
    --------
    >>> parse('power | "pump A" & pump_b').names
    ('power', 'pump A', 'pump_b')
    """
    if not isinstance(text, str):
        raise InputError(f"Logic must be text, such as 'a & b | c', not {type(text).__name__}.", value=text)
    if not text.strip():
        raise InputError("The logic is empty; write an expression such as 'a & b | c'.")
    return _Parser(text).run()


class _Pending:
    """An operator or an opening bracket whose inputs are still being read."""

    __slots__ = ("inputs", "k", "offset", "symbol")

    def __init__(self, symbol: str, offset: int, inputs: int, k: int = 0) -> None:
        self.symbol, self.offset, self.inputs, self.k = symbol, offset, inputs, k


class _Parser:
    """Operator-precedence parsing, in which a run of one operator becomes one step."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = self._scan()
        self.steps: list[Step] = []
        self.pending: list[_Pending] = []
        self.warned = False

    def _scan(self) -> Iterator[tuple[str, str, int]]:
        for match in re.finditer(_TOKEN, self.text, re.DOTALL):
            yield _TOKEN_KINDS[match.lastindex or 0], match.group(), match.start()
        while True:
            yield "end", "", len(self.text.rstrip())

    def run(self) -> Program:
        while True:
            self._read_operand()
            if not self._read_operator():
                return Program(self.steps)

    def _read_operand(self) -> None:
        for kind, token, offset in self.tokens:
            inside = self.pending[-1].symbol if self.pending else ""
            if token in ("~", "not"):
                # After a symbol Python allows no "not", so there it can only mean "~".
                tight = _BINDING.get(inside, 0) > _BINDING["not"]
                self.pending.append(_Pending("~" if tight else token, offset, 1))
            elif token == "(":
                self.pending.append(_Pending(token, offset, 1))
            elif token == "atleast":
                self.pending.append(_Pending(token, offset, 1, self._read_threshold(offset)))
            elif token == ")" and inside == "atleast" and self.pending[-1].inputs > 1:
                self.pending[-1].inputs -= 1  # a trailing comma
                return self._close(offset)
            elif token in _CONSTANTS:
                return self.steps.append(("const", _CONSTANTS[token], 0))
            elif kind == "word" and token not in _RESERVED:
                return self.steps.append(("name", token, offset + 1))
            elif kind == "quoted":
                return self.steps.append(("name", re.sub(r'\\(["\\])', r"\1", token[1:-1]), offset + 1))
            else:
                self._unexpected(kind, token, offset, "a name")

    def _read_threshold(self, offset: int) -> int:
        opening, k, comma = (next(self.tokens)[1] for _ in range(3))
        if opening != "(" or comma != "," or not re.fullmatch("[0-9]{1,18}", k):
            self._fail("'atleast' takes a whole number and then its inputs: atleast(2, a, b, c)", offset)
        return int(k)

    def _read_operator(self) -> bool:
        """Read what follows an operand, and say whether another operand is due."""
        kind, token, offset = next(self.tokens)
        while token == ")":
            self._close(offset)
            kind, token, offset = next(self.tokens)
        if kind == "end":
            self._reduce("", offset)
            if self.pending:
                self._fail("this bracket is never closed", self.pending[-1].offset)
            return False
        if token != "," and _KINDS.get(token, "not") == "not":
            self._unexpected(kind, token, offset, "an operator")
        self._reduce(token, offset)
        if self.pending and self.pending[-1].symbol == ("atleast" if token == "," else token):
            self.pending[-1].inputs += 1
        elif token == ",":
            self._fail("a comma belongs only between the inputs of atleast(k, ...)", offset)
        else:
            self.pending.append(_Pending(token, offset, 2))
        return True

    def _reduce(self, coming: str, offset: int) -> None:
        """Emit the pending operators that bind tighter than the token that comes next."""
        inner = ""
        while self.pending and _BINDING.get(self.pending[-1].symbol, 0) > _BINDING.get(coming, 0):
            done = self.pending.pop()
            self._warn_if_surprising(done.symbol, inner, done.offset)
            self.steps.append((_KINDS[done.symbol], done.inputs, 0))
            inner = done.symbol
        self._warn_if_surprising(coming, inner, offset)

    def _close(self, offset: int) -> None:
        self._reduce(")", offset)
        if not self.pending:
            self._fail("this bracket was never opened", offset)
        bracket = self.pending.pop()
        if bracket.symbol == "atleast":
            if bracket.k > bracket.inputs:
                self._fail(f"atleast asks for {bracket.k} of only {bracket.inputs} inputs", bracket.offset)
            self.steps.append(("atleast", bracket.inputs, bracket.k))

    def _warn_if_surprising(self, word: str, symbol: str, offset: int) -> None:
        if symbol in _SURPRISES.get(word, ()) and not self.warned:
            self.warned = True
            warnings.warn(
                f"At {self._place(offset)}, {symbol!r} binds tighter than {word!r}, as in Python. "
                "Add brackets to say which is meant.",
                AnalysisWarning,
                stacklevel=2,
            )

    def _unexpected(self, kind: str, token: str, offset: int, wanted: str) -> NoReturn:
        if kind == "end":
            self._fail(f"it ends where {wanted} should follow", offset)
        if token == '"':
            self._fail("this quote is never closed", offset)
        problem = f"expected {wanted} but found {token[:_EXCERPT]!r}"
        if token in _FOREIGN:
            problem += f"; write {_FOREIGN[token]!r}"
        elif token == "(":
            problem += "; the only function is atleast(k, ...)"
        elif token not in "&|^~),":
            problem += "; a name that is not a plain identifier goes in double quotes"
        self._fail(problem, offset)

    def _place(self, offset: int) -> str:
        start = self.text.rfind("\n", 0, offset) + 1
        line = self.text.count("\n", 0, offset) + 1
        excerpt = self.text[max(start, offset - _EXCERPT) : offset + _EXCERPT].partition("\n")[0]
        return f"{f'line {line}, ' if start else ''}column {offset - start + 1} of the logic {excerpt!r}"

    def _fail(self, problem: str, offset: int) -> NoReturn:
        raise InputError(f"Syntax error at {self._place(offset)}: {problem}.", value=offset + 1)
