"""A portal frame with three plastic mechanisms, made more reliable, more robust and lighter.

K. Žiha, Event oriented analysis of series structural systems.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import eosa
import faulttree as ft
from eosa import Table, design
from eosa.limit_states import LimitStateResult, Lognormal
from faulttree.examples import example_path

MOMENTS = ("M1", "M2", "M3", "M4", "M5")
PROTOTYPE = dict.fromkeys(MOMENTS, 134.9)
ROBUST = dict(zip(MOMENTS, (82.5, 115, 35, 290, 82.5), strict=True))
WEIGHT = {"weight": " + ".join(f"{name}^(2/3)" for name in MOMENTS)}
EQUAL_WEIGHT = f"weight == {5 * 134.9 ** (2 / 3)}"
EQUAL_RELIABILITY = "reliability == 0.99534"

prototype = ft.load(example_path("portal-frame")).content


def frame(means: Mapping[str, float]) -> LimitStateResult:
    """Analyse the frame as the paper does: by FORM, unchecked, with modes of up to two mechanisms."""
    moments = {name: Lognormal(mean, cov=0.1) for name, mean in means.items()}
    return prototype.with_variables(moments).analyze(method="form", partition="pairwise", check=False)


def show(title: str, rows: Sequence[Sequence[object]]) -> None:
    print(Table(title, ("figure", "value", "printed"), rows), end="\n\n")


first = frame(PROTOTYPE)
rows = [(f"beta of {n}", first.betas[n], p) for n, p in zip(first.betas, (2.71, 2.55, 3.44), strict=True)]
for partition, probability, robustness in [
    ("exclusive", 0.00564, 1.1961),
    ("inclusive", 0.00336, 1.3307),
    ("independent", 0.00563, 1.2107),
    ("pairwise", 0.00466, 1.7215),
]:
    result = prototype.analyze(method="form", partition=partition, check=False)
    rows.append((f"{partition}: failure probability", result.failure_probability, probability))
    rows.append((f"{partition}: robustness", result.modes.robustness(), robustness))
show("The prototype (Table 1)", rows)

slopes = prototype.sensitivity(partition="pairwise", check=False).mean["M1"]
printed = {"failure_probability": -8.14e-5, "entropy": -7.57e-4, "robustness": 2.83e-3}
show("Derivatives by the mean of M1 (Table 3)", [(n, getattr(slopes, n), p) for n, p in printed.items()])

failure = ft.load(example_path("frame-modes")).modes().failure
singles, pairs = failure.with_failures(1), failure.with_failures(2)
rows = [
    ("single modes", singles.entropy(), 1.5837),
    ("pairs", pairs.entropy(), 0.6791),
    ("between the two groups", eosa.disjoint_relation(singles, pairs).between, 0.7174),
    ("all", failure.entropy(), 2.1124),
]
for logic, bits in {"g1": 0.9827, "g2": 1.2402, "g3": 0.5280, "g1 | g2": 1.7508}.items():
    rows.append((f"modes with {logic}", failure.where(logic).entropy(), bits))
show("Robustness within the printed modes of the most robust frame", rows)

# These problems have many local optima. One start each keeps the example short: the prototype, the paper's
# most robust frame or, for the lightest, a point near the best that twenty starts have found.
LIGHT = dict(zip(MOMENTS, (1, 160, 10, 390, 1), strict=True))
narrow, wide = dict.fromkeys(MOMENTS, (50, 250)), dict.fromkeys(MOMENTS, (0.1, 400))
equal_betas = [EQUAL_WEIGHT, "betas.sway == betas.combined == betas.beam"]
search = partial(design.optimize, frame, measures=WEIGHT, starts=1, tolerance=1e-4)
at_weight = partial(search, narrow, constraints=EQUAL_WEIGHT, start=PROTOTYPE)
at_reliability = partial(search, wide, constraints=EQUAL_RELIABILITY)
designs = {
    "the paper's most robust": design.evaluate(frame, ROBUST, measures=WEIGHT),
    "most reliable, equal weight": at_weight(maximize="reliability"),
    "most robust, equal weight": at_weight(maximize="robustness"),
    "equal betas, equal weight": at_weight(maximize="reliability", constraints=equal_betas),
    "most robust, equal reliability": at_reliability(maximize="robustness", start=ROBUST),
    "lightest, equal reliability": at_reliability(minimize="weight", start=LIGHT),
}

# Reliability, robustness and weight in print, in the same order.
PRINTED = [
    (0.99534, 2.1229, None),
    (0.99888, 1.8590, None),
    (0.99307, 2.1334, None),
    (0.99530, 2.0711, None),
    (0.99534, 2.1229, None),
    (0.99534, 2.1229, 108.24),
]
rows = []
for (name, found), figures in zip(designs.items(), PRINTED, strict=True):
    means = [round(found[moment], 1) for moment in MOMENTS]
    rows += [
        (name, found.reliability, found.robustness, found["weight"], means),
        ("  printed", *figures, None),
    ]
print(Table("Designs (Table 2)", ("design", "reliability", "robustness", "weight", "means"), rows))
