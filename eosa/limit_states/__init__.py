"""From random loads and strengths to failure modes: FORM, SORM, sampling and bounds."""

from typing import TYPE_CHECKING

from eosa._lazy import lazy_exports

if TYPE_CHECKING:
    from eosa.limit_states.bounds import Bounds as Bounds
    from eosa.limit_states.bounds import series_bounds as series_bounds
    from eosa.limit_states.critical_sets import CriticalSets as CriticalSets
    from eosa.limit_states.critical_sets import Rating as Rating
    from eosa.limit_states.estimates import Estimate as Estimate
    from eosa.limit_states.estimates import Sample as Sample
    from eosa.limit_states.form import DesignPoint as DesignPoint
    from eosa.limit_states.joint_normal import JointNormal as JointNormal
    from eosa.limit_states.model import LimitStateModel as LimitStateModel
    from eosa.limit_states.nataf import normal_correlation as normal_correlation
    from eosa.limit_states.results import Check as Check
    from eosa.limit_states.results import LimitStateResult as LimitStateResult
    from eosa.limit_states.sampling import sample_event as sample_event
    from eosa.limit_states.sensitivity import Sensitivity as Sensitivity
    from eosa.limit_states.sensitivity import Slopes as Slopes
    from eosa.limit_states.sorm import SecondOrder as SecondOrder
    from eosa.limit_states.variables import Beta as Beta
    from eosa.limit_states.variables import Exponential as Exponential
    from eosa.limit_states.variables import Gamma as Gamma
    from eosa.limit_states.variables import Gumbel as Gumbel
    from eosa.limit_states.variables import Lognormal as Lognormal
    from eosa.limit_states.variables import Normal as Normal
    from eosa.limit_states.variables import Uniform as Uniform
    from eosa.limit_states.variables import Variable as Variable
    from eosa.limit_states.variables import Weibull as Weibull

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "eosa.limit_states.bounds": "Bounds series_bounds",
        "eosa.limit_states.critical_sets": "CriticalSets Rating",
        "eosa.limit_states.estimates": "Estimate Sample",
        "eosa.limit_states.form": "DesignPoint",
        "eosa.limit_states.joint_normal": "JointNormal",
        "eosa.limit_states.model": "LimitStateModel",
        "eosa.limit_states.nataf": "normal_correlation",
        "eosa.limit_states.results": "Check LimitStateResult",
        "eosa.limit_states.sampling": "sample_event",
        "eosa.limit_states.sensitivity": "Sensitivity Slopes",
        "eosa.limit_states.sorm": "SecondOrder",
        "eosa.limit_states.variables": "Beta Exponential Gamma Gumbel Lognormal Normal Uniform "
        "Variable Weibull",
    },
)
