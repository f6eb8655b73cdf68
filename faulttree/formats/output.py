"""Writing files whole or not at all, and never over an input."""

from __future__ import annotations

import contextlib
import os
import stat
from collections.abc import Iterable

from eosa.errors import InputError
from faulttree.formats.text import FilePath

__all__ = ["check_output", "write_file"]


def check_output(path: FilePath, *, inputs: Iterable[FilePath] = ()) -> None:
    """Raise `InputError` if `path` cannot be written or is one of `inputs`. Call it before long work."""
    name = os.fspath(path)
    if not name or "\0" in name:
        raise InputError(f"Cannot write {name!r}: that is not a file name.")
    if os.path.isdir(name) or name.endswith(("/", os.sep)):
        raise InputError(f"Cannot write {name!r}: it is a folder. Give a file name.")
    folder = os.path.dirname(os.path.realpath(name))
    if os.path.exists(name):
        if any(os.path.exists(source) and os.path.samefile(name, source) for source in inputs):
            raise InputError(f"{name!r} is an input and will not be overwritten. Choose another name.")
        if not os.access(name, os.W_OK):
            raise InputError(f"Cannot write {name!r}: the file is read-only.")
    elif not os.path.isdir(folder):
        raise InputError(f"Cannot write {name!r}: there is no folder {os.path.dirname(name) or folder!r}.")
    elif not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {name!r}: the folder is read-only.")


def write_file(path: FilePath, content: str | bytes, *, inputs: Iterable[FilePath] = ()) -> None:
    """Write `content` (text as UTF-8) so that the file is either complete or as it was.

    The content goes to a temporary file beside the target, which then takes its place. A symbolic
    link is followed, and a file that is replaced keeps its permissions.

    Raises
    ------
    InputError
        If the path is one of `inputs` under any name, or cannot be written.
    """
    check_output(path, inputs=inputs)
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a pipe or a device must not be replaced
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)!r}: {error.strerror or error}.") from None


def _replace(target: str, data: bytes) -> None:
    draft = os.path.join(os.path.dirname(target), f".faulttree-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        raise
