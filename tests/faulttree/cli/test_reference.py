"""The reference pages name every flag, and state the limits that the code holds."""

import re
from pathlib import Path

import pytest

from eosa import formulas
from faulttree.cli.commands import command_parser
from faulttree.formats import limits, xml
from faulttree.formats.openpsa import definitions, includes, paths
from faulttree.model import common_causes

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize("command", ["analyze", "cutsets", "modes", "check", "example"])
def test_every_flag_is_documented(command):
    flags = set(re.findall(r"--[a-z-]+", command_parser(command).format_help()))
    assert flags <= set(re.findall(r"--[a-z-]+", (DOCS / "command-line.md").read_text(encoding="utf-8")))


def test_the_stated_limits_are_the_real_ones():
    section = (DOCS / "files.md").read_text(encoding="utf-8").split("## Limits")[1]
    cells = [line.split("|")[2] for line in section.splitlines() if line.startswith("|")]
    stated = [int(digits.replace(",", "")) for cell in cells for digits in re.findall(r"\d[\d,]*", cell)]
    assert stated == [
        limits.MAX_FILE_BYTES / 2**20,
        limits.MAX_WORKBOOK_BYTES / 2**20,
        limits.MAX_CELLS,
        limits.MAX_NESTING,
        formulas.MAX_LENGTH,
        formulas.MAX_DEPTH,
        common_causes.MAX_EVENTS,
        xml.MAX_ELEMENTS,
        xml.MAX_DEPTH,
        includes.MAX_INCLUDES,
        includes.MAX_INCLUDE_DEPTH,
        definitions.MAX_COMPONENT_DEPTH,
        paths.MAX_WALK,
    ]
