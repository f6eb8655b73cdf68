"""What the models in tests/frozen/models must give: by enumeration, closed forms and the papers.

Nothing here comes from the program. The papers' figures are the recomputed ones of docs/papers.md.
"""

import itertools
import math
from statistics import NormalDist

from pytest import approx

PHI = NormalDist().cdf


def differences(output, answer):
    """Compare JSON with ``{dotted path: value or test}``. In a list, a step is a position or a name."""
    found = []
    for path, expected in answer.items():
        value = output
        for step in path.split("."):
            if isinstance(value, list):
                value = value[int(step)] if step.isdigit() else next(v for v in value if v["name"] == step)
            else:
                value = value[step]
        wanted = approx(expected, rel=1e-9, abs=0) if isinstance(expected, float) else expected
        if not (wanted(value) if callable(wanted) else value == wanted):
            found.append(f"{path} is {value}, not {expected}")
    return found


def result(**figures):
    return {f"results.0.{key.replace('__', '.')}": value for key, value in figures.items()}


def entropy(probabilities):
    total = sum(probabilities)
    return -sum(p / total * math.log2(p / total) for p in probabilities)


def enumerated(fails, *chances):
    """List every state of components with these failure probabilities."""
    sides, cuts = ([], []), []
    for state in sorted(itertools.product((0, 1), repeat=len(chances)), key=sum):
        down = bool(fails(*state))
        sides[down].append(math.prod(q if s else 1 - q for s, q in zip(state, chances, strict=True)))
        failed = {i for i, s in enumerate(state) if s}
        if down and not any(cut <= failed for cut in cuts):
            cuts.append(failed)
    return result(
        components=len(chances),
        failure_probability=sum(sides[1]),
        reliability=sum(sides[0]),
        minimal_cut_sets__count=len(cuts),
        eosa__failure_modes=len(sides[1]),
        eosa__redundancy=entropy(sides[0]),
        eosa__robustness=entropy(sides[1]),
    )


def at_least(k, n, q):
    return sum(math.comb(n, j) * q**j * (1 - q) ** (n - j) for j in range(k, n + 1))


def printed(value):
    """Match a figure to within one unit of its fourth decimal."""
    return approx(value, abs=1e-4)


def _rates(time=1000):
    pump = -math.expm1(-2e-5 * time)
    return enumerated(
        lambda supply, seal, valve, a, b, both: supply or seal or valve or both or (a and b),
        1e-5 / (1e-5 + 0.05) * -math.expm1(-(1e-5 + 0.05) * time),
        -math.expm1(-((time / 8e4) ** 2)),
        -math.expm1(-2.5e-6 * (time - 720)),
        0.9 * pump,
        0.9 * pump,
        0.1 * pump,
    )


def _leak(time=1000):
    damage = 0.01 + 0.99 * 0.1 * -math.expm1(-5e-5 * time)
    return {
        "sequences.isolated.probability": 0.9 * 0.99,
        "sequences.cooled.probability": 0.99 * 0.1 * math.exp(-5e-5 * time),
        "sequences.damage.probability": damage,
        "sequences.damage.frequency": 2 * damage,
        "end_states.safe.probability": 1 - damage,
    }


def _bridge_fails(s, a, b, c, d, e):
    return s or (a and b) or (d and e) or (a and c and e) or (b and c and d)


def _pressed_piles_fail(p1, p2, p3, p4, p5):
    # The load lies within p2, p4 and any third pile, and within no group that lacks one of those two.
    return p2 or p4 or 400 * (4 - p1 - p3) + 900 * (1 - p5) < 1250


def _holds(stress):
    """Return the chance that a lognormal strength, of mean 300 and cov 0.25, exceeds a stress."""
    variance = math.log(1 + 0.25**2)
    return PHI((math.log(300 / stress) - variance / 2) / math.sqrt(variance))


def _hanger(load=300, cos=0.8):
    # Three equal bars. Without the middle one the others share the load; without an outer one the
    # middle takes it all, and the other outer bar none.
    middle = load / (1 + 2 * cos**3)
    outer = middle * cos**2
    intact = _holds(middle) * _holds(outer) ** 2
    stands = intact + (1 - _holds(middle)) * _holds(load / 2 / cos) ** 2
    stands += 2 * (1 - _holds(outer)) * _holds(outer) * _holds(load)
    return result(
        failure_probability=approx(1 - stands, rel=1e-6), levels__0__intact=approx(intact, rel=1e-6)
    )


def _four_piles(load=640):
    # Without one pile, its two neighbours take half the load each, and the opposite one none.
    first = _holds(load / 4)
    stands = first**4 + 4 * (1 - first) * first * _holds(load / 2) ** 2
    return result(
        failure_probability=approx(1 - stands, rel=1e-6), levels__0__intact=approx(first**4, rel=1e-6)
    )


def _distributions():
    scale = 2 * math.sqrt(6) / math.pi
    tails = {
        "margin": PHI(-5 / math.sqrt(4 + 1 - 2 * 0.25 * 2)),
        "g_gumbel": -math.expm1(-math.exp(-5 / scale - 0.5772156649015329)),
        "g_uniform": 0.2 / 4,
        "g_weibull": -math.expm1(-(0.2**2)),
        "g_exponential": math.exp(-4),
        "g_gamma": 7 * math.exp(-6),
        "g_beta": 0.2**2,
    }
    figures = {f"limit_states__{name}__probability": approx(p, rel=1e-4) for name, p in tails.items()}
    total = tails.pop("margin") * (1 - math.prod(1 - p for p in tails.values()))
    return result(failure_probability=approx(total, rel=1e-3), **figures)


_COOLING = enumerated(lambda power, a, b, c: power or a + b + c >= 2, 1e-4, 0.02, 0.02, 0.03)
_HULL = result(
    failure_probability=0.03, eosa__redundancy=entropy([0.9, 0.06]), eosa__robustness=entropy([0.02, 0.01])
)

#: The arguments of ``faulttree analyze``, and what its JSON must hold.
ANSWERS = {
    "works-when.toml": enumerated(
        lambda valve, grid, a, b, c: valve or grid or a + b + c >= 2, 0.001, 0.01, 0.02, 0.02, 0.04
    )
    | result(subsystems__first__probability=0.02, subsystems__single__modes=2),
    "negation.json": enumerated(lambda a, b, c, d: (a and not b) or b ^ c ^ d, 0.1, 0.2, 0.3, 0.4),
    "vote.json": result(
        failure_probability=at_least(12, 200, 0.05), minimal_cut_sets__count=math.comb(200, 12)
    ),
    "tree.csv": _COOLING,
    "tree.dft": _COOLING,
    "rates.toml --time 1000": _rates(),
    "rates.xml --time 1000": _rates(),
    "event-tree.toml --time 1000": _leak(),
    "event-tree.xml --time 1000": _leak(),
    "event-trees.toml": {"sequences.flood.probability": 0.02, "end_state_totals.wet.frequency": 0.06 + 0.15},
    "network.toml": enumerated(_bridge_fails, 0.01, *[0.1] * 5),
    # The ten-bar truss needs its four edge members and five of the six others.
    "truss.toml": enumerated(lambda *m: any(m[:4]) or sum(m) > 1, *[0.0007] * 4, *[1 - 0.977381] * 6)
    | result(eosa__entropy=printed(0.9688)),
    # A joint on five bars falls when four of them do. The truncated result is a pair of bounds on that.
    "truncated-truss.toml": result(
        interval=lambda ends: ends[0] <= at_least(4, 5, 0.01) <= ends[1] < at_least(2, 5, 0.01)
    ),
    "piles.toml": result(
        reliability=approx(0.99, abs=1e-7), eosa__redundancy=printed(1.4794), eosa__robustness=printed(1.9716)
    ),
    "pressed-piles.toml": enumerated(_pressed_piles_fail, 0.01, 0.02, 0.03, 0.04, 0.05),
    "modes.toml": _HULL | result(subsystems__plating__probability=0.07, subsystems__listed__probability=0.03),
    "modes.csv": _HULL,
    "limit-states.toml --method form --partition pairwise": result(
        limit_states__sway__beta=printed(2.7118),
        limit_states__combined__beta=printed(2.8825),
        limit_states__beam__beta=printed(3.4375),
        failure_probability=approx(4.641e-3, abs=1e-6),
        eosa__robustness=printed(1.7237),
    ),
    "distributions.toml --method form": _distributions(),
    "load-sharing.toml": result(
        failure_probability=approx(2.12e-5, abs=1e-7),
        levels__0__entropy=approx(0.00116325, abs=1e-8),
        levels__1__entropy=approx(0.00122610, abs=1e-8),
        levels__1__collapse_robustness=approx(0.997373, abs=1e-6),
    ),
    "loaded-truss.toml": _hanger(),
    "loaded-piles.toml": _four_piles(),
}
