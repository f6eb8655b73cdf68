import pytest
from saved_files import ENCODINGS

from eosa import AnalysisWarning, InputError
from faulttree.formats import limits
from faulttree.formats.text import decode, read_text

TEXT = 'name = "Žiha’s café"\nx = 1\n'


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("form", ENCODINGS)
def test_every_encoding_gives_the_same_text(form):
    assert decode(ENCODINGS[form](TEXT)) == TEXT


def test_a_code_page_is_never_guessed_in_silence():
    with pytest.warns(AnalysisWarning, match=r"Windows-1252.*'é'.*m\.toml, line 2"):
        decode("a\ncafé".encode("cp1252"), place="m.toml")


@pytest.mark.parametrize(
    ("declared", "actual"), [("ISO-8859-2", "iso-8859-2"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8")]
)
def test_an_xml_declaration_counts_only_when_the_bytes_leave_doubt(declared, actual):
    text = f'<?xml version="1.0" encoding="{declared}"?><a name="čaša"/>'
    assert decode(text.encode(actual)) == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b" \r\n\t", "empty"),
        (b"\xef\xbb\xbf", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("abc".encode("utf-16")[:-1], "not valid UTF-16"),
        (b"caf\x81", "not valid CP1252"),
        ("café ".encode() + "café".encode("cp1252"), "mixes UTF-8"),
        (b'<?xml version="1.0" encoding="klingon"?>\xe9', "'klingon' is unknown"),
    ],
)
def test_what_is_not_text_is_refused_with_its_file(tmp_path, data, cause):
    (tmp_path / "m.txt").write_bytes(data)
    with pytest.raises(InputError, match=rf"{cause}.*m\.txt"):
        read_text(tmp_path / "m.txt")


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "plant.xml").touch()
    with pytest.raises(InputError, match=r"no file .*plnat.*Did you mean 'plant\.xml'"):
        read_text(tmp_path / "plnat.xml")


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="it is a folder"):
        read_text(tmp_path)


def test_the_size_limit_is_exact(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    path = tmp_path / "m.txt"
    path.write_text("x" * 10)
    assert read_text(path) == "x" * 10
    path.write_text("x" * 11)
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(path)
