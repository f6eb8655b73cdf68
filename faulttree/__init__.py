"""How a system can fail, how likely that is, and how redundant and robust it is."""

from typing import TYPE_CHECKING

from eosa._lazy import lazy_exports

if TYPE_CHECKING:
    from eosa.budget import Budget as Budget
    from eosa.errors import AnalysisWarning as AnalysisWarning
    from eosa.errors import ConvergenceError as ConvergenceError
    from eosa.errors import Error as Error
    from eosa.errors import InputError as InputError
    from eosa.errors import NoAnswerError as NoAnswerError
    from eosa.errors import ResourceError as ResourceError
    from faulttree.analysis.families import Negated as Negated
    from faulttree.analysis.families import RankedSet as RankedSet
    from faulttree.analysis.families import SetFamily as SetFamily
    from faulttree.analysis.importance import Importance as Importance
    from faulttree.analysis.importance import Importances as Importances
    from faulttree.analysis.results import Analysis as Analysis
    from faulttree.analysis.sampling import SystemEstimate as SystemEstimate
    from faulttree.analysis.sequences import SequenceResult as SequenceResult
    from faulttree.analysis.sequences import Sequences as Sequences
    from faulttree.analysis.sequences import sequences as sequences
    from faulttree.analysis.summary import Options as Options
    from faulttree.analysis.summary import Summary as Summary
    from faulttree.analysis.system import System as System
    from faulttree.analysis.system import from_gate_graph as from_gate_graph
    from faulttree.analysis.unavailability import SequenceCurves as SequenceCurves
    from faulttree.analysis.unavailability import Unavailability as Unavailability
    from faulttree.analysis.unavailability import unavailability as unavailability
    from faulttree.analysis.uncertainty import Spread as Spread
    from faulttree.analysis.uncertainty import Uncertainty as Uncertainty
    from faulttree.analysis.uncertainty import uncertainty as uncertainty
    from faulttree.draw.pictures import Picture as Picture
    from faulttree.draw.reports import Report as Report
    from faulttree.draw.reports import report as report
    from faulttree.draw.views import picture as picture
    from faulttree.draw.views import plot as plot
    from faulttree.draw.views import views_of as views_of
    from faulttree.formats.convert import save as save
    from faulttree.formats.load import load as load
    from faulttree.formats.model import Model as Model
    from faulttree.formats.parametric import ParametricModel as ParametricModel
    from faulttree.graphs.foundations import Foundation as Foundation
    from faulttree.graphs.foundations import foundation as foundation
    from faulttree.graphs.networks import Network as Network
    from faulttree.graphs.networks import network as network
    from faulttree.graphs.pile_levels import LoadedFoundation as LoadedFoundation
    from faulttree.graphs.shapes import cross_braced_girder as cross_braced_girder
    from faulttree.graphs.shapes import pratt_girder as pratt_girder
    from faulttree.graphs.shapes import rectangular_piles as rectangular_piles
    from faulttree.graphs.shapes import ring_piles as ring_piles
    from faulttree.graphs.shapes import warren_girder as warren_girder
    from faulttree.graphs.truss_geometry import Mechanism as Mechanism
    from faulttree.graphs.truss_geometry import TrussGeometry as TrussGeometry
    from faulttree.graphs.truss_levels import LoadedTruss as LoadedTruss
    from faulttree.graphs.trusses import Truss as Truss
    from faulttree.graphs.trusses import truss as truss
    from faulttree.model import laws as laws
    from faulttree.model.common_causes import CommonCauseGroup as CommonCauseGroup
    from faulttree.model.event_trees import EventTree as EventTree
    from faulttree.model.expressions import TIME as TIME
    from faulttree.model.expressions import Expression as Expression
    from faulttree.model.expressions import Parameter as Parameter
    from faulttree.model.nodes import Event as Event
    from faulttree.model.nodes import Gate as Gate
    from faulttree.model.nodes import HouseEvent as HouseEvent
    from faulttree.model.nodes import Node as Node
    from faulttree.model.nodes import atleast as atleast

__version__ = "0.1.0"

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "eosa.budget": "Budget",
        "eosa.errors": "AnalysisWarning ConvergenceError Error InputError NoAnswerError ResourceError",
        "faulttree.analysis.families": "Negated RankedSet SetFamily",
        "faulttree.analysis.importance": "Importance Importances",
        "faulttree.analysis.results": "Analysis",
        "faulttree.analysis.sampling": "SystemEstimate",
        "faulttree.analysis.sequences": "SequenceResult Sequences sequences",
        "faulttree.analysis.summary": "Options Summary",
        "faulttree.analysis.system": "System from_gate_graph",
        "faulttree.analysis.unavailability": "SequenceCurves Unavailability unavailability",
        "faulttree.analysis.uncertainty": "Spread Uncertainty uncertainty",
        "faulttree.draw.pictures": "Picture",
        "faulttree.draw.reports": "Report report",
        "faulttree.draw.views": "picture plot views_of",
        "faulttree.formats.convert": "save",
        "faulttree.formats.load": "load",
        "faulttree.formats.model": "Model",
        "faulttree.formats.parametric": "ParametricModel",
        "faulttree.graphs.foundations": "Foundation foundation",
        "faulttree.graphs.networks": "Network network",
        "faulttree.graphs.pile_levels": "LoadedFoundation",
        "faulttree.graphs.shapes": (
            "cross_braced_girder pratt_girder rectangular_piles ring_piles warren_girder"
        ),
        "faulttree.graphs.truss_geometry": "Mechanism TrussGeometry",
        "faulttree.graphs.truss_levels": "LoadedTruss",
        "faulttree.graphs.trusses": "Truss truss",
        "faulttree.model.common_causes": "CommonCauseGroup",
        "faulttree.model.event_trees": "EventTree",
        "faulttree.model.expressions": "Expression Parameter TIME",
        "faulttree.model.laws": "laws",
        "faulttree.model.nodes": "Event Gate HouseEvent Node atleast",
    },
)
