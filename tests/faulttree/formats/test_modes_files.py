import pickle

import pytest
from mode_oracle import enumerated

from eosa import EventSystem, InputError
from faulttree.analysis.subsystems import select_subsystems
from faulttree.formats.document import Section, parse_document
from faulttree.formats.modes import modes_document, read_modes, read_modes_table, write_modes_table
from faulttree.formats.subsystems import read_subsystems
from faulttree.formats.tables import TableFile, read_tables

AWKWARD = EventSystem(
    [
        ("=intact", "operational", 0.7, []),
        ("Žiha", "dented", 0.2, ["a, b", 'c"d']),
        ("3", "failure", 1e-300, ["none", " e;"]),
    ],
    name="hull",
    counts_as={"dented": "operational"},
)
VOTE = enumerated(dict.fromkeys("abc", 0.5), lambda failed: len(failed) >= 2)


def from_csv(text):
    return read_modes_table(TableFile("m.csv", text.encode()))


def from_toml(text):
    return read_modes(parse_document(text, file="m.toml"))


def failed_sets(text, system=VOTE):
    definitions = pickle.loads(pickle.dumps(read_subsystems(parse_document(text, file="m.toml"))))
    (part,) = select_subsystems(system, definitions)
    return sorted("".join(sorted(mode.failed)) for mode in part)


def test_a_model_file_gives_statuses_components_and_formulas():
    system = from_toml(
        """
        [constants]
        rare = 0.125
        [statuses]
        Dented = "Operational"
        [modes]
        E1 = { status = "OPERATIONAL", probability = "1 - 2 * rare", failed = [] }
        E2 = { status = "dented", probability = 0.125, failed = ["a"], label = "one side" }
        E3 = { status = "Failed", probability = 0.125, failed = ["a", "b"] }
        """
    )
    assert (system.name, system.reliability(), system.where("a").entropy()) == ("m", 0.875, 1)
    assert [mode.tag for mode in system] == ["O:2/2", "O:1/2", "F:2/2"]


def test_a_spreadsheet_is_read_as_people_type_it():
    system = from_csv("Frame\n\nMode;Probability;Status\nE1;99,5%;Operational \nE2;0,5%;Ｆ.\n")
    assert [(m.name, m.status, m.probability) for m in system] == [
        ("E1", "operational", 0.995),
        ("E2", "failure", 0.005),
    ]


def test_modes_without_names_are_called_by_what_failed():
    system = from_csv('failed,status,probability\n,operational,0.9\n"b; a",failure,0.1\n')
    assert [(mode.name, mode.failed) for mode in system] == [("none", set()), ("a, b", {"a", "b"})]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_written_table_reads_back(tmp_path, ending):
    write_modes_table(AWKWARD, tmp_path / f"hull.{ending}")
    system = read_modes_table(read_tables(tmp_path / f"hull.{ending}"))
    assert (list(system), system.statuses) == (list(AWKWARD), AWKWARD.statuses)


def test_a_written_document_reads_back():
    system = read_modes(Section.of(modes_document(AWKWARD)))
    assert (system.name, list(system), system.statuses) == ("hull", list(AWKWARD), AWKWARD.statuses)


def test_a_table_is_not_written_where_unknown_would_read_as_none(tmp_path):
    with pytest.raises(InputError, match="'unobserved 1' does not say"):
        write_modes_table(AWKWARD.completed(), tmp_path / "hull.csv")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,failure,-0.1", r"mode 'a' is -0.1.*m.csv, line 2"),
        ("a,failure,", r"probability of 'a' is missing.*line 2"),
        ("a,faliure,0.1", r"Did you mean 'failure'.*line 2"),
        ("a,,0.1", r"status of 'a' is missing.*line 2"),
        ("a,failure,0.1\na,failure,0.2", r"defined twice.*line 2.*line 3"),
        ("a,failure,0.6\nb,failure,0.6", r"sum to 1.2.*m.csv"),
        ('a,failure,0.1,"""x"" y"', r"Cannot read the list.*line 2"),
        ("a,odd,0.1,,broken", r"cannot count as 'broken'.*line 2"),
        ("a,odd,0.1,,failure\nb,odd,0.1,,operational", r"in an earlier row.*line 3"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(rows, message):
    with pytest.raises(InputError, match=message):
        from_csv(f"name,status,probability,failed,counts_as\n{rows}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"no modes.*m.toml"),
        ('a = { status = "failure", probability = 1.5 }', r"mode 'a' is 1.5.*line 2, modes.a"),
        ('a = { status = "failure" }', r"'probability' is missing.*line 2"),
        ('a = { state = "failure", probability = 1 }', r"Did you mean 'status'"),
        (
            'a = { status = "dented", probability = 1 }\n[statuses]\ndentd = "failure"',
            r"Did you mean 'dented'",
        ),
        (
            'a = { status = "dented", probability = 1 }\n[statuses]\ndented = "bad"',
            r"cannot count as.*line 4",
        ),
    ],
)
def test_a_bad_entry_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        from_toml(f"[modes]\n{text}")


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ('"a & ~b"', ["a", "ac"]),
        ('[["a", "c"], []]', ["", "ac"]),
        ('{ where = "a", status = "Failure" }', ["ab", "abc", "ac"]),
        ("{ failures = 1 }", ["a", "b", "c"]),
        ('{ failures = [2, 3], where = "~c" }', ["ab"]),
        ("[]", []),
    ],
)
def test_subsystems_are_named_by_logic_modes_or_conditions(entry, expected):
    assert failed_sets(f"[subsystems]\ns = {entry}") == expected


def test_beside_works_when_a_name_in_a_subsystem_means_works():
    assert failed_sets('works_when = "atleast(2, a, b, c)"\n[subsystems]\ns = "a & ~b"') == ["b", "bc"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('"a &"', "Syntax error"),
        ('"z"', "Unknown component 'z'"),
        ('["E9"]', "no mode 'E9'"),
        ("[1.5]", "list of modes"),
        ("3", "give logic"),
        ('{ were = "a" }', "Did you mean 'where'"),
        ('{ status = "broken" }', "no status 'broken'"),
        ("{ failures = [3, 1] }", "least, most"),
    ],
)
def test_a_bad_subsystem_is_refused_with_its_line(entry, message):
    with pytest.raises(InputError, match=rf"{message}.*m.toml, line 2, subsystems.s"):
        failed_sets(f"[subsystems]\ns = {entry}")
