"""The syntax of TOML and JSON: parsing within limits, and finding the line that a key stands on."""

from __future__ import annotations

import re
from typing import Any, TypeAlias

from eosa.errors import InputError
from faulttree.formats import limits

__all__ = ["KeyPath", "Source"]

KeyPath: TypeAlias = tuple[str | int, ...]

# Closing quotes are optional and nothing backtracks, so a broken file is scanned in linear time too.
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_TOML_STRING = "|".join(
    [r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}', r"'''(?:[^']++|'(?!''))*+'{0,5}", _STRING, r"'[^'\n]*+'?"]
)


class Source:
    """One parsed TOML or JSON file."""

    def __init__(self, file: str, data: dict[str, Any], text: str = "", *, is_json: bool = False) -> None:
        self.file = file
        self.data = data
        self._text = text
        self._is_json = is_json
        self._lines: dict[KeyPath, int] | None = None

    @classmethod
    def parse(cls, file: str, text: str, *, is_json: bool) -> Source:
        """Parse text, refusing repeated keys and nesting past the limit."""
        try:
            _check_nesting(text, _STRING if is_json else f"{_TOML_STRING}|#.*")
            data = _parse_json(file, text) if is_json else _parse_toml(file, text)
        except InputError as error:
            raise error.at(file) from None
        except ValueError:
            raise InputError("A whole number has too many digits.", place=file) from None
        if not isinstance(data, dict):
            raise InputError("The file must hold one JSON object, in braces.", place=file)
        return cls(file, data, text, is_json=is_json)

    def line(self, path: KeyPath) -> int | None:
        """Return the line of a key, or else of the nearest key that holds it."""
        if self._lines is None:
            self._lines = _json_lines(self._text) if self._is_json else _toml_lines(self._text)
        while path and path not in self._lines:
            path = path[:-1]
        return self._lines.get(path)


def _check_nesting(text: str, ignored: str) -> None:
    bare = re.sub(ignored, "s", text)
    depth = deepest = 0
    for bracket in re.findall(r"[][{}]", bare):
        depth += 1 if bracket in "[{" else -1
        deepest = max(deepest, depth)
    if deepest > limits.MAX_NESTING or re.search(rf"(?:\.[\w \t-]*+){{{limits.MAX_NESTING}}}", bare):
        raise InputError(f"Tables and lists nest deeper than the limit of {limits.MAX_NESTING}.")


def _float(text: str) -> float:
    number = float(text)
    if number == 0 and re.match(r"[^eE]*[1-9]", text):
        raise InputError(f"{text[:80]} is too small for a floating-point number and would be read as 0.")
    return number


def _parse_toml(file: str, text: str) -> object:
    import tomllib

    try:
        return tomllib.loads(text, parse_float=_float)
    except tomllib.TOMLDecodeError as error:
        cause, _, position = str(error).partition(" (at ")
        lines = text.rstrip("\n").split("\n")
        found = re.match(r"line (\d+)", position)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip()
        if cause.startswith(("Cannot overwrite", "Cannot declare", "Cannot redefine", "Duplicate")):
            cause = "A key is defined twice"
        else:
            cause = f"The TOML is not valid: {cause[:1].lower()}{cause[1:200]}"
        raise InputError(
            f"{cause}, in {line[:100]!r}.{_hint(line)}", place=f"{file}, line {number}"
        ) from None


def _hint(line: str) -> str:
    if "\u00a0" in line:
        return " Replace the no-break space with an ordinary one."
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return " Use straight quotation marks."
    if re.search(r"=\s*(-?\d+,\d|-?\.\d|[\d.]+\s*%)", line):
        return " Write numbers such as 0.05 or 5e-2."
    if re.match(r"[\w-]*+([^\x00-\x7f]| +\w)[^=]*=", line, re.ASCII):
        return " Put a name with spaces or accents in quotation marks."
    return ""


def _parse_json(file: str, text: str) -> object:
    import json

    repeated = False

    def table(pairs: list[tuple[str, object]]) -> dict[str, object]:
        nonlocal repeated
        result = dict(pairs)
        repeated = repeated or len(result) < len(pairs)
        return result

    try:
        data = json.loads(text, object_pairs_hook=table, parse_float=_float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is not valid: {error.msg[:1].lower()}{error.msg[1:].removesuffix(' at')}.",
            place=f"{file}, line {error.lineno}, column {error.colno}",
        ) from None
    if repeated:
        _json_lines(text, file)
    return data


def _json_lines(text: str, file: str = "") -> dict[KeyPath, int]:
    """Map each key of valid JSON to its line, and refuse a key that is repeated."""
    import json

    lines: dict[KeyPath, int] = {}
    path: list[str | int] = []
    line = 1
    previous = ""
    for token in re.findall(rf"{_STRING}|[][{{}}:,\n]", text):
        if token == "\n":
            line += 1
            continue
        if token in ("{", "["):
            lines.setdefault(tuple(path), line)
            path.append("" if token == "{" else 0)
        elif token in ("}", "]"):
            path.pop()
        elif token == "," and isinstance(path[-1], int):
            path[-1] += 1
        elif token == ":":
            path[-1] = json.loads(previous)
            if tuple(path) in lines:
                raise InputError(f"The key {path[-1]!r} is defined twice.", place=f"{file}, line {line}")
            lines[tuple(path)] = line
        previous = token
    lines.pop((), None)
    return lines


def _toml_lines(text: str) -> dict[KeyPath, int]:
    """Map each table header and each key that starts a line of valid TOML to that line."""
    lines: dict[KeyPath, int] = {}
    arrays: dict[KeyPath, int] = {}
    table: KeyPath = ()
    key: list[str] = []
    line, depth, brackets, in_value = 1, 0, 0, False
    for token in re.findall(rf"{_TOML_STRING}|#.*|[\w-]+|[][{{}}=\n]", text):
        if token == "\n" and not depth:
            if brackets:
                table = _header_path(key, arrays, is_array=brackets > 1)
                _note(lines, table, line)
            key, brackets, in_value = [], 0, False
        elif in_value:
            depth += (token in ("[", "{")) - (token in ("]", "}"))
        elif token == "=":
            _note(lines, (*table, *key), line)
            in_value = True
        elif token == "[":
            brackets += 1
        elif token[0] not in "]#":
            key.append(_unquoted(token))
        line += token.count("\n")
    return lines


def _header_path(key: list[str], arrays: dict[KeyPath, int], *, is_array: bool) -> KeyPath:
    path: KeyPath = ()
    for count, part in enumerate(key, 1):
        path += (part,)
        if is_array and count == len(key):
            arrays[path] = arrays.get(path, -1) + 1
        if path in arrays:
            path += (arrays[path],)
    return path


def _note(lines: dict[KeyPath, int], path: KeyPath, line: int) -> None:
    for end in range(len(path)):
        lines.setdefault(path[: end + 1], line)


def _unquoted(token: str) -> str:
    if token[0] == '"' and "\\" in token:
        import tomllib

        return str(tomllib.loads(f"key = {token}")["key"])
    return token[1:-1] if token[0] in "\"'" else token
