"""Estimating a system's failure probability without its decision diagram."""

from faulttree.analysis.sampling.estimates import SystemEstimate, estimate_failure_probability

__all__ = ["SystemEstimate", "estimate_failure_probability"]
