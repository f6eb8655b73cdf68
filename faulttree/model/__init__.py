"""Events, gates, lifetimes, common causes and event trees, as plain immutable data."""

from typing import TYPE_CHECKING

from eosa._lazy import lazy_exports

if TYPE_CHECKING:
    from faulttree.model.common_causes import CommonCauseGroup as CommonCauseGroup
    from faulttree.model.common_causes import expand_all_common_causes as expand_all_common_causes
    from faulttree.model.common_causes import expand_common_causes as expand_common_causes
    from faulttree.model.event_trees import EventTree as EventTree
    from faulttree.model.event_trees import Function as Function
    from faulttree.model.event_trees import Outcome as Outcome
    from faulttree.model.event_trees import Path as Path
    from faulttree.model.event_trees import Step as Step
    from faulttree.model.expressions import TIME as TIME
    from faulttree.model.expressions import Expression as Expression
    from faulttree.model.expressions import Parameter as Parameter
    from faulttree.model.expressions import Value as Value
    from faulttree.model.frozen import Attribute as Attribute
    from faulttree.model.logic_model import LogicModel as LogicModel
    from faulttree.model.nodes import Event as Event
    from faulttree.model.nodes import Gate as Gate
    from faulttree.model.nodes import HouseEvent as HouseEvent
    from faulttree.model.nodes import Node as Node
    from faulttree.model.nodes import atleast as atleast
    from faulttree.model.nodes import from_program as from_program
    from faulttree.model.nodes import substitute as substitute
    from faulttree.model.nodes import walk as walk

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "faulttree.model.common_causes": "CommonCauseGroup expand_all_common_causes expand_common_causes",
        "faulttree.model.event_trees": "EventTree Function Outcome Path Step",
        "faulttree.model.expressions": "TIME Expression Parameter Value",
        "faulttree.model.frozen": "Attribute",
        "faulttree.model.logic_model": "LogicModel",
        "faulttree.model.nodes": "Event Gate HouseEvent Node atleast from_program substitute walk",
    },
)
