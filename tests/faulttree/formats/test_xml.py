import subprocess
import sys

import pytest

from eosa.errors import AnalysisWarning, InputError
from faulttree.formats import xml
from faulttree.formats.xml import parse_xml, read_xml

BODY = '\n<a name="Žé">\n<b>café €</b>\n</a>'


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>' + BODY


@pytest.mark.parametrize(
    "content",
    [
        declared("UTF-8").encode(),
        declared("UTF-8").encode("utf-8-sig"),
        declared("UTF-8").replace("\n", "\r\n").encode(),
        declared("UTF-16").encode("utf-16"),
        declared("UTF-16").encode("utf-16-be"),
        declared("UTF-8").encode("utf-16"),
        declared("UTF-16").encode(),
        declared("windows-1252").encode("cp1252"),
        declared("ISO-8859-15").encode("iso8859-15"),
        declared("GB18030").encode("gb18030"),
        BODY.encode("utf-16"),
    ],
    ids=range(11),
)
def test_any_encoding_gives_the_same_tree(tmp_path, content):
    path = tmp_path / "é a.XML"
    path.write_bytes(content)
    root = read_xml(path)
    assert (root.attributes, root.children[0].text, root.children[0].line) == ({"name": "Žé"}, "café €", 3)


def test_a_code_page_under_a_utf8_declaration_is_read_with_a_warning(tmp_path):
    path = tmp_path / "a.xml"
    path.write_bytes(declared("UTF-8").encode("cp1252"))
    with pytest.warns(AnalysisWarning, match="Windows-1252"):
        assert read_xml(path).attributes == {"name": "Žé"}


def test_blank_lines_above_the_declaration_keep_the_line_numbers():
    assert parse_xml('\n\n<?xml version="1.0"?>\n<a/>').line == 4


def test_namespaces_are_parted_from_names():
    root = parse_xml('<a xmlns="urn:one" xmlns:y="urn:two" y:k="v"><y:b/></a>')
    assert [(item.namespace, item.tag) for item in root.walk()] == [("urn:one", "a"), ("urn:two", "b")]
    assert root.attributes == {"urn:two k": "v"}


def test_text_keeps_its_inner_blanks():
    text = "x" + " " * 20_000 + "&lt;<![CDATA[&]]> <!-- no --> y"
    assert parse_xml(f"<a>\n {text}</a>").text == "x" + " " * 20_000 + "<&  y"


@pytest.mark.parametrize("doctype", ["<!DOCTYPE a>", '<!DOCTYPE a SYSTEM "absent.dtd">'])
def test_a_doctype_is_allowed_and_not_loaded(doctype):
    assert parse_xml(f'{doctype}<!-- &x; --><a k="&amp;&#65;"/>').attributes == {"k": "&A"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<a>\n<b>\n</a>", r"mismatched tag; <b> from line 2 is still open \(f.xml, line 3, column 3\)"),
        ("<a>", "no element found; <a> from line 1"),
        ("<a/><b/>", "junk after document element"),
        ("<a>&nbsp;</a>", "undefined entity"),
        ("<a>\ud800</a>", "broken character"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "other.xml">]><a>&e;</a>', "entity 'e' is refused"),
        ('<!DOCTYPE a [<!ENTITY % e "x">]><a/>', "entity 'e' is refused"),
        ('<!DOCTYPE a [<!ATTLIST a k CDATA "v">]><a/>', "ATTLIST declaration for 'a'"),
        ('<!DOCTYPE a SYSTEM "absent.dtd">\n<a value="1&e;0"/>', r"'e' is not defined.*line 2"),
    ],
    ids=range(9),
)
def test_bad_xml_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message) as caught:
        parse_xml(text, file="f.xml")
    assert caught.value.place.startswith("f.xml")


def test_the_number_of_elements_is_limited(monkeypatch):
    monkeypatch.setattr(xml, "MAX_ELEMENTS", 3)
    assert len(parse_xml("<a><b/><b/></a>").children) == 2
    with pytest.raises(InputError, match="limit of 3 XML elements"):
        parse_xml("<a><b/><b/><b/></a>")


CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from eosa.errors import InputError
from faulttree.formats.xml import parse_xml
levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
for text in (f'<!DOCTYPE a [<!ENTITY e0 "ha">{levels}]><a>&e12;</a>', "<a>" * 5_000_000):
    try:
        parse_xml(text)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_expansion_and_endless_nesting_are_refused_under_a_cap_on_memory_and_time():
    run = subprocess.run([sys.executable, "-c", CAPPED], capture_output=True, text=True, check=True)
    entity, nesting = run.stdout.splitlines()
    assert "entity 'e0' is refused" in entity
    assert "deeper than the limit of 200,000" in nesting
