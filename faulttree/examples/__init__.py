"""The bundled example models. The first line of each file is a comment that describes it."""

from __future__ import annotations

import re
from pathlib import Path

from eosa.errors import InputError, suggest

__all__ = ["example_descriptions", "example_path"]


def example_path(name: str) -> Path:
    """Return the file of a bundled example, named with or without its ending.

    Examples
    --------
    >>> example_path("cooling").name
    'cooling.toml'
    """
    files = _files()
    for file in sorted(files, key=lambda file: file.suffix != ".toml"):
        if name.casefold() in (file.name.casefold(), file.stem.casefold()):
            return file
    hint = suggest(name, [file.stem for file in files]) or " 'faulttree example' lists them."
    raise InputError(f"There is no example {name!r}.{hint}", element=name)


def example_descriptions() -> dict[str, str]:
    """Return the file name of each example, with what it shows."""
    descriptions = {}
    for file in _files():
        lines = file.read_text(encoding="utf-8").splitlines()
        first = lines[1] if lines[0].startswith("<?xml") else lines[0]
        descriptions[file.name] = re.sub(r"^(#|//|<!--)|-->$", "", first).strip()
    return descriptions


def _files() -> list[Path]:
    files = Path(__file__).parent.iterdir()
    return sorted(file for file in files if file.is_file() and file.suffix not in ("", ".py", ".pyc"))
