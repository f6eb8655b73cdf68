"""The Open-PSA Model Exchange Format, read and written."""

from typing import TYPE_CHECKING

from eosa._lazy import lazy_exports

if TYPE_CHECKING:
    from faulttree.formats.openpsa.reader import read_openpsa as read_openpsa
    from faulttree.formats.openpsa.writer import openpsa_text as openpsa_text

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "faulttree.formats.openpsa.reader": "read_openpsa",
        "faulttree.formats.openpsa.writer": "openpsa_text",
    },
)
