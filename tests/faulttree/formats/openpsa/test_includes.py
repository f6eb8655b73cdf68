import pytest
from exchange_models import ABC, A, B, basic, enumerated, fault_tree, gate, read_mef, save_mef, tag

from eosa.errors import AnalysisWarning, InputError
from faulttree.formats.openpsa import includes

TOP = fault_tree(gate("top", tag("and", A, B)))


def include(href, *content, **attributes):
    return tag(
        "xi:include", *content, href=href, **attributes, **{"xmlns:xi": "http://www.w3.org/2001/XInclude"}
    )


@pytest.mark.parametrize(
    "directive",
    [
        include("my%20data.xml"),
        include("my data.xml", xpointer="xpointer(/opsa-mef/*)"),
        include("my data.xml", xpointer="xpointer(//model-data)"),
        include("my data.xml", xpointer="element(/1/1)"),
        tag("model-data", include("my data.xml", xpointer="xpointer(/*/model-data[1]/define-basic-event)")),
        tag("include", file="my data.xml"),
    ],
)
def test_forms_of_inclusion(tmp_path, directive):
    included = save_mef(tmp_path, ABC, name="my data.xml")
    model = read_mef(tmp_path, TOP, directive)
    assert enumerated(model.tops["top"]) == pytest.approx(0.1 * 0.2)
    assert model.files[1:] == (str(included),)


def test_a_pointer_chooses_by_attribute_from_a_file_address(tmp_path):
    address = save_mef(tmp_path, ABC, name="data.xml").as_uri()
    model = read_mef(tmp_path, tag("model-data", include(address, xpointer="xpointer(//*[@name='b'])")))
    assert list(model.events) == ["b"]


def test_paths_are_relative_to_the_including_file_and_errors_name_the_included_one(tmp_path):
    (tmp_path / "sub").mkdir()
    save_mef(tmp_path / "sub", tag("model-data", include("event.xml")), name="part.xml")
    (tmp_path / "sub" / "event.xml").write_text("\n" + basic("a", 7), encoding="utf-16")
    with pytest.raises(InputError, match=r"probability 7.*event.xml, line 2"):
        read_mef(tmp_path, include("sub/part.xml"))


def test_a_fallback_is_used_with_a_warning(tmp_path):
    with pytest.warns(AnalysisWarning, match="fallback is used"):
        assert "a" in read_mef(tmp_path, include("absent.xml", tag("xi:fallback", ABC))).events


@pytest.mark.parametrize(
    ("directive", "message"),
    [
        (include("absent.xml"), "no file .*absent.xml' to include"),
        (include("."), "no file"),
        (include("model.xml"), "include each other in a cycle"),
        (include("https://example.invalid/data.xml"), "only local files"),
        (include("file://example.invalid/data.xml"), "only local files"),
        (include("data.xml", parse="text"), "parse='text' is not supported"),
        (include(""), "needs the attribute 'href'"),
        (include("data.xml", xpointer="xpointer(id('a'))"), "XPointer .* is not supported"),
        (include("data.xml", xpointer="xpointer(/other/*)"), "selects nothing"),
        (include("data.xml", xpointer="xpointer(//*)"), "inside each other"),
        (tag("model-data", include("data.xml"), **{"xml:base": "sub/"}), "xml:base is not supported"),
    ],
)
def test_bad_inclusions(tmp_path, directive, message):
    save_mef(tmp_path, ABC, name="data.xml")
    with pytest.raises(InputError, match=message) as caught:
        read_mef(tmp_path, directive)
    assert caught.value.place.endswith("model.xml, line 2")


@pytest.mark.parametrize(
    ("count", "copies", "message"), [(20, 2, "limit of 200 files"), (50, 1, "limit of 40 levels")]
)
def test_inclusion_is_bounded(tmp_path, monkeypatch, count, copies, message):
    monkeypatch.setattr(includes, "MAX_INCLUDES", 200)
    for n in range(count):
        save_mef(tmp_path, include(f"{n + 1}.xml") * copies, name=f"{n}.xml")
    save_mef(tmp_path, name=f"{count}.xml")
    with pytest.raises(InputError, match=message):
        read_mef(tmp_path, include("0.xml"))
