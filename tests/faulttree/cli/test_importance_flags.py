"""Expected values are binomial sums for a vote of like components."""

import csv
import math

import pytest
from command_line import refusal, run

K, N, Q = 12, 200, 0.05
NAMES = [f"e{i}" for i in range(N)]
VOTE = f'"atleast({K}, {", ".join(NAMES)})"'
EVENTS = "".join(f"events.{name} = {Q}\n" for name in NAMES)
LOGIC = f"fails_when = {VOTE}"
TREE = f'event_tree = {{ initiator = "leak", functions.f = {VOTE}, sequences.damage.f = "fails" }}'


def tail(n, k):
    return sum(math.comb(n, j) * Q**j * (1 - Q) ** (n - j) for j in range(k, n + 1))


@pytest.mark.parametrize(("text", "key"), [(LOGIC, "results"), (TREE, "sequences")], ids=["logic", "tree"])
def test_without_effort_fussell_vesely_has_bounds(tmp_path, text, key):
    (tmp_path / "m.toml").write_text(EVENTS + text)
    command = ("analyze", tmp_path / "m.toml", "--importance", "--effort")
    exact = Q * tail(N - 1, K - 1) / tail(N, K)
    criticality = exact - Q * tail(N - 1, K) / tail(N, K)
    items = run(*command, 10, "--json").json[key][0]["importance"]
    assert [item["fussell_vesely"] for item in items] == pytest.approx([exact] * N)
    items = run(*command, 0, "--json").json[key][0]["importance"]
    rough = next(item for item in items if item["fussell_vesely"] is None)
    assert rough["fussell_vesely_bounds"] == pytest.approx([criticality, exact])
    columns = csv.DictReader(run(*command, 0, "--csv").out.splitlines()).fieldnames
    assert [name for name in columns if "bounds" in name] == [
        "fussell_vesely_bounds.lower",
        "fussell_vesely_bounds.upper",
    ]


def test_flags_that_cannot_apply_are_reported(tmp_path):
    model = tmp_path / "m.toml"
    model.write_text(EVENTS + TREE)
    notes = run("analyze", model, "--effort", 2, "--by-failures", "--json").json["warnings"]
    assert notes[-2:] == [
        "--by-failures has no effect on event trees.",
        "--effort has no effect without --importance.",
    ]
    assert "0 or more" in refusal("analyze", model, "--importance", "--effort=-1")
