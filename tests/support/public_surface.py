"""The public surface as lines of text. Run this file to add what is new to the record in tests/frozen."""

import ast
import contextlib
import functools
import importlib
import inspect
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from command_line import run
from tabular_results import results

from faulttree.cli.commands import COMMANDS, command_parser
from faulttree.draw.choices import MEASURES, VIEWS

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "tests" / "frozen"
REFERENCE = ROOT / "docs" / "api.md"
PACKAGES = [
    "faulttree",
    "faulttree.laws",
    "faulttree.examples",
    "eosa",
    "eosa.limit_states",
    "eosa.levels",
    "eosa.design",
]

#: How the reference writes special methods.
OPERATORS = {
    "&": "__and__",
    "\\|": "__or__",
    "^": "__xor__",
    "~": "__invert__",
    "+": "__add__",
    "-": "__sub__",
    "*": "__mul__",
    "/": "__truediv__",
    "**": "__pow__",
    "[]": "__getitem__",
    "for": "__iter__",
    "in": "__contains__",
    "len": "__len__",
    "with": "__enter__",
}
#: Choices that the library checks, so that the parser does not know them.
CHOICES = {("draw", "--view"): VIEWS, ("draw", "--measure"): MEASURES}
#: Command lines that between them give every JSON key. They run among the frozen models.
RUNS = """\
analyze works-when.toml --importance --by-failures --truncated --max-order 1 --sensitivity --renyi 2
analyze vote.json --importance --effort 0
analyze tree.csv --method sampling --target-cov 0.2
analyze rates.toml --times 10,100 --uncertainty --samples 20
analyze event-tree.toml --times 10,100 --uncertainty --samples 20 --importance
analyze event-trees.toml
analyze network.toml
analyze truss.toml
analyze truncated-truss.toml
analyze pressed-piles.toml
analyze modes.toml --unobserved 2
analyze limit-states.toml --partition pairwise --sensitivity
analyze limit-states.toml --method sorm
analyze limit-states.toml --method sampling --target-cov 0.2
analyze load-sharing.toml
analyze loaded-truss.toml --max-depth 1
analyze loaded-truss.toml --method sampling --target-cov 0.2
analyze loaded-piles.toml
analyze --each tree.csv network.toml
cutsets tree.csv --min-order 1 --max-order 2 --cutoff 1e-9 --containing a --excluding b
cutsets tree.csv --truncated --max-order 2
cutsets tree.csv --paths
cutsets negation.json --prime-implicants
modes tree.csv
modes modes.toml
modes truncated-truss.toml
modes limit-states.toml --method sampling --target-cov 0.2
modes load-sharing.toml
check works-when.toml
check event-tree.toml --time 1
check network.toml
check modes.toml
check limit-states.toml
check load-sharing.toml
example
solve piles.toml --vary centre --reliability 0.99 --measure beta
sweep piles.toml --vary corner=0.93,0.94 --hold centre --reliability 0.99
sweep truncated-truss.toml --vary m1.reliability=0.9,0.99
compare tree.csv network.toml
compare tree.csv network.toml --vary '*.reliability' --reliability 0.99
""".splitlines()


@dataclass
class Entry:
    """A name in the reference."""

    package: str
    name: str
    called: bool
    tabular: bool
    members: list


def reference(text=None):
    """Read the tables of docs/api.md."""
    entries = []
    for section in (text or REFERENCE.read_text(encoding="utf-8")).split("\n## `")[1:]:
        package = section.partition("`")[0]
        for names, what, members in re.findall(r"^\| (`.*?) \| (.*?) \|(.*)\|$", section, re.MULTILINE):
            for name in re.findall("`(.+?)`", names):
                listed = [OPERATORS.get(word, word) for word in re.findall("`(.+?)`", members)]
                entries.append(Entry(package, name.rstrip("()"), "(" in name, "*tabular*" in what, listed))
    return entries


def package_of(name):
    top, *rest = name.split(".")
    if rest == ["examples"]:
        return importlib.import_module(name)
    return functools.reduce(getattr, rest, importlib.import_module(top))


def arguments(function):
    """Write a signature, as ``(a, b=, *, c=)``: an optional argument ends in ``=``."""
    words = []
    for p in inspect.signature(function).parameters.values():
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            words.append("*args" if p.kind is p.VAR_POSITIONAL else "**options")
        elif p.name != "self":
            words.append("/" * (p.kind is p.POSITIONAL_ONLY) + p.name + "=" * (p.default is not p.empty))
    return f"({', '.join(words)})"


@functools.cache
def _assigned(cls):
    """Return the attributes that a class declares, or that its methods set."""
    nodes = ast.walk(ast.parse(inspect.getsource(cls)))
    stored = (node for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store))
    return {node.attr for node in stored if ast.unparse(node.value) == "self"} | set(
        inspect.get_annotations(cls)
    )


def member(cls, name):
    """Write a method with its arguments, and an attribute bare. Return None if the class has neither."""
    for base in cls.__mro__[:-1]:
        if name in vars(base):
            value = getattr(cls, name)
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            return name + arguments(value) if is_method and name not in OPERATORS.values() else name
        if base.__module__.startswith(("eosa", "faulttree")) and name in _assigned(base):
            return name
    return None


def python_surface(entries=None):
    """Describe the names of the reference as the code has them now, leaving out any that it lacks."""
    entries = entries or reference()
    found = [(e, getattr(p, e.name)) for e in entries if hasattr(p := package_of(e.package), e.name)]
    listed = {}
    for entry, value in found:
        if inspect.isclass(value):
            tables = ["to_records", "to_table", "_repr_html_"] * entry.tabular
            listed.setdefault(value, []).extend(entry.members + tables)
    lines = set()
    for entry, value in found:
        path = f"{entry.package}.{entry.name}"
        lines.add(path + (arguments(value) if entry.called else ""))
        if inspect.isclass(value):
            bases = [base for base in value.__mro__[1:-1] if base in listed or base.__module__ == "builtins"]
            lines |= {f"{path} is a {base.__name__}" for base in bases}
            # An inherited member counts again where a subclass replaces it.
            names = listed[value] + [
                n for base in bases for n in listed.get(base, ()) if n.rstrip("()") in vars(value)
            ]
            lines |= {f"{path}.{text}" for name in names if (text := member(value, name.rstrip("()")))}
    return lines


def flag_surface():
    """Describe each command: what it needs, each flag, whether that takes a value, and its choices."""
    lines = set()
    for command in COMMANDS:
        needs = []
        for action in command_parser(command)._actions:
            flags = action.option_strings
            if action.required:
                needs.append(flags[-1] if flags else "ARGUMENT")
            if not flags:
                lines.add(f"{command} ARGUMENT")
                lines |= {f"{command} ARGUMENT..."} if action.nargs in ("+", "*") else set()
            for flag in flags:
                lines.add(f"{command} {flag}" + " VALUE" * (action.nargs != 0))
                lines |= {f"{command} {flag} {c}" for c in action.choices or CHOICES.get((command, flag), ())}
                if "Append" in type(action).__name__:
                    lines.add(f"{command} {flag} REPEATED")
        lines.add(f"{command} needs: {' '.join(sorted(needs))}".strip())
    return lines


def key_paths(value, path=""):
    """Yield a line for each object in some JSON: its path, and its keys."""
    if isinstance(value, list):
        for item in value:
            yield from key_paths(item, f"{path}[]")
    elif isinstance(value, dict):
        yield f"{path or '.'} has: {' '.join(sorted(key.replace(' ', '_') for key in value))}".strip()
        for key, item in value.items():
            yield from key_paths(item, f"{path}.{key}")


def json_surface(runs=RUNS):
    with contextlib.chdir(FROZEN / "models"):
        outputs = {line: run(*shlex.split(line), "--json").json for line in runs}
    return {f"{line} -> {keys}" for line, output in outputs.items() for keys in key_paths(output)}


def column_surface():
    return {f"{cls.__name__} has: {' '.join(sorted(r.to_records()[0]))}" for cls, r in results().items()}


def _split(line):
    """Part a line into what it describes, and the rule by which a later description may differ."""
    for mark, rule in (("(", _same_calls), (" needs:", _needs_no_more), (" has:", _has_no_less)):
        if mark in line:
            head, _, rest = line.partition(mark)
            return head + mark, rest.removesuffix(")"), rule
    return line, "", str.__eq__


def _needs_no_more(old, new):
    return set(new.split()) <= set(old.split())


def _has_no_less(old, new):
    return set(new.split()) >= set(old.split())


def _same_calls(old, new):
    """Say whether every call that fitted the old signature fits the new one, and means the same."""
    old, new = (text.replace(",", " ").split() for text in (old, new))

    def positional(words):
        end = next((i for i, word in enumerate(words) if word.startswith("*")), len(words))
        return [word.rstrip("=") for word in words[:end]]

    def required(words):
        return {word for word in words if word[0] != "*" and word[-1] != "="}

    before, after = positional(old), positional(new)
    return (
        before == (after if "*args" in old else after[: len(before)])
        and {word.rstrip("=") for word in old} - {"*"} <= {word.rstrip("=") for word in new}
        and required(new) <= required(old)
    )


def lost(record, surface):
    """Return the lines of a record that the surface no longer honours."""
    offers = {}
    for line in surface:
        head, rest, _ = _split(line)
        offers.setdefault(head, []).append(rest)
    parts = {line: _split(line) for line in record}
    return sorted(
        line
        for line, (head, old, rule) in parts.items()
        if not any(rule(old, new) for new in offers.get(head, ()))
    )


def recorded(path):
    return set(path.read_text(encoding="utf-8").splitlines())


def extend(path, surface):
    """Add to a record whatever it does not cover yet, and return those lines. Nothing is ever removed."""
    record = recorded(path) if path.exists() else set()
    added = lost(surface, record)
    path.write_text("".join(f"{line}\n" for line in sorted(record.union(added))), encoding="utf-8")
    return added


if __name__ == "__main__":
    surfaces = {
        "python": python_surface,
        "flags": flag_surface,
        "json": json_surface,
        "columns": column_surface,
    }
    for name, surface in surfaces.items():
        print(f"{name}.txt: {len(extend(FROZEN / f'{name}.txt', surface()))} lines added")
