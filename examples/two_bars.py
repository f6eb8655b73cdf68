"""Two bars that share a load, followed through the failure of either, and designed for redundancy.

K. Žiha, A redundancy-based design by event-oriented analysis, 2003.
"""

import math
from collections.abc import Mapping
from statistics import NormalDist

from eosa import Table, design
from eosa.levels import LoadSharing
from eosa.limit_states import Normal

AREAS = {"a1": 4333.4, "a2": 3068.5}  # mm²


def bars(areas: Mapping[str, float], dependence: str = "independent") -> LoadSharing:
    members = {
        "mild": {"area": areas["a1"], "strength": Normal(272, 19)},
        "high": {"area": areas["a2"], "strength": Normal(376, 22)},
    }
    return LoadSharing(Normal(1e6, 3e5), members, dependence=dependence)


def secondary_beta(trial: design.Trial) -> float:
    """Return the lesser reliability index of a bar that carries the load alone."""
    structure = bars(trial.parameters)
    alone = [structure.failure_probabilities([lost]) for lost in structure.components]
    return -NormalDist().inv_cdf(max(max(chances.values()) for chances in alone))


def imbalance(trial: design.Trial) -> float:
    """Return 0 where either bar is as likely to be the survivor, which is a redundancy of one bit.

    An entropy is flat at its peak, so this is a far sharper constraint than "redundancy == 1".
    """
    chances = {mode.failed: mode.probability for mode in trial.result.modes().operational}
    return math.log(chances[frozenset(["mild"])] / chances[frozenset(["high"])])


levels = bars(AREAS).analyze()
first, second = levels.levels
nominal = {"mild": 235, "high": 355}
intact = design.member_safety_factors(bars(AREAS), nominal_strengths=nominal)
alone = design.member_safety_factors(bars(AREAS), ["high"], nominal_strengths=nominal)
rows = [
    ("central safety factor, mild steel", intact["mild"].central, 2.357),
    ("central safety factor, high-tensile steel", intact["high"].central, 2.307),
    ("nominal safety factor, mild steel", intact["mild"].nominal, 2.036),
    ("nominal safety factor, mild steel alone", alone["mild"].nominal, 1.017),
    ("level 1: transitive", first.transitive, 0.0000708),
    ("level 1: collapse", first.collapse, 1.25e-9),
    ("level 1: entropy", first.entropy, 0.0011482),
    ("level 1: transitive redundancy", first.transitive_redundancy, 0.999774),
    ("level 1: RI", first.r_i, 0.999823),
    ("level 1: RF", first.r_f, 56552.0),
    ("level 2: intact", second.intact, 0.0000498),
    ("level 2: entropy", second.entropy, 0.0012102),
    ("level 2: redundancy", second.intact_redundancy, 1.0),
    ("level 2: robustness", second.collapse_robustness, 0.997477),
    ("collapse", levels.failure_probability, 0.000021),
    ("collapse under one shared load", bars(AREAS, "shared").analyze().failure_probability, None),
]
print(Table("The printed design", ("figure", "value", "printed"), rows), end="\n\n")

measures = {
    "weight": "a1 + a2",
    "secondary_redundancy": "levels.1.intact_redundancy",
    "secondary_beta": secondary_beta,
    "imbalance": imbalance,
}
PRINTED = {
    "secondary_beta >= 0.5": (4333.4, 3068.5),
    "reliability >= 0.9999": (4089.0, 2915.0),
    "reliability >= 0.999995": (4532.0, 3200.0),
}
bounds = {"a1": (3000, 6000), "a2": (2000, 4500)}
designs, rows = {}, []
for demand, printed in PRINTED.items():
    designs[demand] = best = design.optimize(
        bars, bounds, minimize="weight", constraints=[demand, "imbalance == 0"], measures=measures, starts=2
    )
    rows.append((demand, best["a1"], best["a2"], best.reliability, round(best["secondary_redundancy"], 6)))
    rows.append(("  printed", *printed, None, 1.0))
print(Table("The lightest bars with one bit", ("demand", "a1", "a2", "reliability", "redundancy"), rows))
