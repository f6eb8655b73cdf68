import math
import pickle
import random

import pytest
from risk_oracle import holds, modes, random_logic

from eosa.errors import AnalysisWarning, InputError
from faulttree.analysis.sequences import sequences
from faulttree.analysis.sequences_summary import sequence_names, sequence_system, summarize
from faulttree.analysis.summary import Options
from faulttree.model import CommonCauseGroup, Event, EventTree, LogicModel, Outcome, Path, Step, laws

valve, pumps, power = Event("valve", 0.1), Event("pumps", 0.05), Event("power", 0.01)
FUNCTIONS = {"isolation": valve | power, "cooling": pumps | power}
SEQUENCES = {
    "isolated": {"isolation": "works"},
    "cooled": {"isolation": "fails", "cooling": "works"},
    "damage": {"isolation": "fails", "cooling": "fails"},
}
# In closed form, by conditioning on the power supply.
EXPECTED = {"isolated": 0.99 * 0.9, "cooled": 0.99 * 0.1 * 0.95, "damage": 0.01 + 0.99 * 0.1 * 0.05}


def leak(initiator="leak", functions=FUNCTIONS, listed=SEQUENCES, **options):
    return EventTree(initiator, functions, listed, **options)


def entropy(*values):
    return -sum(p / sum(values) * math.log2(p / sum(values)) for p in values)


@pytest.mark.parametrize("engine", ["native", "pyeda"])
def test_shared_components_and_success_branches_count(engine):
    if engine == "pyeda":
        pytest.importorskip("pyeda")
    result = sequences(leak(frequency=2, end_states={"safe": ["isolated", "cooled"]}), engine=engine)
    assert {each.name: each.probability for each in result} == pytest.approx(EXPECTED)
    assert result["safe"].frequency == pytest.approx(2 * (1 - EXPECTED["damage"]))
    assert pickle.loads(pickle.dumps(result)).to_records() == result.to_records()
    assert sequences(leak())["damage"].frequency is None


@pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")
@pytest.mark.parametrize("seed", range(60))
def test_random_trees_agree_with_enumeration(seed):
    draw = random.Random(seed)
    events = [Event(name, draw.choice([0, 1, 1e-12, 0.1, 0.3, 0.6])) for name in "abcde"]
    functions = {name: random_logic(draw, events, 3) for name in "FGH"}

    def way():
        return {name: draw.choice(["works", "fails"]) for name in draw.sample("FGH", draw.randint(1, 3))}

    ways = {name: [way() for _ in range(draw.randint(1, 2))] for name in "xyz"}
    result = sequences(EventTree("start", functions, ways, end_states={"end": ["x", "y"]}))
    expected, overlap = dict.fromkeys([*ways, "end"], 0.0), False
    for failed, p in modes(events):
        states = {name: "fails" if holds(logic, failed) else "works" for name, logic in functions.items()}
        reached = {name for name in ways if any(way.items() <= states.items() for way in ways[name])}
        overlap |= len(reached) > 1 and p > 0
        for name in reached | ({"end"} if reached & {"x", "y"} else set()):
            expected[name] += p
    for name, p in expected.items():
        assert result[name].probability == pytest.approx(p, rel=1e-12, abs=0)
        assert result.system(name).failure_probability() == pytest.approx(p, rel=1e-12, abs=0)
    assert bool(result.overlapping) == overlap


def test_a_sequence_as_a_system_keeps_its_certain_events():
    functions = {"isolation": Event("valve", 1.0) | power, "cooling": Event("pumps", 0.0) | power}
    system = sequences(leak(functions=functions)).system("damage")
    assert set(system.minimal_cut_sets()) == {frozenset({"power"}), frozenset({"valve", "pumps"})}
    assert system.modes().count() == 8


def test_common_causes_link_functions():
    a, b = CommonCauseGroup("g", ["a", "b"], model="beta", probability=0.1, factors=0.2).events
    result = sequences(leak(functions={"isolation": a, "cooling": b}))
    assert result["damage"].probability == pytest.approx(0.02 + 0.98 * 0.08**2)


def test_sequences_are_a_system_of_events():
    system = sequences(leak(end_states={"failure": ["damage"]})).modes()
    assert system.entropy() == pytest.approx(entropy(*EXPECTED.values()))
    assert system.redundancy() == pytest.approx(entropy(EXPECTED["isolated"], EXPECTED["cooled"]))
    other = sequences(leak()).modes(failure=["cooled", "damage"])
    assert other.robustness() == pytest.approx(entropy(EXPECTED["cooled"], EXPECTED["damage"]))


def test_missing_sequences_make_it_incomplete_and_overlapping_ones_are_refused():
    assert not sequences(leak(listed={"isolated": SEQUENCES["isolated"]})).modes().is_complete()
    with pytest.warns(AnalysisWarning, match="'wet', 'hot' overlap"):
        result = sequences(leak(listed={"wet": {"isolation": "fails"}, "hot": {"cooling": "fails"}}))
    assert result.warnings
    with pytest.raises(InputError, match="must exclude each other"):
        result.modes()


def test_branches_with_equal_factors_add():
    paths = [Path("wet", [Step("rain", state, factors=[0.25])]) for state in ("light", "heavy")]
    result = sequences(EventTree.from_paths("storm", paths, sequences=[Outcome("dry")]))
    assert (result["wet"].probability, result["dry"].probability) == (0.5, 0)
    assert (result.system("wet").failure_probability(), result.system("dry").failure_probability()) == (
        0.5,
        0,
    )


def test_a_factor_on_the_stem_multiplies_the_union_of_the_logic():
    stem = Step(None, None, factors=[0.5])
    paths = [Path("s", [stem, Step("f", event.name, [event])]) for event in (valve, pumps)]
    result = sequences(EventTree.from_paths("start", paths))
    assert result["s"].probability == pytest.approx(0.5 * (1 - 0.9 * 0.95))
    assert result.system("s").failure_probability() == pytest.approx(result["s"].probability)


def test_logic_and_factors_mix_on_exclusive_branches():
    def tree(other):
        steps = [Step("f", "one", [valve], [0.3]), Step("f", "other", [other], [0.6])]
        return sequences(EventTree.from_paths("start", [Path("s", [step]) for step in steps]))

    assert tree(~valve).system("s").failure_probability() == pytest.approx(0.1 * 0.3 + 0.9 * 0.6)
    assert tree(pumps)["s"].probability == pytest.approx(0.1 * 0.3 + 0.05 * 0.6)
    with pytest.raises(InputError, match="no single system"):
        tree(pumps).system("s")


def test_factors_that_sum_beyond_one_draw_a_warning():
    paths = [Path(name, [Step("f", name, factors=[0.7])]) for name in "ab"]
    with pytest.warns(AnalysisWarning, match="sum to 1.4"):
        sequences(EventTree.from_paths("start", paths))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: leak(listed={"s": {"coolin": "works"}}), "Did you mean 'cooling'"),
        (lambda: leak(listed={"s": {"cooling": "fail"}}), "Did you mean 'fails'"),
        (lambda: leak(listed={}), "has no sequences"),
        (lambda: leak(frequency=-1), "frequency -1"),
        (lambda: leak(end_states={"bad": ["damaged"]}), "Did you mean 'damage'"),
        (lambda: leak(end_states={"damage": ["cooled"]}), "both a sequence and an end state"),
        (lambda: sequences(leak())["damaged"], "Did you mean 'damage'"),
        (
            lambda: sequences(leak(functions={"isolation": laws.exponential(1), "cooling": 0.1})),
            "depends on time",
        ),
        (lambda: sequences(leak(functions={"isolation": valve, "cooling": Event("valve", 0.2)})), "'valve'"),
        (lambda: sequences("leak"), "not an event tree"),
    ],
)
def test_bad_trees_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_summary_totals_end_states_and_tells_shared_names_apart():
    trees = [
        leak(name, frequency=f, end_states={"bad": ["damage"]}) for name, f in (("small", 2), ("large", 0.5))
    ]
    model = LogicModel.collect({}, trees)
    record = summarize(model, Options(importance=True)).record
    assert record["end_state_totals"] == [
        {"name": "bad", "frequency": pytest.approx(2.5 * EXPECTED["damage"])}
    ]
    birnbaum = {row["name"]: row["birnbaum"] for row in record["sequences"][2]["importance"]}
    assert birnbaum["power"] == pytest.approx(1 - 0.1 * 0.05)
    assert "large/damage" in sequence_names(model)
    assert sequence_system(model, "large/bad").failure_probability() == pytest.approx(EXPECTED["damage"])
    with pytest.raises(InputError, match="'small/damage', 'large/damage'"):
        sequence_system(model, "damage")
