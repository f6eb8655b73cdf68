import csv
import os
import stat

import pytest
from openpyxl import load_workbook

from eosa import InputError
from faulttree.formats.output import write_file
from faulttree.formats.table_writing import csv_text, write_table
from faulttree.formats.tables import read_tables

NAMES = ["=1+1", "+a", "-b", "@c", "'=d", "'e", 'Ž, "q"', "#N/A", "007"]


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail(descriptor):
        raise failure

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_file(tmp_path / "out", "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out", "old")]


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_an_input_is_not_overwritten_under_any_name(tmp_path, link):
    source = tmp_path / "model.toml"
    source.write_text("model")
    if link:
        link(source, tmp_path / "other")
    with pytest.raises(InputError, match="is an input"):
        write_file(tmp_path / "other" if link else f"{tmp_path}/./model.toml", "x", inputs=[source])
    assert source.read_text() == "model"


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    write_file(tmp_path / "link", "Ž")
    assert (tmp_path / "real").read_bytes() == "Ž".encode()
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o600


@pytest.mark.parametrize(("name", "cause"), [("missing/out", "no folder"), (".", "is a folder")])
def test_unwritable_paths(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_file(tmp_path / name, "x")


@pytest.mark.parametrize("ending", [".csv", ".TSV", ".xlsx"])
def test_names_and_numbers_come_back_as_they_were(tmp_path, ending):
    rows = [(name, -(0.1 + 0.2)) for name in NAMES]
    write_table(tmp_path / f"t{ending}", ["name", "x"], rows)
    read = read_tables(tmp_path / f"t{ending}").require("name", "x")
    assert [(row.text("name"), row.number("x")) for row in read] == rows


def test_no_csv_cell_starts_a_formula():
    text = csv_text(["=name"], [[name] for name in [*NAMES, " =a", "\t=a", "a\r=b"]])
    cells = [cell for row in csv.reader(text.splitlines(keepends=True)) for cell in row]
    assert len(cells) == len(NAMES) + 4
    assert not any(cell.strip().startswith(tuple("=+-@")) for cell in cells)


def test_workbook_text_is_stored_as_text_and_vast_counts_keep_their_digits(tmp_path):
    write_table(tmp_path / "t.xlsx", ["name"], [[value] for value in [*NAMES, 2**70, float("inf")]])
    cells = load_workbook(tmp_path / "t.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        (text, "s") for text in [*NAMES, str(2**70), "inf"]
    ]


@pytest.mark.parametrize(
    ("name", "cell", "cause"),
    [("t.xlsx", "a\x1b", "cannot hold"), ("t.xlsx", "a" * 40_000, "cannot hold"), ("t.ods", "a", "use .csv")],
)
def test_what_a_file_cannot_hold_is_refused(tmp_path, name, cell, cause):
    with pytest.raises(InputError, match=cause):
        write_table(tmp_path / name, ["name"], [[cell]])
    assert not list(tmp_path.iterdir())
