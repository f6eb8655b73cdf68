"""A result of each tabular class, made from names that look like markup."""

from functools import cache
from pathlib import Path

import eosa
import faulttree as ft
from eosa import design
from eosa.levels import MultiLevelSystem
from eosa.limit_states import LimitStateModel, Normal

MODELS = Path(__file__).parents[1] / "frozen" / "models"
MARKUP = "<script>&a"


@cache
def results():
    """Return one result of each tabular class."""
    system = ft.System(ft.Event(MARKUP, 0.1) | ft.Event("b", 0.2) & ft.Event("c", 0.3), name=MARKUP)
    modes = system.modes()
    rates = ft.load(MODELS / "rates.toml").system(time=1000)
    tree = ft.load(MODELS / "event-tree.toml").event_trees["leak"]
    piles = ft.load(MODELS / "piles.toml").parametric()
    tie = LimitStateModel({"R": Normal(10, 1), "S": Normal(6, 1)}, {MARKUP: "R - S", "other": "R - 7"})
    form = tie.analyze(method="form", check=False)
    levels = MultiLevelSystem([MARKUP], lambda failed: {MARKUP: 0.25}).analyze()
    found = [
        system.minimal_cut_sets(),
        system.importance(),
        system.estimate_failure_probability(target_cov=0.2),
        ft.load(MODELS / "works-when.toml").analyze(),
        ft.sequences(tree, time=100),
        ft.unavailability(rates, [1, 10]),
        ft.unavailability(tree, [1, 10]),
        ft.uncertainty(rates, samples=20),
        ft.load(MODELS / "truss.toml").system().mechanism(["m1"]),
        modes,
        modes.failure,
        modes.partition("status"),
        eosa.inclusive_relation(modes.failure, modes.where("b")),
        modes.truncate(max_order=1),
        modes.sensitivity(),
        eosa.joint_entropy(modes.partition("status"), modes.partition("b")),
        eosa.Table(MARKUP, ["name"], [[MARKUP]], MARKUP),
        form,
        form.bounds,
        tie.sensitivity(check=False),
        levels,
        levels.tree(),
        design.evaluate(piles),
        design.solve(piles, "centre", reliability=0.99),
        design.sweep(piles, {"centre": [0.8, 0.9]}),
        design.compare({MARKUP: system, "other": system}),
        design.optimize(piles, {"centre": (0.5, 0.9)}, maximize="redundancy", starts=1),
        design.safety_factors(Normal(10, 1), Normal(6, 1)),
        design.partial_factors(tie),
    ]
    return {type(result): result for result in found}
