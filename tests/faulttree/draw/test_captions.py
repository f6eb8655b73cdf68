"""A picture says which case it shows, and how far its figures hold."""

import pytest
from command_line import run
from drawings import prose

import faulttree as ft
from faulttree.examples import example_path

pytestmark = pytest.mark.filterwarnings("ignore::faulttree.AnalysisWarning")

FIRE = """
[events]
detector = { rate = 1e-4 }
pump = 0.05
power = 0.01
[event_tree]
initiator = "fire"
[event_tree.functions]
detect = "detector | power"
sprinkle = "pump | power"
[event_tree.sequences]
out = { detect = "works", sprinkle = "works" }
room = { detect = "works", sprinkle = "fails" }
spread = { detect = "fails" }
"""
SUPPLY = """
works_when = "one | two"
[events]
one = { reliability = 0.9, label = "Generator runs" }
two = { reliability = 0.8 }
"""


def bounded(**data):
    return ft.truss(ft.cross_braced_girder(4, **(data or {"probability": 0.05})), max_order=1)


@pytest.fixture
def fire(tmp_path):
    (tmp_path / "fire.toml").write_text(FIRE)
    return tmp_path / "fire.toml"


@pytest.mark.parametrize(
    "failed", [["d1", "e1"], ["d1", "e1", "d3"], ["d1", "d2"], ["d1", "d2", "d3", "d4"], ["d2", "e2", "e4"]]
)
def test_the_tree_of_a_bounded_truss_agrees_with_its_statics(failed):
    girder = bounded()
    picture = ft.picture(girder, "tree", failed=failed, show_probabilities=True)
    verdict = "occurs" if girder.mechanism(failed) else "does not occur"
    assert f"the top event {verdict}." in prose(picture)
    assert "exact" not in prose(picture) and "top event is an upper bound" in prose(picture)
    assert "--limit" not in prose(picture)


def test_the_results_of_a_bounded_truss_keep_its_warning():
    girder = bounded()
    modes = girder.modes()
    for result in (modes, modes.failure, girder.importance(), ft.uncertainty(girder, samples=20)):
        assert any("upper bound" in warning for warning in ft.picture(result).warnings)
    assert "upper bound" in modes.reservations()[0]
    for view in ("tree", "bdd", "partition"):
        assert "cautious" in ft.picture(girder, view).to_dot()


def test_the_curve_of_a_bounded_truss_is_not_called_exact():
    curve = ft.unavailability(bounded(rate=1e-3), [0, 10])
    assert curve.method == "truncated" and "upper bound" in str(curve)
    assert ft.picture(curve).notes[0].startswith("An upper bound")
    whole = ft.truss(ft.cross_braced_girder(1, rate=1e-3), max_order=6)
    assert ft.unavailability(whole, [0, 10]).method == "exact"


def test_a_label_of_success_does_not_stand_over_a_bare_probability_of_failure(tmp_path):
    (tmp_path / "supply.toml").write_text(SUPPLY)
    shown = prose(ft.picture(tmp_path / "supply.toml", show_probabilities=True))
    assert "P(fails) = 0.1" in shown and "failure of what it names" in shown and "P = " not in shown
    assert "P(fails) = 0.02" in ft.report(tmp_path / "supply.toml").to_html()


@pytest.mark.parametrize("view", ["importance", "modes", "partition", "bdd", "uncertainty", "tree"])
def test_the_time_is_stated(view):
    picture = ft.picture(example_path("standby-pumps"), view, time=700, samples=20)
    assert picture.notes[-1] == "The mission time is 700."


def test_changes_to_the_file_are_stated(tmp_path):
    run("draw", example_path("cooling"), "--set", "events.power=0.25", "-o", tmp_path / "tree.svg")
    assert "events.power = 0.25" in prose((tmp_path / "tree.svg").read_text())


def test_a_cut_set_under_negation_says_what_its_probability_leaves_out(fire):
    shown = prose(ft.picture(fire, top="room", time=1000, cut_set=1))
    assert "of probability 0.05: pump. That probability is of these failures alone" in shown
    for coherent in ("foundation-9", "bridge", "deluge"):
        assert "alone" not in prose(ft.picture(example_path(coherent), cut_set=1))


def test_a_function_that_is_left_out_can_be_chosen_as_the_note_says(fire):
    assert "sprinkle. --top NAME draws one" in ft.picture(fire, "tree", time=1).left_out[0]
    assert ft.picture(fire, top="sprinkle").title == "Fault tree: sprinkle"
    assert ft.load(fire).system("sprinkle").failure_probability() == pytest.approx(1 - 0.95 * 0.99)


def test_a_method_that_the_picture_does_not_use_is_reported():
    with pytest.warns(ft.AnalysisWarning, match="--method has no effect"):
        ft.picture(example_path("cooling"), method="sampling", show_probabilities=True)
