"""Static fault trees in the Galileo text format."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from eosa.errors import InputError, suggest
from faulttree.formats.exporting import refuse_loss, warn_of_loss
from faulttree.formats.gate_lists import ListedGate, assemble, flatten
from faulttree.formats.text import FilePath, read_text
from faulttree.model.expressions import TIME, Expression
from faulttree.model.logic_model import LogicModel
from faulttree.model.nodes import Event

__all__ = ["galileo_text", "parse_galileo", "read_galileo"]

_FORM = "Galileo"
_TOKEN = re.compile(r'(\s+|//[^\n]*|/\*.*?\*/)|"([^"\n]*)"|([;=]|(?:[^\s";=/]|/(?![/*]))++)|(.)', re.DOTALL)
_VOTE = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_DYNAMIC = {
    "pand": "priority-AND",
    "por": "priority-OR",
    "sand": "sequential-AND",
    "seq": "sequence-enforcing",
    "mutex": "mutual-exclusion",
    "fdep": "functional-dependency",
    "pdep": "probabilistic-dependency",
    "rdep": "rate-dependency",
    **dict.fromkeys(["spare", "csp", "wsp", "hsp"], "spare"),
}
# Each of these changes the answer in a way that is not modelled, unless it has the value given.
_NEUTRAL = {"cov": 1.0, "res": 0.0, "repl": 1.0, "phases": 1.0}
_KEYS = ("prob", "lambda", "repair", "dorm", *_NEUTRAL)


class _Token(NamedTuple):
    text: str
    quoted: bool = False


_EQUALS = _Token("=")


def read_galileo(path: FilePath) -> LogicModel:
    """Read a static fault tree from a Galileo file. Dynamic gates are refused by name."""
    return parse_galileo(read_text(path), file=os.fspath(path))


def parse_galileo(text: str, *, file: str = "Galileo") -> LogicModel:
    """Read a static fault tree from Galileo text.

    Examples
    --------
    >>> model = parse_galileo('toplevel "T"; "T" 1of2 "A" "B"; "A" prob=0.1; "B" lambda=2e-4 dorm=0;')
    >>> model.tops["T"].inputs
    (Event('A', 0.1), Event('B', rate=0.0002))
    """
    tops: dict[str, str] = {}
    entries: list[ListedGate | Event] = []
    for (first, *rest), place in _statements(text, file):
        if first.quoted or first.text.lower() not in ("toplevel", "param"):
            entries.append(_entry(first, rest, place))
        elif first.text.lower() == "param":
            raise InputError("Parametric Galileo ('param') is not supported; give numbers.", place=place)
        elif tops or len(rest) != 1:
            raise InputError("A file has one 'toplevel' statement, which gives one name.", place=place)
        else:
            tops[rest[0].text] = place
    if not tops:
        raise InputError("There is no 'toplevel' statement to name the top event.", place=file)
    return assemble(entries, tops)


def _statements(text: str, file: str) -> Iterator[tuple[list[_Token], str]]:
    line = start = 1
    tokens: list[_Token] = []
    for match in _TOKEN.finditer(text):
        blank, quoted, word, stray = match.groups()
        if blank:
            line += blank.count("\n")
        elif stray or quoted == "":
            fault = (
                "A name is empty"
                if not stray
                else f"A {'comment' if stray == '/' else 'quote'} is not closed"
            )
            raise InputError(f"{fault}.", place=f"{file}, line {line}")
        elif word != ";":
            start = start if tokens else line
            tokens.append(_Token(word or quoted, not word))
        elif tokens:
            yield tokens, f"{file}, line {start}"
            tokens = []
    if tokens:
        message = f"The statement that starts with {tokens[0].text[:60]!r} does not end in ';'."
        raise InputError(message, place=f"{file}, line {start}")


def _entry(first: _Token, rest: list[_Token], place: str) -> ListedGate | Event:
    name = first.text

    def error(reason: str) -> InputError:
        return InputError(f"{name[:200]!r} {reason}", place=place, element=name)

    if first == _EQUALS or not rest or rest[0].quoted:
        raise error("must be followed by a gate type such as 'or', or by data such as prob=0.1.")
    word = rest[0].text.lower()
    if (base := re.split("[-<]", word)[0]) in _DYNAMIC or re.fullmatch(r"[0-9]*insp[0-9.]*", word):
        what = f"a dynamic {_DYNAMIC[base]} gate" if base in _DYNAMIC else "an inspection module"
        raise error(f"is {what} ({word!r}), which is not supported; only static trees are read.")
    if rest[1:2] == [_EQUALS]:
        try:
            return _event(name, _data(rest), place)
        except InputError as fault:
            raise fault if fault.place else error(fault.message) from None
    inputs = [token.text for token in rest[1:]]
    vote = _VOTE.fullmatch(word)
    if not vote and word not in ("and", "or"):
        raise error(f"has the gate type {word[:60]!r}; use and, or, or a vote such as 2of3.")
    if not inputs or _EQUALS in rest:
        raise error("has '=' among its inputs; is a ';' missing?" if inputs else "has no inputs.")
    if vote and vote[2] and int(vote[2]) != len(inputs):
        raise error(f"is a {word} gate with {len(inputs)} inputs.")
    if vote:
        return ListedGate(name, "atleast", inputs, int(vote[1] or vote[3]), place=place)
    return ListedGate(name, word, inputs, place=place)


def _data(tokens: list[_Token]) -> dict[str, float]:
    if len(tokens) % 3 or any(token != _EQUALS for token in tokens[1::3]):
        raise InputError("must have its data as key=value pairs; is a ';' missing?")
    data = {}
    for (spelt, _), (text, _) in zip(tokens[::3], tokens[2::3], strict=True):
        if (key := spelt.lower()) not in _KEYS:
            raise InputError(
                f"has the attribute {spelt[:60]!r}, which is not supported.{suggest(key, _KEYS)}"
            )
        if key in data:
            raise InputError(f"has the attribute {key!r} twice.")
        data[key] = float(text) if _NUMBER.fullmatch(text) else math.nan
        if not 0 <= data[key] < math.inf:
            raise InputError(
                f"has {key}={text[:60]}; use a finite number of 0 or more, with a decimal point."
            )
        if data[key] != _NEUTRAL.get(key, data[key]):
            raise InputError(
                f"has {key}={text[:60]}, which is not supported; only {key}={_NEUTRAL[key]:g} is."
            )
    return data


def _event(name: str, data: dict[str, float], place: str) -> Event:
    """Make an event. Dormancy matters only under a spare gate, and there is none."""
    probability, rate, repair = data.get("prob"), data.get("lambda"), data.get("repair")
    if probability is None and rate is None:
        raise InputError("has neither prob= nor lambda=.")
    if probability and (rate or repair):
        raise InputError("has prob= beside a rate, which tools read in different ways; give only one.")
    if rate and repair:
        return Event(name, Expression("GLM", 0.0, rate, repair, TIME, place=place), place=place)
    if rate or probability is None:
        return Event(name, rate=rate, place=place)
    return Event(name, probability, place=place)


def galileo_text(model: LogicModel) -> str:
    """Return a fault tree of one top event, with and, or and voting gates only, as Galileo.

    Examples
    --------
    >>> print(galileo_text(LogicModel.collect({"T": Event("A", 0.1) & Event("B", rate=1e-3)})), end="")
    toplevel "T";
    "T" and "A" "B";
    "A" prob=0.1;
    "B" lambda=0.001 dorm=1;
    """
    tops, gates, events, house_events, lost = flatten(model, _FORM)
    if len(tops) != 1:
        refuse_loss(_FORM, f"{len(tops)} top events; it takes one")
    for house in house_events:
        refuse_loss(_FORM, f"the house event {house.name!r}", house.place)
    lines = [f"toplevel {_quoted(tops[0])};"]
    for gate in gates:
        if gate.kind in ("not", "xor") or not gate.inputs or gate.k == 0:
            what = f"{gate.kind!r}" if gate.kind in ("not", "xor") else "constant"
            refuse_loss(_FORM, f"the {what} gate {gate.name!r}", gate.place)
        kind = gate.kind if gate.k is None else f"{gate.k}of{len(gate.inputs)}"
        lines.append(f"{_quoted(gate.name)} {kind} {' '.join(map(_quoted, gate.inputs))};")
    for event in events:
        if not event.has_data:
            refuse_loss(_FORM, f"the event {event.name!r}, which has no probability", event.place)
        if event.rate is not None:
            lines.append(f"{_quoted(event.name)} lambda={event.rate!r} dorm=1;")
            continue
        q, r = event.chances()
        if not math.isclose(1 - q, r, rel_tol=1e-12):
            refuse_loss(_FORM, f"the reliability {r!r} of {event.name!r} without rounding it", event.place)
        lines.append(f"{_quoted(event.name)} prob={q!r};")
    labelled = [gate.name for gate in gates if gate.label] + [event.name for event in events if event.label]
    warn_of_loss(_FORM, lost + [f"the label of {name!r}" for name in labelled])
    return "\n".join(lines) + "\n"


def _quoted(name: object) -> str:
    if '"' in str(name) or not str(name).isprintable():
        refuse_loss(_FORM, f"the name {name!r}, with its quotation mark or unprintable character; rename it")
    return f'"{name}"'
