"""Expected values are closed forms, or those of Žiha (2000) for five piles, recomputed."""

import csv
import io
import math
import shutil
from decimal import Decimal
from json import loads

import pytest
from command_line import refusal, run
from openpyxl import load_workbook

from faulttree import __version__
from faulttree.examples import example_descriptions, example_path

COOLING = 1 - (1 - 0.0001) * (1 - 0.02 * 0.03)
R = 0.933016


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("cooling", "piles-5", "frame-modes"):
        shutil.copy(example_path(name), tmp_path)
    return tmp_path


def write(text, name="m.toml"):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


def rows(outcome):
    assert outcome.status == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out)))


def sets(*words):
    return [item["events"] for item in run("cutsets", *words, "--json").json["sets"]]


@pytest.mark.parametrize("engine", ["native", "pyeda"])
def test_analyze_five_piles(engine):
    pytest.importorskip("faulttree" if engine == "native" else engine)
    output = run("analyze", "--engine", engine, "piles-5.toml", "--json").json
    (result,) = output["results"]
    assert (output["format"], result["method"], result["engine"], result["components"]) == (
        1,
        "exact",
        engine,
        5,
    )
    assert result["reliability"] == pytest.approx(R**5 + 5 * R**4 * (1 - R) + 8 * R**3 * (1 - R) ** 2)
    assert result["minimal_cut_sets"] == {"count": 6, "by_order": {"2": 2, "3": 4}}
    assert (result["eosa"]["redundancy"], result["eosa"]["robustness"]) == pytest.approx(
        (1.6836, 2.5234), abs=1e-4
    )


def test_analyze_for_people():
    outcome = run("analyze", "cooling.toml")
    assert (outcome.status, outcome.err) == (0, "")
    for text in (f"{COOLING:.6g}", "pump_a, pump_b", "redundancy", "robustness", "not safety scores"):
        assert text in outcome.out
    assert "cut sets" not in run("analyze", "cooling.toml", "--no-cut-sets").out


def test_top_set_probabilities_and_time():
    table = write("name,rate\npump_b,0.001", "data.csv")
    words = [
        "--top",
        "pumps",
        "--set",
        "events.pump_a.probability=0.5",
        "--probabilities",
        table,
        "--time",
        100,
    ]
    (result,) = run("analyze", "cooling.toml", *words, "--json").json["results"]
    assert result["failure_probability"] == pytest.approx(0.5 * -math.expm1(-0.1))


def test_infinite_importance_is_strict_json():
    model = write('fails_when = "a"\nevents.a = 0.1')
    assert run("analyze", model, "--importance", "--json").json["results"][0]["importance"][0]["rrw"] == "inf"


def test_a_chain_of_20000_gates():
    size = 20_000
    gates = "\n".join(f'g{i} = "e{i} | g{i + 1}"' for i in range(size))
    events = "\n".join(f"e{i} = 1e-5" for i in range(size))
    model = write(f'fails_when = "g0"\n[gates]\ng{size} = "false"\n{gates}\n[events]\n{events}')
    (row,) = rows(run("analyze", model, "--csv"))
    assert float(row["reliability"]) == pytest.approx((1 - 1e-5) ** size)
    assert row["minimal_cut_sets.count"] == str(size)


def test_an_or_of_100000_events_has_counts_beyond_the_digits_that_python_prints():
    size = 100_000
    events = "\n".join(f"e{i} = 1e-6" for i in range(size))
    model = write(f'fails_when = "{"|".join(f"e{i}" for i in range(size))}"\n[events]\n{events}')
    output = loads(run("analyze", model, "--json").out, parse_int=Decimal)
    assert int(output["results"][0]["eosa"]["failure_modes"]) == 2**size - 1
    assert output["results"][0]["reliability"] == pytest.approx((1 - 1e-6) ** size)


def test_csv_holds_the_results_or_the_table_that_was_asked_for():
    (row,) = rows(run("analyze", "cooling.toml", "--csv"))
    assert (float(row["failure_probability"]), row["eosa.failure_modes"]) == (pytest.approx(COOLING), "5")
    importance = {
        row["name"]: float(row["birnbaum"])
        for row in rows(run("analyze", "cooling.toml", "--importance", "--csv"))
    }
    assert importance["power"] == pytest.approx(1 - 0.02 * 0.03)
    both = ["analyze", "cooling.toml", "--importance", "--by-failures", "--csv"]
    assert "choose with --table" in refusal(*both)
    assert [row["failure.modes"] for row in rows(run(*both, "--table", "by_failures"))] == [
        "0",
        "1",
        "3",
        "1",
    ]
    assert "Did you mean 'importance'" in refusal(*both, "--table", "importanse")


def test_output_files(folder):
    assert run("cutsets", "cooling.toml", "-o", "sets.XLSX").status == 0
    assert [cell.value for cell in load_workbook("sets.XLSX").active["C"]] == [
        "events",
        "pump_a, pump_b",
        "power",
    ]
    run("analyze", "cooling.toml", "-o", "out.json")
    assert (folder / "out.json").read_text() == run("analyze", "cooling.toml", "--json").out
    table = write("name,probability\npower,0.5", "data.csv")
    assert "is an input" in refusal("analyze", "cooling.toml", "--probabilities", table, "-o", table)
    assert "must end in" in refusal("analyze", "cooling.toml", "-o", "out.txt")


def test_each_file_as_its_own_model():
    models = run("analyze", "cooling.toml", "--each", "piles-5.toml", "--json").json["models"]
    found = {model["file"]: model["results"][0]["failure_probability"] for model in models}
    assert found == pytest.approx({"cooling.toml": COOLING, "piles-5.toml": 0.01}, rel=1e-4)
    assert [row["file"] for row in rows(run("analyze", "--each", *found, "--csv"))] == list(found)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["frame-modes.toml", "--time", 10], "--time has no effect on a table of modes"),
        (["frame-modes.toml", "--importance"], "--importance has no effect on a table of modes"),
        (["cooling.toml", "--max-order", 0], "--max-order has no effect without --by-failures"),
        (["cooling.toml", "--target-cov", 0.1], "--target-cov has no effect with the method 'exact'"),
        (["cooling.toml", "--cutoff", 0.1], "--cutoff has no effect without --truncated"),
    ],
)
def test_a_request_is_never_dropped_in_silence(words, message):
    outcome = run("analyze", *words, "--json")
    assert outcome.err.count(f"warning: {message}") == 1
    assert any(message in note for note in outcome.json["warnings"])


def test_cut_sets_come_likeliest_first():
    output = run("cutsets", "cooling.toml", "--json").json
    assert [(item["events"], item["probability"]) for item in output["sets"]] == [
        (["pump_a", "pump_b"], pytest.approx(0.0006)),
        (["power"], 0.0001),
    ]
    assert sets("cooling.toml", "--paths") == [["power", "pump_a"], ["power", "pump_b"]]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["--max-order", 1], [["power"]]),
        (["--min-order", 2], [["pump_a", "pump_b"]]),
        (["--cutoff", 0.0002], [["pump_a", "pump_b"]]),
        (["--containing", "power"], [["power"]]),
        (["--excluding", "pump_b"], [["power"]]),
        (["--max-order", 0], []),
        (["--limit", 0], []),
        (["--truncated", "--max-order", 1], [["power"]]),
    ],
)
def test_filters(words, expected):
    assert sets("cooling.toml", *words) == expected


def test_prime_implicants_show_negation():
    model = write('fails_when = "a & b | ~a & c"\nevents = { a = 0.1, b = 0.2, c = 0.3 }')
    assert sets(model, "--prime-implicants") == [["~a", "c"], ["b", "c"], ["a", "b"]]
    assert sets(model, "--prime-implicants", "--containing", "~a") == [["~a", "c"]]


def test_sets_can_be_listed_without_event_data():
    outcome = run("cutsets", write('fails_when = "a & b | c"\nevents = { a = {}, b = {}, c = {} }'), "--json")
    assert [(item["events"], item["probability"]) for item in outcome.json["sets"]] == [
        (["c"], None),
        (["a", "b"], None),
    ]
    assert "has no probability" in outcome.err
    assert "has no probability" in refusal("analyze", "m.toml")


def test_a_listing_says_what_it_leaves_out():
    output = run("modes", "piles-5.toml", "--json").json
    assert (output["count"], len(output["modes"]), output["unlisted"]) == (32, 20, 12)
    assert "Listed 2 of 6 sets; 4 left out" in run("cutsets", "piles-5.toml", "--limit", 2).out
    assert "4 left out" in run("cutsets", "piles-5.toml", "--limit", 2, "--csv").err
    assert "filters leave out 4 of 6" in run("cutsets", "piles-5.toml", "--max-order", 2).out
    assert "Truncated" in run("cutsets", "piles-5.toml", "--truncated", "--max-order", 2).out
    assert "left out" not in run("modes", "piles-5.toml", "--all").out


def test_modes_with_tags():
    modes = run("modes", "piles-5.toml", "--status", "Failed", "--all", "--json").json["modes"]
    assert (len(modes), modes[0]["tag"], modes[0]["probability"]) == (
        18,
        "F:2/5",
        pytest.approx(R**3 * (1 - R) ** 2),
    )
    assert [mode["probability"] for mode in modes] == sorted(
        (mode["probability"] for mode in modes), reverse=True
    )
    chosen = run("modes", "cooling.toml", "--where", "pump_a", "--max-order", 1, "--json").json["modes"]
    assert [(mode["failed"], mode["status"], mode["tag"]) for mode in chosen] == [
        (["pump_a"], "operational", "O:2/3")
    ]


def test_modes_above_a_cutoff():
    output = run("modes", "piles-5.toml", "--cutoff", 0.01, "--json").json
    assert (output["count"], output["probability"]) == (6, pytest.approx(R**5 + 5 * R**4 * (1 - R)))


def test_modes_of_levels_are_named_by_their_route():
    bar = '{ area = 1, strength = { distribution = "normal", mean = 1, std = 0.3 } }'
    model = write(
        f'[load_sharing]\nload = 1\ndependence = "independent"\nmembers = {{ a = {bar}, b = {bar} }}'
    )
    names = {mode["name"] for mode in run("modes", model, "--status", "failure", "--json").json["modes"]}
    assert names == {"a > b", "b > a", "a, b"}
    assert run("check", model, "--json").json["components"] == 2


def test_a_long_list_of_orders_ends_in_one_row():
    events = "\n".join(f"e{k}_{i} = 0.5" for k in range(1, 31) for i in range(k))
    logic = " | ".join(" & ".join(f"e{k}_{i}" for i in range(k)) for k in range(1, 31))
    lines = [
        line.split()
        for line in run("analyze", write(f'fails_when = "{logic}"\n[events]\n{events}')).out.splitlines()
    ]
    assert ["26", "to", "30", "5"] in lines


def test_modes_of_a_table_keep_their_names():
    table = write("name,status,probability\nup,operational,0.7\ndown,failure,0.2", "t.csv")
    outcome = run("modes", table, "--csv")
    assert [row["name"] for row in rows(outcome)] == ["up", "down"]
    assert "incomplete" in outcome.err


def test_check_counts_and_warns():
    model = write(
        'fails_when = "a | b"\ngates.idle = "a"\nevents = { a = { rate = 1 }, b = {}, spare = 0.1 }'
    )
    output = run("check", model, "--json").json
    assert (output["valid"], output["kind"], output["events"], output["gates"]) == (True, "logic", 3, 1)
    for word in ("'spare'", "'idle'", "no probability: 'b'", "--time"):
        assert any(word in note for note in output["warnings"])
    assert "Did you mean 'pump'" in refusal(
        "check", write('fails_when = "pump"\nevents.pump = 0.1\nsubsystems.s = "pmup"')
    )


@pytest.mark.parametrize("name", example_descriptions())
def test_every_example_can_be_written_out_and_is_valid(name, folder):
    assert name in run("example").out
    assert run("example", name, "-o", folder).status == 0
    assert run("example", name).out == (folder / name).read_text(encoding="utf-8")
    assert run("check", name).status == 0


def test_an_edited_example_is_not_lost(folder):
    write("# my work", "mine.toml")
    assert "--force" in refusal("example", "cooling", "-o", "mine.toml")
    assert run("example", "cooling", "-o", "mine.toml", "--force").status == 0
    assert "pump_a" in (folder / "mine.toml").read_text()
    assert "Did you mean 'cooling'" in refusal("example", "coling")
    assert "that ending" in refusal("example", "cooling", "-o", "cooling.xml")


@pytest.mark.parametrize("command", ["analyze", "cutsets", "modes", "check"])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('fails_when = "a"\nevents.a = 1.2', ["'a'", "1.2", "line 2"]),
        ('fails_when = "a"\nevents.a = nan', ["'a'", "nan", "line 2"]),
        ('fails_when = "vlave"\nevents.valve = 0.1', ["'vlave'", "'valve'", "line 1"]),
        ('fails_when = "a"\nevents.a.probabilty = 0.1', ["'probabilty'", "'probability'", "line 2"]),
        ('fails_when = "g"\ngates = { g = "h", h = "g" }', ["g -> h -> g", "line 2"]),
        ('fails_when = "a"\nevents.a = 0.1\nevents.a = 0.2', ["twice", "line 3"]),
        ('fails_when = "a &"\nevents.a = 0.1', ["column", "line 1"]),
        ("", ["empty"]),
    ],
)
def test_bad_models_name_cause_and_place(command, text, words):
    message = refusal(command, write(text))
    assert all(word in message for word in [*words, "m.toml"]), message


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["analyse", "cooling.toml"], "Did you mean 'analyze'"),
        (["cooling.toml"], "faulttree analyze cooling.toml"),
        (["analyze"], "MODEL"),
        (["analyze", "coling.toml"], "Did you mean 'cooling.toml'"),
        (["analyze", "cooling.toml", "--importanse"], "Did you mean '--importance'"),
        (["analyze", "cooling.toml", "--json", "--csv"], "not allowed with"),
        (["analyze", "cooling.toml", "--time", "nan"], "not a number"),
        (["analyze", "cooling.toml", "--times", "1:2"], "START:STOP:COUNT"),
        (["analyze", "cooling.toml", "--set", "x"], "NAME=VALUE"),
        (["analyze", "piles-5.toml", "--set", "corner=1", "--set", "corner=0"], "twice"),
        (["analyze", "cooling.toml", "--max-memory", "lots"], "such as 500M"),
        (["analyze", "cooling.toml", "--jobs", "0"], "at least 1"),
        (["analyze", "cooling.toml", "--timeout", "0"], "positive"),
        (["cutsets", "cooling.toml", "--limit", "-1"], "whole number"),
        (["cutsets", "cooling.toml", "--containing", "pwer"], "Did you mean 'power'"),
        (["cutsets", "frame-modes.toml"], "no system"),
        (["modes", "cooling.toml", "--status", "falure"], "'failure'"),
    ],
)
def test_bad_arguments(words, message):
    assert message in refusal(*words)


def test_version():
    assert run("--version").out == f"faulttree {__version__}\n"
