"""Sampling networks, against networkx's connectivity and the exact method."""

import random

import networkx as nx
import numpy as np
import pytest
from graph_oracles import connected

import faulttree as ft
from faulttree.analysis.sampling.lanes import pack, unpack


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")
def test_every_state_is_judged_as_networkx_judges_it(kind):
    chooser = random.Random(1)
    choices = [{}, {"probability": 0.0}, {"probability": 1.0}, *[{"probability": 0.2}] * 6]
    for _ in range(15):
        graph = kind()
        graph.add_nodes_from((f"n{i}", chooser.choice([{}] * 20 + choices)) for i in range(6))
        for number in range(chooser.randint(0, 18)):
            graph.add_edge(*chooser.sample(list(graph), 2), name=f"e{number}", **chooser.choice(choices))
        terminals = chooser.sample(list(graph), chooser.choice([2, 2, 3, 6]))
        system = ft.network(graph, terminals)
        uncertain = [event.name for event in system.events if 0 < event.probability < 1]
        lost = {event.name for event in system.events if event.probability == 1}
        states = np.random.default_rng(1).random((len(uncertain), 64)) < 0.3
        works = [connected(graph, terminals, lost | set(np.array(uncertain)[state])) for state in states.T]
        failure = system._criterion(False)
        assert list(~unpack(failure.holds(pack(states)))) == works
        assert list(unpack(system._criterion(True).holds(pack(~states)))) == works
        assert failure.constant == {0: False, 1: True}.get(system.failure_probability())


@pytest.mark.parametrize("probability", [1e-3, 0.3, 0.9])
def test_rare_failure_and_rare_survival_agree_with_the_exact_method(probability):
    grid = nx.grid_2d_graph(4, 4)
    nx.set_edge_attributes(grid, probability, "probability")
    system = ft.network(grid, [(0, 1), (3, 3)])
    estimate = system.estimate_failure_probability()
    assert 0 < estimate.cov <= 0.025
    assert estimate.failure_probability == pytest.approx(
        system.failure_probability(), rel=0, abs=4 * estimate.standard_error
    )


def test_trusses_and_foundations_refuse():
    for system in (
        ft.truss(ft.cross_braced_girder(1, probability=0.01)),
        ft.foundation(ft.rectangular_piles(2, 2, reliability=0.5)),
    ):
        with pytest.raises(ft.InputError, match="Sampling needs gates or a network"):
            system.estimate_failure_probability()
