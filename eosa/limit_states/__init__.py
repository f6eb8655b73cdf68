"""From random loads and strengths to failure modes: FORM, SORM, sampling and bounds."""

from eosa._lazy import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "eosa.limit_states.variables": "Beta Exponential Gamma Gumbel Lognormal Normal Uniform Variable "
        "Weibull as_variable",
    },
)
