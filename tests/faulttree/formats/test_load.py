"""Expected values are closed forms for series and parallel components."""

import json
import pickle

import networkx as nx
import pytest
from saved_files import ENCODINGS, workbook

from eosa import AnalysisWarning, InputError
from faulttree.formats.load import load

# Each file holds the same system: "pompe à" (0.1) and b (0.2) in parallel, which fail with 0.02.
TOML = 'format = 1\nfails_when = \'"pompe à" & b\'\n[events]\n"pompe à" = 0.1\nb = 0.2\n'
XML = """<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><and><basic-event name="pompe_à"/><basic-event name="b"/></and></define-gate>
<define-basic-event name="pompe_à"><parameter name="q"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
<define-parameter name="q"><float value="0.1"/></define-parameter>
</define-fault-tree></opsa-mef>
"""
LINKS = nx.MultiGraph(terminals="s t")
LINKS.add_edges_from(
    [("s", "t", {"name": "pompe à", "probability": 0.1}), ("s", "t", {"name": "b", "probability": 0.2})]
)
NODE_LINK = {
    "graph": {"terminals": ["s", "t"]},
    "multigraph": True,
    "nodes": [{"id": "s"}, {"id": "t"}],
    "links": [{"source": "s", "target": "t", **data} for *_, data in LINKS.edges(data=True)],
}
FILES = {
    "m.toml": TOML,
    "m.json": '{"format": 1,\n"fails_when": "\\"pompe à\\" & b", "events": {"pompe à": 0.1, "b": 0.2}}',
    "m.xml": XML,
    "m.dft": 'toplevel "top";\n"top" and "pompe à" "b";\n"pompe à" prob=0.1;\n"b" prob=0.2;\n',
    "m.graphml": "\n".join(nx.generate_graphml(LINKS)),
    "links.json": json.dumps(NODE_LINK, ensure_ascii=False, indent=1),
    "tree.csv": 'name,type,inputs,probability\ntop,and,"pompe à, b",\npompe à,event,,0.1\nb,event,,0.2\n',
    "modes.csv": "name,status,probability\nà,operational,0.98\nb,failure,0.02\n",
}
PILES = [["name", "x", "y", "probability"], ["p", 0, 1, 0.02], ["q", -1, -1, 0], ["r", 1, -1, 0]]


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def probability(model, **options):
    return model.analyze(**options).record["results"][0]["failure_probability"]


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("form", ENCODINGS)
@pytest.mark.parametrize("name", FILES)
def test_every_reader_takes_every_encoding(tmp_path, name, form):
    assert probability(load(saved(tmp_path, name, ENCODINGS[form](FILES[name])))) == pytest.approx(0.02)


@pytest.mark.parametrize("rename", [lambda name: f"Été 2 {name.upper()}", lambda name: "model.txt"])
@pytest.mark.parametrize("name", FILES)
def test_the_format_is_known_by_ending_in_capitals_or_by_content(tmp_path, name, rename):
    assert probability(load(saved(tmp_path, rename(name), FILES[name].encode("utf-16")))) == pytest.approx(
        0.02
    )


@pytest.mark.parametrize(
    ("rows", "kind"),
    [
        (PILES, "graph"),
        (
            [["id", "Gate type", "Children", "probability"], ["t", "or", "a"], ["a", "event", None, 0.02]],
            "logic",
        ),
        (
            [
                ["Type", "NAME", "Inputs", "Probability", "status"],
                ["OR", "top", "a"],
                ["Event", "a", None, "2%"],
            ],
            "logic",
        ),
        (
            [
                ["name", " Status", "type", "probability"],
                ["a", " FAILURE ", "x", "2,0E-02"],
                ["b", "Operational", "x", 0.98],
            ],
            "modes",
        ),
    ],
)
@pytest.mark.parametrize("name", ["t.xlsx", "t.csv"])
def test_a_table_is_known_by_its_columns(tmp_path, rows, kind, name):
    rows = [["Survey of 2024"], [], *rows]
    text = "\n".join(
        ";".join("" if cell is None else str(cell).replace(".", ",") for cell in row) for row in rows
    )
    model = load(
        saved(
            tmp_path,
            name,
            workbook({"Notes": [["status", "draft"]], "Data": rows}) if "xlsx" in name else text,
        )
    )
    assert (model.kind, probability(model)) == (kind, pytest.approx(0.02))


def test_graphml_may_end_in_xml(tmp_path):
    assert load(saved(tmp_path, "g.xml", FILES["m.graphml"])).kind == "graph"


def test_several_files_make_one_model(tmp_path):
    logic = saved(tmp_path, "logic.toml", 'format = 1\nfails_when = "a & b"\nevents.a = "q"')
    data = saved(tmp_path, "data.json", '{"format": 1, "constants": {"q": 0.1}, "events": {"b": 0.2}}')
    model = load(logic, data)
    assert (model.name, model.tops, probability(model)) == ("logic", ("logic",), pytest.approx(0.02))
    with pytest.raises(InputError, match="given twice"):
        load(logic, data, f"{tmp_path}/./logic.toml")
    with pytest.raises(InputError, match=r"share a format.*TOML or JSON.*Open-PSA"):
        load(logic, saved(tmp_path, "m.xml", XML))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.toml", "format = 2\nnovelty = 1", r"format 2, which is newer.*Upgrade.*line 1"),
        ("m.json", '{"format": 2, "nodes": []}', "newer"),
        ("m.toml", 'format = "one"', "write format = 1"),
        ("m.toml", "format = 1", "holds no model"),
        (
            "m.toml",
            'format = 1\nfail_when = "a"',
            r"'fail_when' is unknown\. Did you mean 'fails_when'.*line 2",
        ),
        ("m.toml", TOML + "[modes]", "'fails_when' does not belong in a table of modes"),
        ("m.toml", TOML + "[constants]\nx = 'y'", r"unknown name 'y'.*constants\.x"),
        ("m.toml", "name = 3\n" + TOML, "'name' is 3"),
        ("m.json", "[1]", "one JSON object"),
        ("m.csv", "a,b\n1,2", "headings fit no model"),
        ("m.csv", "name,status,chance\na,failure,1", "no column 'probability'"),
        ("m.doc", "Dear reader", "format is not known"),
        ("m.xml", "\n", "empty"),
    ],
)
def test_files_that_hold_no_model(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, name, text))


def test_warnings_from_reading_stay_with_the_results(tmp_path):
    with pytest.warns(AnalysisWarning, match="Windows-1252"):
        model = load(saved(tmp_path, "m.toml", TOML.encode("cp1252")))
    assert "Windows-1252" in model.analyze().record["warnings"][0]


@pytest.mark.parametrize("name", FILES)
def test_models_and_analyses_pickle(tmp_path, name):
    analysis = pickle.loads(pickle.dumps(load(saved(tmp_path, name, FILES[name])))).analyze()
    again = pickle.loads(pickle.dumps(analysis))
    assert again.record["results"][0]["failure_probability"] == pytest.approx(0.02)
    assert str(again) == str(analysis)


@pytest.mark.parametrize("name", [name for name in FILES if name != "modes.csv"])
def test_a_table_overrides_event_data_in_any_format(tmp_path, name):
    table = saved(tmp_path, "data.csv", "Event;Reliability;Rate\nb;50%;-\nbb;1\n")
    model = load(saved(tmp_path, name, FILES[name]))
    with pytest.warns(AnalysisWarning, match=r"no event named 'bb' \(is it 'b'\?\); 1 of 2 rows"):
        changed = model.with_probabilities(table)
    assert (probability(changed), probability(model)) == pytest.approx((0.05, 0.02))
    assert changed.system().structure is model.system().structure
    assert changed.files[-1] == str(table)
    assert changed.overridden and not model.overridden


@pytest.mark.parametrize("name", [name for name in FILES if name != "modes.csv"])
def test_an_event_is_a_parameter_in_any_format(tmp_path, name):
    model = load(saved(tmp_path, name, FILES[name]))
    assert model.parameter("events.b.reliability") == pytest.approx(0.8)
    assert probability(model.with_parameters({"events.b.reliability": 0.5})) == pytest.approx(0.05)


def test_a_parameter_of_open_psa_can_be_set(tmp_path):
    model = load(saved(tmp_path, "m.xml", XML), parameters={"q": 0.5})
    assert (model.parameter("q"), probability(model)) == pytest.approx((0.5, 0.1))


def test_a_table_overrides_modes(tmp_path):
    table = saved(tmp_path, "data.csv", "name,probability\nà,0.75\nb,0.25")
    assert probability(load(saved(tmp_path, "modes.csv", FILES["modes.csv"]), probabilities=table)) == 0.25


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,probability\nc,0.1", r"no event named 'c'.*changes nothing"),
        ("name,probability\nb,1.2", r"'b' has probability 1\.2.*line 2"),
        ("name,probability\nb,0.1\nb,0.2", r"given twice.*line 2.*line 3"),
        ("name,probability\nb,", "has no probability"),
        ("name,probability,rate\nb,0.1,0.1", "more than one"),
    ],
)
def test_faulty_tables_of_event_data(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, "m.toml", TOML), probabilities=saved(tmp_path, "data.csv", table))
