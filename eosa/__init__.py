"""Event-oriented system analysis: how evenly probability is spread over a system's modes.

>>> import eosa
>>> system = eosa.EventSystem({"E1": ("operational", 0.9), "E2": ("failure", 0.05), "E3": ("failure", 0.05)})
>>> system.robustness()
1.0
"""

from typing import TYPE_CHECKING

from eosa._lazy import lazy_exports

if TYPE_CHECKING:
    from eosa import design as design
    from eosa import levels as levels
    from eosa import limit_states as limit_states
    from eosa.budget import Budget as Budget
    from eosa.cluster import connect as connect
    from eosa.dependence import JointEntropy as JointEntropy
    from eosa.dependence import joint as joint
    from eosa.dependence import joint_entropy as joint_entropy
    from eosa.derivatives import Derivatives as Derivatives
    from eosa.errors import AnalysisWarning as AnalysisWarning
    from eosa.errors import ConvergenceError as ConvergenceError
    from eosa.errors import Error as Error
    from eosa.errors import InputError as InputError
    from eosa.errors import NoAnswerError as NoAnswerError
    from eosa.errors import ResourceError as ResourceError
    from eosa.modes import Mode as Mode
    from eosa.partitions import Partition as Partition
    from eosa.products import product as product
    from eosa.relations import Relation as Relation
    from eosa.relations import Term as Term
    from eosa.relations import disjoint_relation as disjoint_relation
    from eosa.relations import inclusive_relation as inclusive_relation
    from eosa.subsystems import Subsystem as Subsystem
    from eosa.systems import EventSystem as EventSystem
    from eosa.table import Table as Table
    from eosa.truncation import Truncation as Truncation

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "eosa.budget": "Budget",
        "eosa.cluster": "connect",
        "eosa.dependence": "JointEntropy joint joint_entropy",
        "eosa.derivatives": "Derivatives",
        "eosa.design": "design",
        "eosa.errors": "AnalysisWarning ConvergenceError Error InputError NoAnswerError ResourceError",
        "eosa.levels": "levels",
        "eosa.limit_states": "limit_states",
        "eosa.modes": "Mode",
        "eosa.partitions": "Partition",
        "eosa.products": "product",
        "eosa.relations": "Relation Term disjoint_relation inclusive_relation",
        "eosa.subsystems": "Subsystem",
        "eosa.systems": "EventSystem",
        "eosa.table": "Table",
        "eosa.truncation": "Truncation",
    },
)
