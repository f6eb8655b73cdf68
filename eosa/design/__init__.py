"""Design by reliability, redundancy and robustness: solve, sweep, optimise and compare.

Each tool takes `build`, a function from a dict of parameters to a result. A result is an `EventSystem`,
anything with a ``failure_probability``, a ``reliability`` and ``modes``, anything whose ``analyze()``
gives such a thing, or a dict of figures.

>>> from eosa import EventSystem, design
>>> def pair(parameters):
...     q = parameters["q"]
...     works = {"both": (1 - q) ** 2, "left": q * (1 - q), "right": q * (1 - q)}
...     return EventSystem({"none": ("failure", q * q)} | {k: ("operational", p) for k, p in works.items()})
>>> round(design.solve(pair, "q", reliability=0.99, bounds=(0, 1)).value, 9)
0.1
"""

from typing import TYPE_CHECKING

from eosa._lazy import lazy_exports

if TYPE_CHECKING:
    from eosa.design.comparisons import Comparison as Comparison
    from eosa.design.comparisons import compare as compare
    from eosa.design.descent import Run as Run
    from eosa.design.designs import Design as Design
    from eosa.design.designs import evaluate as evaluate
    from eosa.design.factors import PartialFactor as PartialFactor
    from eosa.design.factors import PartialFactors as PartialFactors
    from eosa.design.factors import SafetyFactors as SafetyFactors
    from eosa.design.factors import characteristic_value as characteristic_value
    from eosa.design.factors import member_safety_factors as member_safety_factors
    from eosa.design.factors import partial_factors as partial_factors
    from eosa.design.factors import safety_factors as safety_factors
    from eosa.design.optima import Optimum as Optimum
    from eosa.design.optima import optimize as optimize
    from eosa.design.roots import UnattainableError as UnattainableError
    from eosa.design.solutions import Solution as Solution
    from eosa.design.solutions import solve as solve
    from eosa.design.sweeps import Sweep as Sweep
    from eosa.design.sweeps import sweep as sweep
    from eosa.design.trials import Parametric as Parametric
    from eosa.design.trials import Trial as Trial

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "eosa.design.comparisons": "Comparison compare",
        "eosa.design.descent": "Run",
        "eosa.design.designs": "Design evaluate",
        "eosa.design.factors": "PartialFactor PartialFactors SafetyFactors characteristic_value "
        "member_safety_factors partial_factors safety_factors",
        "eosa.design.optima": "Optimum optimize",
        "eosa.design.roots": "UnattainableError",
        "eosa.design.solutions": "Solution solve",
        "eosa.design.sweeps": "Sweep sweep",
        "eosa.design.trials": "Parametric Trial",
    },
)
