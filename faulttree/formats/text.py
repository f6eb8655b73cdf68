"""Reading a file's bytes and decoding them, however the file was saved. Every reader starts here."""

from __future__ import annotations

import codecs
import os
import re
import warnings
from typing import TypeAlias

from eosa.errors import AnalysisWarning, InputError, suggest
from faulttree.formats import limits

__all__ = ["FilePath", "decode", "ending", "read_bytes", "read_text", "stem"]

FilePath: TypeAlias = "str | os.PathLike[str]"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CHUNK = 2**20


def ending(path: FilePath) -> str:
    """Return a file's ending in lower case, with its dot.

    Examples
    --------
    >>> ending("Plant.XML")
    '.xml'
    """
    return os.path.splitext(path)[1].lower()


def stem(path: FilePath) -> str:
    """Return a file's name without its folder and its ending."""
    return os.path.splitext(os.path.basename(path))[0]


def read_bytes(path: FilePath) -> bytes:
    """Return a file's content, refusing one that is missing, unreadable, empty or past the size limit."""
    name = os.fspath(path)
    chunks: list[bytes] = []
    try:
        with open(name, "rb") as file:
            # A pipe or a device reports no size, so the bytes are counted as well.
            size, count = os.fstat(file.fileno()).st_size, 0
            while max(size, count) <= limits.MAX_FILE_BYTES and (chunk := file.read(_CHUNK)):
                chunks.append(chunk)
                count += len(chunk)
    except FileNotFoundError:
        raise InputError(f"There is no file {name!r}.{_nearest_file(name)}", element=name) from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if os.path.isdir(name) else getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name!r}: {cause}.", element=name) from None
    if max(size, count) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"The file is larger than the limit of {limits.MAX_FILE_BYTES / 2**20:g} MB.", place=name
        )
    if not chunks:
        raise InputError("The file is empty.", place=name)
    return b"".join(chunks)


def read_text(path: FilePath) -> str:
    """Return a file's text as `decode` gives it, refusing a file that holds nothing but blanks."""
    return decode(read_bytes(path), place=os.fspath(path))


def decode(data: bytes, *, place: str | None = None) -> str:
    r"""Decode a text file and make every line end ``"\n"``.

    A byte-order mark decides; then UTF-16 is known by its zero bytes; then UTF-8 is tried; then the
    encoding in an XML declaration. What remains is read as Windows-1252, with a warning, since
    nothing in a file tells one code page from another.

    Examples
    --------
    >>> decode("Žiha\r\n".encode("utf-16"))
    'Žiha\n'
    """
    text = _characters(data, place).lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        raise InputError("This is not a text file: it holds zero bytes.", place=place)
    if not text or text.isspace():
        raise InputError("The file is empty.", place=place)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _characters(data: bytes, place: str | None) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _strictly(data[len(mark) :], encoding, place)
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > min(len(data), 400) / 4:
        return _strictly(data, "utf-16-be" if even > odd else "utf-16-le", place)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        first = error.start
    if b"\0" in data:
        return "\0"
    declared = re.match(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]{1,40})[\"']", data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _strictly(data, declared[1].decode(), place)
    line = data.count(b"\n", 0, first) + 1
    where = f"{place}, line {line}" if place else f"line {line}"
    if _mostly_utf8(data):
        raise InputError("The file mixes UTF-8 with other bytes; save it again as UTF-8.", place=where)
    text = _strictly(data, "cp1252", place)
    warnings.warn(
        f"The file is not UTF-8 and was read as Windows-1252. If {text[first]!r} is not the letter "
        f"you typed, save the file as UTF-8 ({where}).",
        AnalysisWarning,
        stacklevel=2,
    )
    return text


def _mostly_utf8(data: bytes) -> bool:
    """Tell whether valid UTF-8 letters outnumber broken bytes. In a code page they arise only by chance."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def _strictly(data: bytes, encoding: str, place: str | None) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(
            f"The encoding {encoding!r} is unknown; save the file as UTF-8.", place=place
        ) from None
    except UnicodeError as error:
        raise InputError(
            f"The file is not valid {encoding.upper()} at byte {getattr(error, 'start', 0)}; "
            "save it as UTF-8.",
            place=place,
        ) from None


def _nearest_file(name: str) -> str:
    folder, base = os.path.split(name)
    try:
        return suggest(base, os.listdir(folder or ".")[:2000])
    except OSError:
        return ""
