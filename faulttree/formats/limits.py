"""Limits on what a file may hold. Each is well above real models, and past it the file is refused."""

__all__ = ["MAX_CELLS", "MAX_FILE_BYTES", "MAX_NESTING", "MAX_WORKBOOK_BYTES"]

MAX_FILE_BYTES = 256 * 2**20
"""The size of any one input file."""

MAX_NESTING = 100
"""How deep tables and lists may nest in TOML and JSON. Gates that name each other do not count."""

MAX_WORKBOOK_BYTES = 256 * 2**20
"""The size of a workbook once it is unpacked."""

MAX_CELLS = 10_000_000
"""The cells of one table file, counting the empty ones that lie before a filled one."""
