"""The ``faulttree`` command: it parses arguments, calls the library and formats the answer."""

from faulttree.cli.program import main

__all__ = ["main"]
